package pairing

import (
	"context"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/framework/internal/reach"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
	"github.com/ccvmin/ccvmin/internal/base/slabs"
)

// General is the Model of an instance that leaves rows out, limits its coefficients, or both.
type General struct {
	Instance *contract.Instance
	// Box holds the point of every pairing. Presolve has proven that.
	Box *reach.Box
	// Required holds disjoint groups of design rows. A pairing that uses no row
	// of one belongs to another case of the problem.
	Required [][]int32
	means    means
	sorted   [][]float64 // the values of each response, if rows are Required
}

// NewGeneral takes an instance whose U and Y are set.
func NewGeneral(in *contract.Instance, box *reach.Box, required [][]int32) General {
	g := General{Instance: in, Box: box, Required: required, means: newMeans(in)}
	for k := 0; k < in.Responses && required != nil; k++ {
		g.sorted = append(g.sorted, slices.Sorted(slices.Values(numeric.Column(in.Y, in.Responses, k))))
	}
	return g
}

// First pairs a row of each required group, and then each block's rows as they
// were given, until there are enough pairs. It returns nil if that cannot be done.
func (g General) First() []int32 {
	in := g.Instance
	if in.Pairs == 0 {
		return Identity(in.Rows)
	}
	p := draft{
		instance: in,
		pairing:  slices.Repeat([]int32{contract.Unpaired}, in.Rows),
		made:     make([]int, len(in.BlockStart)-1),
	}
	if len(g.Required) > in.Pairs || !p.addOneOfEach(g.Required) {
		return nil
	}
	left := in.Pairs - len(g.Required)
	for row := 0; row < in.Rows && left > 0; row++ {
		if p.add(row) {
			left--
		}
	}
	return p.pairing
}

// Check implements Model.
func (g General) Check(pairing []int32) error { return g.Instance.CheckPairing(pairing) }

// IsForeign reports whether a pairing uses no row of some required group.
func (g General) IsForeign(pairing []int32) bool {
	isPaired := func(row int32) bool { return pairing[row] != contract.Unpaired }
	isLeftOut := func(group []int32) bool { return !slices.ContainsFunc(group, isPaired) }
	return slices.ContainsFunc(g.Required, isLeftOut)
}

// Fit implements Model.
func (g General) Fit(pairing []int32, point []float64) float64 {
	if g.IsForeign(pairing) {
		clear(point)
		return Foreign
	}
	g.Instance.Point(pairing, point)
	return g.Instance.Cost(point, pairing)
}

// Root returns Box.
func (g General) Root(context.Context, func(*Candidate)) *contract.Boxes {
	root := &contract.Boxes{Dim: g.Instance.Dim()}
	root.Add(g.Box.Lo, g.Box.Hi)
	return root
}

// Direct is false.
func (g General) Direct() bool { return false }

// Reach implements Model.
func (g General) Reach() float64 { return max(1, g.Box.Norm()) }

// Tighten shrinks each box to the limits and, if every row has a partner, to a
// shell. A box that meets no limit holds the same points as without them.
// It removes the boxes in which no row of a required group can be paired.
func (g General) Tighten(boxes *contract.Children, cutoff float64, _ *Workspace) {
	in := g.Instance
	for _, group := range g.Required {
		boxlist.Keep(boxes, func(i int) bool {
			lo, hi := boxes.Box(i)
			return slices.ContainsFunc(group, func(row int32) bool { return g.mayPair(int(row), lo, hi, cutoff) })
		})
	}
	if len(in.Limits) == 0 {
		return
	}
	free, held := freeShell(cutoff, in.Slack), heldShell(in, cutoff)
	slab := g.means.slab(in, cutoff)
	centre := make([]float64, in.Dim())
	boxlist.Keep(boxes, func(i int) bool {
		lo, hi := boxes.Box(i)
		squaredRadius := boxes.Centre(i, centre)
		if !in.MeetsLimit(centre, squaredRadius) {
			return in.Pairs > 0 || slab.confine(lo, hi) && free.shrink(lo, hi)
		}
		margin := in.Slack * (2 + numeric.Norm(centre) + squaredRadius)
		for _, limit := range in.Limits {
			if !slabs.Slab(limit).Shrink(lo, hi, margin) {
				return false
			}
		}
		return in.Pairs > 0 || held.shrink(lo, hi)
	})
}

// mayPair reports whether a point of a box predicts a row so near a response
// that the pair could cost less than the cutoff.
func (g General) mayPair(row int, lo, hi []float64, cutoff float64) bool {
	in := g.Instance
	for k := range in.Responses {
		least, most, size := 0.0, 0.0, 1.0
		for j, weight := range in.U[row*in.Rank:][:in.Rank] {
			low, high := lo[k*in.Rank+j], hi[k*in.Rank+j]
			least += min(weight*low, weight*high)
			most += max(weight*low, weight*high)
			size += max(-low, high)
		}
		// One Slack covers the errors of the row and the response, and the other those of these sums.
		within := math.Sqrt(max(cutoff, 0)) + 2*in.Slack*size
		next, _ := slices.BinarySearch(g.sorted[k], least-within)
		if next == len(g.sorted[k]) || g.sorted[k][next] > most+within {
			return false
		}
	}
	return true
}
