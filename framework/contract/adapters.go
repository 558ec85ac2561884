package contract

import (
	"context"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// BoundFunc makes a Bound from a function that returns a lower bound for one
// box. It may shrink the box.
type BoundFunc func(lo, hi []float64, cutoff float64) float64

// Bound implements Bound.
func (f BoundFunc) Bound(ctx context.Context, boxes *Boxes, cutoff float64) error {
	for i := 0; i < boxes.Len() && ctx.Err() == nil; i++ {
		lo, hi := boxes.Box(i)
		boxes.Raise(i, f(lo, hi, cutoff))
	}
	return ctx.Err()
}

// A CentreBound is a Bound that needs only the least cost at each box's centre.
// It sets each box's Guess too.
type CentreBound struct {
	// Assigner is the one in the plugin's Setup.
	Assigner Assigner
	// Target returns the least cost from which Lower would exclude a box.
	Target func(cutoff, squaredRadius float64) float64
	// Lower returns the box's bound, given a proven lower bound on the least cost.
	Lower func(leastCost float64, centre []float64, squaredRadius float64) float64
	// Instance, if given, lets the Guess suit its models. Otherwise that is for the full shuffle.
	Instance *Instance

	// Skip, if given, passes over the boxes that are not worth an assignment.
	Skip func(centre []float64, squaredRadius, guess, cutoff float64) bool

	batch         Assignments
	chosen        []int // the boxes in the batch
	squaredRadius []float64
}

// Bound implements Bound.
func (b *CentreBound) Bound(ctx context.Context, boxes *Boxes, cutoff float64) error {
	batch, dim := &b.batch, boxes.Dim
	batch.Resize(boxes.Len(), dim)
	b.chosen, b.squaredRadius = b.chosen[:0], b.squaredRadius[:0]
	for i := range boxes.Len() {
		centre := batch.Points[len(b.chosen)*dim:][:dim]
		squaredRadius := boxes.Centre(i, centre)
		if b.Skip != nil && b.Skip(centre, squaredRadius, boxes.Info[i].Guess, cutoff) {
			continue
		}
		b.chosen = append(b.chosen, i)
		b.squaredRadius = append(b.squaredRadius, squaredRadius)
		batch.Target = append(batch.Target, b.Target(cutoff, squaredRadius))
	}
	count := len(b.chosen)
	if count == 0 {
		return nil
	}
	batch.Points, batch.Lower, batch.Cost = batch.Points[:count*dim], batch.Lower[:count], batch.Cost[:count]
	if err := b.Assigner.Assign(ctx, batch); err != nil {
		return err
	}
	for at, i := range b.chosen {
		centre := batch.Points[at*dim:][:dim]
		boxes.Raise(i, b.Lower(batch.Lower[at], centre, b.squaredRadius[at]))
		boxes.Info[i].Guess = b.Instance.Guess(batch.Cost[at], centre)
	}
	return nil
}

// Guess returns a box's Guess from the cost of a pairing at its centre. Under the
// full shuffle, for which a nil instance stands, it is the cost of that pairing
// at the best multiple of the centre.
func (in *Instance) Guess(cost float64, centre []float64) float64 {
	if in != nil && !in.Has(ScaleFree) {
		return cost
	}
	square := numeric.Dot(centre, centre)
	const nearOrigin = 1e-6 // where the centre has no direction to speak of
	if square < nearOrigin {
		return cost
	}
	// As cost = ‖c‖² − 2c·z + 1, this is ‖c‖² − c·z. The form 1 − (c·z)²/‖c‖² would
	// cancel for a close fit.
	excess := (square - 1 + cost) / 2
	return cost - excess*excess/square
}

// BranchFunc makes a Brancher from a function that says where to cut one box.
type BranchFunc func(lo, hi []float64, info Info) (edge int, at float64)

// Branch implements Brancher.
func (f BranchFunc) Branch(_ context.Context, parents *Boxes, children *Children) error {
	for i, info := range parents.Info {
		lo, hi := parents.Box(i)
		edge, at := f(lo, hi, info)
		children.Split(parents, i, edge, at)
	}
	return nil
}

// HeuristicFunc makes a Heuristic from a function that proposes one point, or
// nil. Its start is the centre of a box or, in a round, the best point so far.
// It must not change start.
type HeuristicFunc func(start []float64, seed uint64) []float64

// Propose implements Heuristic.
func (f HeuristicFunc) Propose(ctx context.Context, request *Request, out *Proposals) error {
	starts, dim := request.Starts, len(request.Best)
	if len(starts) == 0 {
		starts = request.Best
	}
	for at := 0; at < len(starts) && ctx.Err() == nil; at += dim {
		out.Points = append(out.Points, f(starts[at:at+dim], request.Seed+uint64(at))...)
		out.Work++
	}
	return ctx.Err()
}
