package patterns

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework/fit"
	"github.com/ccvmin/ccvmin/framework/near"
)

// A seed is a map on its way outwards from one design row.
type seed struct {
	centre int32
	pairs  []pair
	// weights has the map's terms for each coordinate of the responses.
	weights []float64
	// significance is how far its pairs were closer than chance makes them, as the logarithm of the odds.
	significance float64
}

type pair struct {
	row, response int32
	// chance is the probability that some response would be so near the row's prediction anyway.
	chance float64
}

// A grower fits seeds to ever more rows.
type grower struct {
	*sides
	lookups int64

	density    []float64      // at each response: the responses within a radius r are about this times r^d
	surrounds  [][]near.Entry // by design row: its firstRegion nearest, once they were needed
	claims     []int32        // by response: its place in the pairs that are being made, plus one
	region     []near.Entry
	pairs      []pair
	system     []float64
	prediction []float64
}

// A seed is first tried on so many rows. Each stage doubles them, and keeps a share of the seeds.
const firstRegion, keptShare = 12, 0.2

func newGrower(s *sides) *grower {
	const neighbours = 8
	responses := s.responses
	g := &grower{
		sides: s, surrounds: make([][]near.Entry, s.design.Len()), claims: make([]int32, responses.Len()),
		prediction: make([]float64, responses.Width),
	}
	found := make([]near.Entry, min(1+neighbours, responses.Len()))
	for j := range responses.Len() {
		reach := responses.tree.Nearest(responses.Point(j), found)[len(found)-1].Distance
		g.density = append(g.density, float64(len(found)-1)/g.power(reach))
	}
	return g
}

// power returns r^d, given r².
func (g *grower) power(square float64) float64 {
	switch g.responses.Width {
	case 1:
		return math.Sqrt(square)
	case 2:
		return square
	}
	return square * math.Sqrt(square)
}

// sow returns the seed of a hit, or nil if that gives no map.
func (g *grower) sow(rows, responses []int32) *seed {
	s := &seed{centre: rows[0], weights: make([]float64, g.terms*g.responses.Width)}
	g.pairs = g.pairs[:0]
	for k, row := range rows {
		g.pairs = append(g.pairs, pair{row: row, response: responses[k]})
	}
	if !g.refit(s, g.pairs, g.responses.Width+1, g.responses.Points) {
		return nil
	}
	s.pairs = slices.Clone(g.pairs)
	return s
}

// refit sets a seed's first so many terms by least squares on some pairs, and the others to zero.
func (g *grower) refit(s *seed, pairs []pair, terms int, y []float64) bool {
	width := g.responses.Width
	size := terms * (terms + 1)
	g.system = slices.Grow(g.system[:0], size)[:size]
	clear(s.weights)
	for k := range width {
		clear(g.system)
		for _, p := range pairs {
			features, value := g.featuresOf(p.row)[:terms], y[int(p.response)*width+k]
			for a, x := range features {
				equation := g.system[a*(terms+1):][:terms+1]
				for b, other := range features {
					equation[b] += x * other
				}
				equation[terms] += x * value
			}
		}
		if !fit.Solve(g.system, s.weights[k*g.terms:][:terms]) {
			return false
		}
	}
	return true
}

// termsFor leaves out any powers while the pairs are too few for them.
func (g *grower) termsFor(pairs int) int {
	const spare = 2
	return max(min(g.terms, pairs-spare), g.responses.Width+1)
}

func (g *grower) predict(s *seed, row int32) []float64 {
	for k := range g.prediction {
		g.prediction[k] = 0
		for term, x := range g.featuresOf(row) {
			g.prediction[k] += x * s.weights[k*g.terms+term]
		}
	}
	return g.prediction
}

// race grows some seeds to all rows, and returns the best that keeps to the limits, or nil.
func (g *grower) race(ctx context.Context, seeds []*seed) *seed {
	const leastKept, lastStages = 3, 3
	rows := g.design.Len()
	size := min(firstRegion, rows)
	for left := lastStages; len(seeds) > 0 && left > 0 && ctx.Err() == nil; size = min(2*size, rows) {
		for _, s := range seeds {
			g.match(s, size)
		}
		slices.SortStableFunc(seeds, func(a, b *seed) int { return cmp.Compare(b.significance, a.significance) })
		seeds = seeds[:min(len(seeds), max(int(keptShare*float64(len(seeds))), leastKept))]
		seeds = slices.DeleteFunc(seeds, func(s *seed) bool {
			g.match(s, size) // again, since only now are its pairs worth keeping
			s.pairs = append(s.pairs[:0], g.pairs...)
			return !g.refit(s, s.pairs, g.termsFor(len(s.pairs)), g.responses.Points) || !g.keepsToLimits(s)
		})
		if size == rows {
			left--
		}
	}
	if len(seeds) == 0 {
		return nil
	}
	return seeds[0]
}

