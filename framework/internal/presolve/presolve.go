// Package presolve reduces a problem to the instance that plugins work on, and
// keeps the way back to the user's rows, columns and units.
package presolve

import (
	"context"
	"fmt"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/model"
)

// Reduce presolves a problem. If the context ends first, the reduction is partial.
func Reduce(ctx context.Context, problem *model.Problem) (*Reduction, error) {
	r := newReduction(problem, &contract.Instance{Responses: len(problem.Responses)})
	if err := r.reduce(ctx); err != nil {
		return nil, &contract.InputError{Err: err}
	}
	return r, nil
}

func (r *Reduction) reduce(ctx context.Context) (err error) {
	if err := validate(r.Problem); err != nil {
		return err
	}
	if r.intervals, err = findIntervals(r.Problem, r.Problem.Limits); err != nil {
		return err
	}
	if err := r.groupRows(); err != nil {
		return err
	}
	clock := &clock{ctx: ctx}
	constantError, err := r.reduceDesign(clock)
	if err != nil {
		return err
	}
	if r.Partial && len(r.intervals) > 0 { // they may be on columns that it has not reached
		return fmt.Errorf("presolve was stopped before any fit within the limits was known: %w", ctx.Err())
	}
	if err := r.reduceResponses(constantError); err != nil {
		return err
	}
	if r.Pairs == 0 && len(r.intervals) == 0 {
		return nil
	}
	return r.generalise(clock)
}

func newReduction(problem *model.Problem, instance *contract.Instance) *Reduction {
	return &Reduction{Instance: instance, Problem: problem, Model: pairing.Shuffle{Instance: instance}}
}
