package pairing

import (
	"context"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/framework/internal/reach"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
	"github.com/ccvmin/ccvmin/internal/base/quota"
	"github.com/ccvmin/ccvmin/internal/base/slabs"
)

// General is the Model of an instance that leaves rows out, limits its coefficients, or both.
type General struct {
	Instance *contract.Instance
	// Box holds the point of every pairing. Presolve has proven that.
	Box   *reach.Box
	means means
}

// NewGeneral takes an instance whose U and Y are set.
func NewGeneral(in *contract.Instance, box *reach.Box) General { return General{in, box, newMeans(in)} }

// First pairs each block's rows as they were given, until there are enough pairs.
func (g General) First() []int32 {
	in := g.Instance
	if in.Pairs == 0 {
		return Identity(in.Rows)
	}
	pairing := slices.Repeat([]int32{contract.Unpaired}, in.Rows)
	left := in.Pairs
	for _, block := range quota.NewPlan(in.BlockStart, in.ResponseStart, in.Pairs).Blocks {
		for k := 0; k < block.Most && left > 0; k++ {
			pairing[block.FirstRow+k] = int32(block.FirstResponse + k)
			left--
		}
	}
	return pairing
}

// Check implements Model.
func (g General) Check(pairing []int32) error { return g.Instance.CheckPairing(pairing) }

// Fit implements Model.
func (g General) Fit(pairing []int32, point []float64) float64 {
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
func (g General) Tighten(boxes *contract.Children, cutoff float64, _ *Workspace) {
	in := g.Instance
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
