package framework

import (
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// A goal turns the search from finding the best pairing to enclosing all good ones.
type goal struct {
	limit  float64 // pairings count up to this residual
	cutoff float64 // just above it
	// Each coefficient, less a constant, is a direction times the point. Its
	// negative follows it, so that only greatest values need to be kept.
	directions [][]float64
}

// A reach holds the greatest value along each direction: of the pairings that
// count, and of those and the boxes that were closed.
type reach struct{ attained, outer []float64 }

func (r *reduction) newGoal(maxRSS float64) *goal {
	g := &goal{limit: 2}
	if r.scale > 0 {
		g.limit = min(maxRSS/r.rss(1), 2)*(1+1e-12) + r.Slack*r.Slack
	}
	root := math.Sqrt(g.limit) + 4*r.Slack
	g.cutoff = root*root*(1+1e-9) + 1e-13
	for k := range r.Responses {
		for j := range len(r.problem.Design) + 1 {
			up, down := make([]float64, r.Dim()), make([]float64, r.Dim())
			for i, term := range r.terms {
				up[k*r.Rank+i], down[k*r.Rank+i] = r.scale*term[j], -r.scale*term[j]
			}
			g.directions = append(g.directions, up, down)
		}
	}
	return g
}

func (g *goal) nothing() reach {
	none := slices.Repeat([]float64{math.Inf(-1)}, len(g.directions))
	return reach{none, slices.Clone(none)}
}

func (r reach) clone() reach { return reach{slices.Clone(r.attained), slices.Clone(r.outer)} }

func (r reach) add(other reach) {
	for d := range other.outer {
		r.attained[d], r.outer[d] = max(r.attained[d], other.attained[d]), max(r.outer[d], other.outer[d])
	}
}

// attain records a pairing, if it counts.
func (g *goal) attain(r *reach, point []float64, residual float64) {
	for d := 0; d < len(g.directions) && residual <= g.limit; d++ {
		value := numeric.Dot(g.directions[d], point)
		r.attained[d], r.outer[d] = max(r.attained[d], value), max(r.outer[d], value)
	}
}

// cover reports whether the reach encloses a box already. With widen, it does afterwards.
func (g *goal) cover(r *reach, boxes *Boxes, i int, widen bool) (inside bool) {
	lo, hi := boxes.Box(i)
	inside = true
	for d, direction := range g.directions {
		greatest := 0.0
		for k, weight := range direction {
			greatest += max(weight*lo[k], weight*hi[k])
		}
		if greatest > r.outer[d] {
			if inside = false; !widen {
				break
			}
			r.outer[d] = greatest
		}
	}
	return inside
}

// closeEnclosed takes out the children that cannot widen the ranges, and widens
// the ranges by those that are small. The bounds cannot tell points apart that
// are much closer than the root of the cutoff, so finer boxes would gain little.
func (w *worker) closeEnclosed(t *task) {
	children, g := &w.children, w.goal
	// Until a pairing counts, the search must go on to the end to prove that none does.
	small := 1e-14
	if t.best.residual <= g.limit {
		small = g.cutoff / 64
	}
	children.keep(func(i int) bool {
		deep := w.search.DepthLimit > 0 && int(children.Info[i].Depth) >= w.search.DepthLimit
		last := deep || children.Centre(i, w.centre) <= small
		inside := g.cover(&t.reach, &children.Boxes, i, last)
		if deep && !inside {
			t.dropped.deep = math.Inf(-1)
		}
		return !inside && !last
	})
}
