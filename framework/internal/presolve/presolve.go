// Package presolve reduces a problem to the instance that plugins work on, and
// keeps the way back to the user's rows, columns and units.
package presolve

import (
	"context"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/model"
)

// Reduce presolves a problem. If the context ends first, the reduction is partial.
func Reduce(ctx context.Context, problem *model.Problem) (*Reduction, error) {
	if err := validate(problem); err != nil {
		return nil, &contract.InputError{Err: err}
	}
	r := newReduction(problem, &contract.Instance{
		Rows:      len(problem.Responses[0].Values),
		Responses: len(problem.Responses),
	})
	if err := r.groupRows(); err != nil {
		return nil, &contract.InputError{Err: err}
	}
	constantError := r.reduceDesign(&clock{ctx: ctx})
	if err := r.reduceResponses(constantError); err != nil {
		return nil, &contract.InputError{Err: err}
	}
	return r, nil
}

func newReduction(problem *model.Problem, instance *contract.Instance) *Reduction {
	return &Reduction{Instance: instance, Problem: problem, Model: pairing.Shuffle{Instance: instance}}
}