// match gives each of the rows around a seed its nearest response. It keeps
// as many of the closest pairs as are least likely by chance, and sets the significance.
func (g *grower) match(s *seed, size int) {
	const farthest = 0.5 // as a chance
	g.pairs = g.pairs[:0]
	var found [1]near.Entry
	for _, row := range g.around(s.centre, size) {
		nearest := g.responses.tree.Nearest(g.predict(s, row.Index), found[:])[0]
		p := pair{row.Index, nearest.Index, g.density[nearest.Index] * g.power(nearest.Distance)}
		switch claim := g.claims[p.response]; {
		case !(p.chance < farthest):
		case claim == 0:
			g.pairs = append(g.pairs, p)
			g.claims[p.response] = int32(len(g.pairs))
		case p.chance < g.pairs[claim-1].chance:
			g.pairs[claim-1] = p
		}
	}
	g.lookups += int64(size)
	for _, p := range g.pairs {
		g.claims[p.response] = 0
	}
	slices.SortFunc(g.pairs, func(a, b pair) int { return cmp.Compare(a.chance, b.chance) })

	// The map was fitted to some of these, so that many close pairs are no surprise.
	fitted := max(g.termsFor(len(s.pairs)), g.responses.Width+2)
	kept := min(fitted, len(g.pairs))
	s.significance = 0
	for count := fitted + 1; count <= len(g.pairs); count++ {
		if odds := surprise(count-fitted, size-fitted, g.pairs[count-1].chance); odds > s.significance {
			s.significance, kept = odds, count
		}
	}
	g.pairs = g.pairs[:kept]
}

// surprise is the exponent in Chernoff's bound on so many successes in so many trials, of some chance each.
func surprise(successes, trials int, chance float64) float64 {
	const exact = 1e-12
	share, chance := float64(successes)/float64(trials), max(chance, exact)
	if share <= chance {
		return 0
	}
	odds := float64(successes) * math.Log(share/chance)
	if successes < trials {
		odds += float64(trials-successes) * math.Log((1-share)/(1-chance))
	}
	return odds
}

// around returns so many design rows that are nearest to one.
func (g *grower) around(centre int32, size int) []near.Entry {
	origin := g.design.Point(int(centre))
	if size <= firstRegion {
		if g.surrounds[centre] == nil {
			g.surrounds[centre] = g.design.tree.Nearest(origin, make([]near.Entry, size))
		}
		return g.surrounds[centre]
	}
	const mostFromTree = 100 // which sorts by insertion
	if size <= mostFromTree {
		return g.design.tree.Nearest(origin, slices.Grow(g.region[:0], size)[:size])
	}
	g.region = g.region[:0]
	for i := range g.design.Len() {
		distance := floats.Distance(origin, g.design.Point(i), 2)
		g.region = append(g.region, near.Entry{Distance: distance, Index: int32(i)})
	}
	if size < len(g.region) {
		slices.SortFunc(g.region, func(a, b near.Entry) int { return cmp.Compare(a.Distance, b.Distance) })
	}
	return g.region[:size]
}

// keepsToLimits allows for the error of a map that rests on few pairs.
func (g *grower) keepsToLimits(s *seed) bool {
	const mostExcess = 0.1
	return len(g.instance.Limits) == 0 || g.instance.Excess(g.point(s)) < mostExcess
}

// point returns the instance's point that predicts most nearly what a seed's pairs do.
func (g *grower) point(s *seed) []float64 {
	in := g.instance
	point, inUnits := make([]float64, in.Dim()), &seed{weights: make([]float64, len(s.weights))}
	g.refit(inUnits, s.pairs, g.termsFor(len(s.pairs)), in.Y) // the same equations had a solution before
	for i := range in.Rows {
		for k, prediction := range g.predict(inUnits, int32(i)) {
			floats.AddScaled(point[k*in.Rank:][:in.Rank], prediction, in.U[i*in.Rank:][:in.Rank])
		}
	}
	return point
}

// work converts the lookups so far to pairings of all rows, as measured.
func (g *grower) work() int64 {
	const onLine, inSpace = 4, 1.0 / 8 // for as many lookups as there are rows
	passes := float64(g.lookups) / float64(g.design.Len())
	if g.design.Width == 1 {
		return 1 + int64(onLine*passes)
	}
	return 1 + int64(inSpace*passes)
}
