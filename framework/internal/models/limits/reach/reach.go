// Package reach proves how far the points of pairings can lie, when rows are left out.
//
// A pairing's point w is the fit to its responses y on its rows S. If the point
// c keeps to the limits, then ‖U_S(w − c)‖ ≤ ‖y − U_S·c‖, since fitting is a
// projection on a convex set. So w − c lies in a set that grows in proportion in
// each direction: where some rows S predict little, and no limit is passed. The
// gauge of a direction is one over how far that set reaches along it.
//
// Every direction passes through a face of the cube [−1, 1]ⁿ. Enclose divides
// those faces into cells, until each has a good enough lower bound on the gauge.
package reach

import (
	"container/heap"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
	"github.com/ccvmin/ccvmin/internal/base/slabs"
)

const (
	// A cell is done once its bound is this share of the least gauge that was seen.
	goodEnough = 0.4

	// The search looks at as many cells as this many multiplications allow, within limits.
	effort                = 1e8
	leastCells, mostCells = 2000, 200_000
)

// A Query is the fits of one response. Its vectors have the instance's Rank.
type Query struct {
	Instance *contract.Instance
	Limits   []slabs.Slab
	// Required holds disjoint groups of rows. Only the pairings that use a row of each are enclosed.
	Required [][]int32
	// Centre keeps to the limits, and Radius bounds ‖y − U_S·Centre‖ for every pairing.
	Centre []float64
	Radius float64
}

// A Box is the points from Lo to Hi.
type Box struct {
	Lo []float64 `json:"lo"`
	Hi []float64 `json:"hi"`
}

// Enclose returns a box that holds the point of every pairing. If it can prove
// none it returns nil, and a direction in which the points are unbounded, if it has found one.
// It asks spend whether it may go on with so many multiplications.
func (q Query) Enclose(spend func(work int) bool) (box *Box, open []float64) {
	g := newGauge(q)
	if least := g.byLeverage(); least >= goodEnough/q.Radius {
		return q.cube(1 / least), nil
	}
	n := q.Instance.Rank
	var cells cellHeap
	for k := range n {
		if !spend(8 * len(q.Instance.U)) {
			return nil, nil
		}
		for _, end := range []float64{-1, 1} {
			face := cell{centre: make([]float64, n), halfWidth: slices.Repeat([]float64{1}, n)}
			face.centre[k] = end
			face.halfWidth[k] = 0
			heap.Push(&cells, g.bound(face))
		}
	}
	budget := min(max(effort/len(q.Instance.U), leastCells), mostCells)
	for len(cells) < budget && spend(4*len(q.Instance.U)) {
		if goodEnough*g.least*presolve.Farthest < 1 {
			return nil, g.leastAt
		}
		if cells[0].lower >= goodEnough*g.least {
			break
		}
		low, high := heap.Pop(&cells).(cell).halves()
		heap.Push(&cells, g.bound(low))
		heap.Push(&cells, g.bound(high))
	}
	if cells[0].lower*presolve.Farthest < 1 {
		return nil, nil
	}
	return q.hull(cells), nil
}

// roomForRounding widens a box by far more than the rounding of its ends.
const roomForRounding = 1 + 1e-6

func (q Query) cube(halfWidth float64) *Box {
	box := &Box{Lo: slices.Clone(q.Centre), Hi: slices.Clone(q.Centre)}
	for k := range q.Centre {
		box.Lo[k] -= roomForRounding * halfWidth
		box.Hi[k] += roomForRounding * halfWidth
	}
	return box
}

// hull returns the box that holds the reach of every cell.
func (q Query) hull(cells []cell) *Box {
	box := q.cube(0)
	for _, c := range cells {
		for k, middle := range c.centre {
			box.Lo[k] = min(box.Lo[k], q.Centre[k]+roomForRounding*(middle-c.halfWidth[k])/c.lower)
			box.Hi[k] = max(box.Hi[k], q.Centre[k]+roomForRounding*(middle+c.halfWidth[k])/c.lower)
		}
	}
	return box
}

// WithinLimits returns a box that holds all points within the limits, or nil if they leave a direction open.
func (q Query) WithinLimits() *Box {
	if len(q.Limits) < len(q.Centre) {
		return nil
	}
	box := q.cube(0)
	for j, dual := range slabs.Duals(q.Limits) {
		limit := q.Limits[j]
		value := numeric.Dot(limit.Normal, q.Centre)
		for k, weight := range dual {
			down, up := weight*(limit.Low-value), weight*(limit.High-value)
			box.Lo[k] += min(down, up)
			box.Hi[k] += max(down, up)
		}
	}
	if !numeric.Finite(slices.Concat(box.Lo, box.Hi)...) {
		return nil
	}
	return box
}

// Norm returns the greatest norm of a point in the box.
func (b *Box) Norm() float64 {
	square := 0.0
	for k, low := range b.Lo {
		square += max(low*low, b.Hi[k]*b.Hi[k])
	}
	return math.Sqrt(square)
}

// A cell is a part of a face of the cube.
type cell struct {
	centre, halfWidth []float64
	// lower bounds the gauge on all of it, and value is the gauge at its centre.
	lower, value float64
}

// halves cuts the widest edge. The ends are multiples of powers of two, so nothing is rounded.
func (c cell) halves() (low, high cell) {
	edge := slices.Index(c.halfWidth, slices.Max(c.halfWidth))
	halfWidth := slices.Clone(c.halfWidth)
	halfWidth[edge] /= 2
	low = cell{centre: slices.Clone(c.centre), halfWidth: halfWidth, lower: c.lower}
	high = cell{centre: slices.Clone(c.centre), halfWidth: halfWidth, lower: c.lower}
	low.centre[edge] -= halfWidth[edge]
	high.centre[edge] += halfWidth[edge]
	return low, high
}

// A cellHeap has the least bound first and, among the many bounds of zero, the least value.
type cellHeap []cell

func (h cellHeap) Len() int      { return len(h) }
func (h cellHeap) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *cellHeap) Push(c any)   { *h = append(*h, c.(cell)) }

func (h cellHeap) Less(i, j int) bool {
	return h[i].lower < h[j].lower || h[i].lower == h[j].lower && h[i].value < h[j].value
}

func (h *cellHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
