package limits

import (
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/framework/internal/models/shuffle"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/kernel"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
	"github.com/ccvmin/ccvmin/internal/base/slabs"
)

// A thread is what the model does to one thread's boxes.
type thread struct {
	in *contract.Instance
	// keepsMoments says that the full shuffle's shell holds for the boxes that meet no limit.
	keepsMoments bool
	means        shuffle.Means
	faces        *contract.Faces
	anchors      []float64
}

func (f *Facet) ForThread(kernel.ISA) presolve.Thread {
	if len(f.Limits) == 0 {
		return presolve.Thread{}
	}
	t := &thread{in: f.Instance, keepsMoments: f.Has(presolve.KeepsMoments), faces: f.NewFaces()}
	if t.keepsMoments {
		t.means = shuffle.NewMeans(f.Instance)
	}
	return presolve.Thread{Tighten: t.tighten, Settle: t.settle}
}

// tighten shrinks each box to the limits and, if every row has a partner, to a
// shell. A box that meets no limit holds the same points as without them.
func (t *thread) tighten(boxes *contract.Children, cutoff float64) {
	in := t.in
	free, held := shuffle.FreeShell(cutoff, in.Slack), shuffle.HeldShell(in, cutoff)
	slab := t.means.Slab(in, cutoff)
	centre := make([]float64, in.Dim())
	boxlist.Keep(boxes, func(i int) bool {
		lo, hi := boxes.Box(i)
		squaredRadius := boxes.Centre(i, centre)
		if !in.MeetsLimit(centre, squaredRadius) {
			return !t.keepsMoments || slab.Confine(lo, hi) && free.Shrink(lo, hi)
		}
		margin := in.Slack * (2 + numeric.Norm(centre) + squaredRadius)
		for _, limit := range in.Limits {
			if !slabs.Slab(limit).Shrink(lo, hi, margin) {
				return false
			}
		}
		return !t.keepsMoments || held.Shrink(lo, hi)
	})
}

// settle bounds a box that meets limits by its anchors, unless they are too many.
func (t *thread) settle(leaf *presolve.Leaf) {
	if !t.in.MeetsLimit(leaf.Centre, leaf.SquaredRadius) {
		return
	}
	anchors, ok := t.faces.AppendAnchors(t.anchors[:0], leaf.Centre, leaf.SquaredRadius)
	if !ok { // the weaker bound loses twice the radius times the distance
		leaf.Tiny = max(leaf.Tiny*min(1, leaf.Tiny/leaf.Cost), t.in.Slack*t.in.Slack)
		return
	}
	t.anchors = anchors
	lower := math.Inf(1)
	for anchor := range slices.Chunk(anchors, len(leaf.Centre)) {
		leastCost, ok := leaf.Try(anchor)
		if !ok {
			return
		}
		lower = min(lower, t.faces.Bound(leastCost, anchor, leaf.SquaredRadius))
	}
	leaf.Lower = max(leaf.Lower, lower)
}
