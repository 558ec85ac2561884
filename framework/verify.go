package framework

import (
	"context"
	"fmt"
	"math"
	"slices"
)

// A verifier cross-checks one thread's plugins during a real run.
//
// A valid bound keeps every pairing that is below the cutoff, whatever the
// cutoff. So real pairings serve as witnesses: the known solution, the
// incumbent, and the best pairing for some box of the batch. Each bound is also
// called on boxes of the batch's shapes that hold a witness, with a cutoff just
// above that witness.
type verifier struct {
	before, probes Boxes
}

// pointError covers the rounding of a witness's own point and residual.
func (in *Instance) pointError() float64 { return 4*in.Slack + float64(in.Rows)*0x1p-52 }

// cutOff returns an error if a box held the witness before a bound and has lost it.
func (in *Instance) cutOff(witness *candidate, before, after *Boxes, cutoff float64) error {
	margin := in.pointError()
	residual := witness.residual + margin*(2*math.Sqrt(witness.residual)+margin)
	for i := 0; i < before.Len() && residual < cutoff; i++ {
		if lower := after.Info[i].Lower; before.Holds(i, witness.point, -margin) && (lower > residual || !after.Holds(i, witness.point, margin)) {
			lo, hi := before.Box(i)
			return wrongAnswer{fmt.Errorf("it cut off %s, whose point is %.6g and whose residual is %.6g: at the cutoff %.6g it shrank the box from %.6g to %.6g past it, or gave it the bound %.6g",
				witness.source, witness.point, witness.residual, cutoff, lo, hi, lower)}
		}
	}
	return nil
}

// verifiedBound calls a bound on the children, and on probes around each witness.
func (w *worker) verifiedBound(ctx context.Context, bound Bound, best *candidate, cutoff float64) error {
	v, children := w.verifier, &w.children.Boxes
	v.before = Boxes{Dim: w.Dim(), Ends: append(v.before.Ends[:0], children.Ends...), Info: append(v.before.Info[:0], children.Info...)}
	if err := bound.Bound(ctx, children, cutoff); err != nil || children.Len() != v.before.Len() {
		return err
	}
	v.before.Centre(0, w.centre)
	pairing, _, err := w.matcher.Match(ctx, w.centre)
	if err != nil {
		return err
	}
	incumbent := *best
	incumbent.source = "the best pairing so far"
	witnesses := []*candidate{&incumbent, w.evaluate(slices.Clone(pairing), "a real pairing")}
	if w.known != nil {
		witnesses = slices.Insert(witnesses, 0, w.known)
	}
	for _, witness := range witnesses {
		if err := w.cutOff(witness, &v.before, children, cutoff); err != nil {
			return err
		}
		v.probes = Boxes{Dim: w.Dim(), Ends: v.probes.Ends[:0], Info: v.probes.Info[:0]}
		for i := range v.before.Len() {
			if holds := v.before.Holds(i, witness.point, 0); holds || i < 16 {
				v.probes.Add(v.before.Box(i))
				lo, hi := v.probes.Box(v.probes.Len() - 1)
				for k := 0; k < len(lo) && !holds; k++ {
					width, share := hi[k]-lo[k], 0.01+0.98*float64(w.rng.IntN(3))/2
					lo[k], hi[k] = witness.point[k]-share*width, witness.point[k]+(1-share)*width
				}
			}
		}
		probed := Boxes{Dim: w.Dim(), Ends: slices.Clone(v.probes.Ends), Info: slices.Clone(v.probes.Info)}
		above := max(cutoff, witness.residual*1.001+1e-12)
		if err := bound.Bound(ctx, &probed, above); err != nil {
			return err
		}
		if err := w.cutOff(witness, &v.probes, &probed, above); err != nil {
			return err
		}
	}
	return nil
}

// crossCheck compares an assigner's bounds with the cost of real pairings: the
// known solution, and the sorted pairing or, with several responses, the last
// one that the assigner gave.
func (a *checkedAssigner) crossCheck(batch *Assignments) error {
	in := a.plan.Instance
	for i, lower := range batch.Lower {
		w := batch.Points[i*in.Dim():][:in.Dim()]
		if a.sorter != nil {
			a.sorter.Match(w, a.witness)
		} else if len(batch.Pairings) > 0 {
			copy(a.witness, batch.Pairings[i*in.Rows:])
		}
		cost := in.Cost(w, a.witness)
		if a.plan.known != nil {
			cost = min(cost, in.Cost(w, a.plan.known.pairing))
		}
		if lower > cost+in.pointError()*(cost+math.Sqrt(cost)) {
			return fmt.Errorf("at the point %.6g it bounds the least cost by %v, but a pairing costs %v", w, lower, cost)
		}
	}
	return nil
}
