package reach

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
	"github.com/ccvmin/ccvmin/internal/base/quota"
)

// A gauge evaluates a query's gauge: the greatest of min ‖U_S·u‖ over the
// radius, and of the rise of each limit along u over the room that it leaves.
type gauge struct {
	Query
	blocks []quota.Block
	// least is the least value at the centre of a cell so far, and leastAt that centre.
	least   float64
	leastAt []float64

	atCentre, inCell []float64 // for each row, the square of its prediction, and the least in a cell
}

func newGauge(q Query) *gauge {
	in := q.Instance
	g := &gauge{Query: q, least: math.Inf(1), atCentre: make([]float64, in.Rows), inCell: make([]float64, in.Rows)}
	if !in.Has(contract.Complete) {
		g.blocks = quota.NewPlan(in.BlockStart, in.ResponseStart, in.Pairs).Blocks
	}
	return g
}

// margin covers Slack and the rounding of a sum over the rows, for a direction of length 1.
func (g *gauge) margin() float64 {
	in := g.Instance
	return 4*in.Slack + float64((in.Rows+in.Rank+8)*in.Rank)*numeric.Unit
}

// byLeverage bounds the gauge of all directions of length 1. A row that is left
// out takes at most its leverage from ‖U·u‖² = 1.
func (g *gauge) byLeverage() float64 {
	in := g.Instance
	if in.Has(contract.Complete) {
		return (1 - g.margin()) / g.Radius
	}
	for i := range g.atCentre {
		u := in.U[i*in.Rank:][:in.Rank]
		g.atCentre[i] = numeric.Dot(u, u)
	}
	all := floats.Sum(g.atCentre)
	lost := all - g.leastSum(g.atCentre)
	return math.Sqrt(max(0, 1-lost-4*float64(in.Rank)*g.margin())) / g.Radius
}

// bound fills in a cell's value, and raises its lower bound.
func (g *gauge) bound(c cell) cell {
	in := g.Instance
	for i := range in.Rows {
		middle, spread := along(in.U[i*in.Rank:], c)
		near := max(0, math.Abs(middle)-spread)
		g.atCentre[i], g.inCell[i] = middle*middle, near*near
	}
	norm := math.Sqrt(g.leastSum(g.atCentre))
	// Row by row is the better bound in few dimensions, and the Lipschitz constant of 1 in many.
	leastNorm := max(math.Sqrt(g.leastSum(g.inCell)), norm-numeric.Norm(c.halfWidth))
	margin := g.margin() * math.Sqrt(float64(in.Rank))
	c.value = norm / g.Radius
	c.lower = max(c.lower, (leastNorm-margin)/g.Radius)

	// More room than there is only weakens the bound, and covers the limits' own errors.
	leastRoom := g.Radius/100 + margin*presolve.Farthest
	for _, limit := range g.Limits {
		start := numeric.Dot(limit.Normal, g.Centre)
		up, down := limit.High-start+leastRoom, start-limit.Low+leastRoom
		middle, spread := along(limit.Normal, c)
		c.value = max(c.value, middle/up, -middle/down)
		c.lower = max(c.lower, (middle-spread-margin)/up, (-middle-spread-margin)/down)
	}
	if c.value < g.least {
		g.least, g.leastAt = c.value, c.centre
	}
	return c
}

// along returns a vector's product with a cell's centre, and how much that varies over the cell.
func along(vector []float64, c cell) (middle, spread float64) {
	for k, x := range c.centre {
		middle += vector[k] * x
		spread += math.Abs(vector[k]) * c.halfWidth[k]
	}
	return middle, spread
}

// leastSum bounds from below the sum of a value for each row, over the rows of
// any pairing. It overwrites the values.
func (g *gauge) leastSum(values []float64) float64 {
	// Whichever row of a group is paired, the group's least may stand in for it.
	sum := 0.0
	for _, group := range g.Required {
		least := slices.MinFunc(group, func(a, b int32) int { return cmp.Compare(values[a], values[b]) })
		sum += values[least]
		values[least] = math.Inf(1)
	}
	eligible := values[:0]
	for _, block := range g.blocks {
		eligible = append(eligible, numeric.Smallest(values[block.FirstRow:][:block.Rows], block.Most)...)
	}
	return sum + floats.Sum(numeric.Smallest(eligible, g.Instance.Pairs-len(g.Required)))
}
