package shuffle

import (
	"math"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// A gram confines the points of several responses, where every row has a partner.
//
// No pairing changes YᵀY. With the point as a matrix Z and its residuals E, that
// is ZᵀZ + EᵀE. So each response has a shell of its own, and the product of two
// responses' coordinates is within half the residual of theirs. That leaves
// little more than the rotations of one point.
type gram struct {
	rank     int
	products [][]float64 // the lower triangle of YᵀY; empty for one response
}

// mostResponses keeps the work on a box, which grows with their square, below that of an assignment.
const mostResponses = 16

func newGram(in *contract.Instance) gram {
	g := gram{rank: in.Rank}
	if in.Responses == 1 {
		return g
	}
	var columns [][]float64
	for j := range min(in.Responses, mostResponses) {
		columns = append(columns, numeric.Column(in.Y, in.Responses, j))
		line := make([]float64, j+1)
		for k, column := range columns {
			line[k] = numeric.PreciseDot(column, columns[j])
		}
		g.products = append(g.products, line)
	}
	return g
}

// shrink returns false if a box holds no point of a pairing below the cutoff.
func (g *gram) shrink(lo, hi []float64, cutoff, slack float64) bool {
	root := math.Sqrt(max(cutoff, 0)) + slack
	residual := root * root * (1 + 8*numeric.Unit)
	off := 3*slack + 4*numeric.Unit // the error of a product
	part := func(j int) edges { return edges{lo[j*g.rank:][:g.rank], hi[j*g.rank:][:g.rank]} }
	for j, line := range g.products {
		own := part(j)
		if !(Shell{inner: line[j] - residual - off, outer: line[j] + off}).Shrink(own.lo, own.hi) {
			return false
		}
		for k, product := range line[:j] {
			if !shrinkToProduct(own, part(k), product-residual/2-off, product+residual/2+off) {
				return false
			}
		}
	}
	return true
}

// edges are some of a box's coordinates.
type edges struct{ lo, hi []float64 }

// term returns the range of x[l]·y[l].
func term(x, y edges, l int) (low, high float64) {
	a, b := x.lo[l]*y.lo[l], x.lo[l]*y.hi[l]
	c, d := x.hi[l]*y.lo[l], x.hi[l]*y.hi[l]
	return min(a, b, c, d), max(a, b, c, d)
}

// shrinkToProduct leaves what allows least ≤ x·y ≤ most. It returns false if nothing does.
func shrinkToProduct(x, y edges, least, most float64) bool {
	var lowest, highest, size float64
	for l := range x.lo {
		low, high := term(x, y, l)
		lowest += low
		highest += high
		size += max(-low, high)
	}
	// The margin covers the sums and, below, an addition and a division.
	margin := float64(len(x.lo)+8) * numeric.Unit * (size + math.Abs(least) + math.Abs(most))
	room, excess := most-lowest+margin, highest-least+margin
	if room < 0 || excess < 0 {
		return false
	}
	for l := range x.lo {
		low, high := term(x, y, l)
		if high-low <= min(room, excess) {
			continue
		}
		low, high = high-excess, low+room // with the other terms at their extremes
		if !x.divide(l, low, high, y) || !y.divide(l, low, high, x) {
			return false
		}
	}
	return true
}

// divide shrinks edge l to where its product with another's can be from low to high.
func (e edges) divide(l int, low, high float64, by edges) bool {
	if by.lo[l] <= 0 && by.hi[l] >= 0 {
		return true
	}
	a, b := low/by.lo[l], low/by.hi[l]
	c, d := high/by.lo[l], high/by.hi[l]
	e.lo[l], e.hi[l] = max(e.lo[l], min(a, b, c, d)), min(e.hi[l], max(a, b, c, d))
	return e.lo[l] <= e.hi[l]
}
