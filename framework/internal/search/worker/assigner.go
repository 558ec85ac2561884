package worker

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/internal/search/roster"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// A checkedAssigner is the Assigner that plugins and the core see. It counts
// the configured one's work, and checks what can be checked of its answers.
type checkedAssigner struct {
	inner     contract.Assigner
	plugins   *roster.Caller
	reduction *presolve.Reduction
	verifier  *verifier // nil unless verifying
}

func (a *checkedAssigner) Assign(ctx context.Context, batch *contract.Assignments) error {
	err := a.plugins.Call(roster.Lap, batch.Len(), func() error {
		if err := a.inner.Assign(ctx, batch); err != nil {
			return err
		}
		if err := a.check(batch); err != nil {
			return roster.Wrong(err)
		}
		return nil
	})
	if roster.UnlessStopped(ctx, err) == nil {
		return err
	}
	// No assigner can answer a senseless question, so the error is left for the asker's name.
	farthest := 1e6 * a.reduction.Reach()
	for point := range slices.Chunk(batch.Points, a.reduction.Dim()) {
		if !(numeric.Norm(point) < farthest) {
			return fmt.Errorf("it asked the assignment solver about the point %.6g", point)
		}
	}
	return err
}

// A sideAssigner is the configured Assigner on an instance that a plugin has made. No proof rests on it.
type sideAssigner struct {
	inner    contract.Assigner
	plugins  *roster.Caller
	instance *contract.Instance
}

func (a sideAssigner) Assign(ctx context.Context, batch *contract.Assignments) error {
	return a.plugins.Call(roster.Lap, batch.Len(), func() error {
		if err := a.inner.Assign(ctx, batch); err != nil {
			return err
		}
		return checkPairings(a.instance, batch)
	})
}

func (a *checkedAssigner) check(batch *contract.Assignments) error {
	const relative, absolute = 1.001, 1e-9 // the allowance for a cost that was computed in float32
	for i, lower := range batch.Lower {
		cost := batch.Cost[i]
		if !(lower <= cost*relative+absolute && cost <= math.MaxFloat64) {
			return fmt.Errorf("it bounds a least cost from below by %v, and reports a pairing that costs %v",
				lower, cost)
		}
	}
	if err := checkPairings(a.reduction.Instance, batch); err != nil {
		return err
	}
	if a.verifier != nil {
		return a.verifier.checkAssignments(batch)
	}
	return nil
}

func checkPairings(in *contract.Instance, batch *contract.Assignments) error {
	for rows := range slices.Chunk(batch.Pairings, in.Rows) {
		if err := in.CheckPairing(rows); err != nil {
			return err
		}
	}
	return nil
}

// A roughAssigner sets a target that any pairing settles.
type roughAssigner struct{ contract.Assigner }

func (a roughAssigner) Assign(ctx context.Context, batch *contract.Assignments) error {
	batch.Target = slices.Repeat([]float64{math.MaxFloat32}, batch.Len())
	return a.Assigner.Assign(ctx, batch)
}

// An absentAssigner stands for one that has refused a problem, in a run that may never call it.
type absentAssigner struct{ refusal error }

func (a absentAssigner) Assign(context.Context, *contract.Assignments) error { return a.refusal }
