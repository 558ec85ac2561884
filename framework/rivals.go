package framework

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

const (
	poolSize = 5
	// Two fits are clearly different if their predictions differ by this share of their size.
	distinct = 0.3
	// A rival within this multiple of the best RSS fits nearly as well.
	nearlyAsGood = 2
)

// A pool holds the best fits that are clearly different from each other, the best first.
type pool []*candidate

func separation(a, b []float64) float64 {
	return floats.Distance(a, b, 2) / math.Sqrt(max(numeric.Dot(a, a), numeric.Dot(b, b), 1e-24))
}

func (p *pool) offer(c *candidate) {
	near := func(other *candidate) bool { return separation(c.point, other.point) <= distinct }
	at := 0
	for ; at < len(*p) && (*p)[at].residual <= c.residual; at++ {
		if near((*p)[at]) {
			return
		}
	}
	worse := slices.DeleteFunc(slices.Clone((*p)[at:]), near)
	*p = slices.Concat((*p)[:at], pool{c}, worse)
	*p = (*p)[:min(len(*p), poolSize)]
}

// seekRivals looks for good fits far from the best: from its mirror image,
// which catches exact symmetries, and by long steps from random starts. Beyond
// a millisecond or two it takes about 3% of the work that the tree took.
func (r *run) seekRivals(ctx context.Context) error {
	const steps = 30
	w, dim := r.idle[0], r.Dim()
	if r.Responses == 1 { // no plugin is called, and the work is small
		ctx = context.WithoutCancel(ctx)
	}
	starts := min(min(25_600/r.effort(), 32*dim)+int(0.03*nodeWork*float64(r.nodes))/steps, 4096)
	rng := rand.New(rand.NewPCG(uint64(r.search.Seed), 2))
	points := floats.ScaleTo(make([]float64, dim), -1, r.best.point)
	for range starts * dim {
		points = append(points, rng.NormFloat64())
	}
	z, found := make([]float64, len(points)), slices.Clone(points)
	longest := make([]float64, starts+1)
	for step := 0; step == 0 || step < steps && starts > 0; step++ {
		if err := w.matcher.Project(ctx, points, z); err != nil {
			return err
		}
		for s := range longest {
			point, next := points[s*dim:][:dim], z[s*dim:][:dim]
			if square := numeric.Dot(next, next); square > longest[s] && separation(next, r.best.point) > distinct {
				longest[s] = square
				copy(found[s*dim:], next)
			}
			// Starts differ in stride, since small data want shorter steps than Gaussian designs.
			stride := math.Pow(1+float64(s%4*dim)/2, 1-float64(step)/steps)
			floats.Scale(1/(floats.Norm(point, 2)+1e-300), point)
			floats.Scale(1-stride*numeric.Dot(point, next), point)
			numeric.AddScaled(point, stride, next)
		}
	}
	var rough pool
	for s, square := range longest {
		rough.offer(&candidate{point: found[s*dim:][:dim], residual: 1 - square})
	}
	for _, c := range rough {
		residual, _, err := w.matcher.Descend(ctx, c.point, min(1+starts, 10))
		if err != nil {
			return err
		}
		if residual < r.best.residual {
			r.admit(&candidate{slices.Clone(w.matcher.pairing), c.point, residual, "rivals"})
		}
		r.pool.offer(&candidate{point: c.point, residual: residual})
	}
	return nil
}

// describePool adds the pool to a result, and a warning if a rival comes close.
func (r *run) describePool(result *Result) {
	for _, c := range r.pool {
		result.Pool = append(result.Pool, Rival{Solution{r.rss(c.residual), r.fits(c.point)}, separation(c.point, r.best.point)})
	}
	if len(r.pool) < 2 || r.pool[1].residual > nearlyAsGood*r.best.residual+r.resolution(r.best.residual) {
		return
	}
	rival := fmt.Sprintf("a clearly different fit has an RSS of %.4g, against %.4g", result.Pool[1].RSS, result.RSS)
	// Short of a proof, a far better fit than both may yet be found.
	message := "the search has found no clear winner yet: " + rival
	if result.Certified {
		message = "the data do not determine the coefficients: " + rival + ". Blocks, known pairs or fewer predictors would help"
	}
	result.Warnings = append(result.Warnings, Warning{WarnAmbiguous, message})
}
