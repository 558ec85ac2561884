// Package presolve reduces a problem to the instance that plugins work on, and
// keeps the way back to the user's rows, columns and units.
package presolve

import (
	"context"
	"errors"
	"maps"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/model"
)

// Options are the choices that presolve has.
type Options struct {
	// Rotate is as in model.Search.
	Rotate bool
}

// Reduce presolves a problem. If the context ends first, the reduction is partial.
func Reduce(ctx context.Context, problem *model.Problem, options Options) (*Reduction, error) {
	clock := &clock{ctx: ctx}
	r, err := reduce(clock, problem, options)
	if err != nil {
		return nil, &contract.InputError{Err: err}
	}
	r.penalise(clock)
	r.judgeOrder()
	return r, nil
}

func reduce(clock *clock, problem *model.Problem, options Options) (*Reduction, error) {
	if err := validate(problem); err != nil {
		return nil, err
	}
	var far farSet
	for {
		r := &Reduction{Instance: &contract.Instance{Responses: len(problem.Responses)}, Problem: problem, far: far}
		if err := r.reduceData(clock, options); err != nil {
			return nil, err
		}
		r.Model = pairing.NewShuffle(r.Instance)
		if r.Pairs == 0 && len(r.intervals) == 0 {
			return r, nil
		}
		further := r.findFar(clock)
		if further.rows == nil {
			return r, r.generalise(clock)
		}
		// Start again without those responses. The scale changes, and the design's rows may.
		maps.Copy(further.rows, far.rows)
		far = farSet{rows: further.rows, floor: min(further.floor, r.Floor())}
	}
}

// reduceData sets U and Y.
func (r *Reduction) reduceData(clock *clock, options Options) (err error) {
	if r.intervals, err = findIntervals(r.Problem, r.Problem.Limits); err != nil {
		return err
	}
	if err := r.groupRows(); err != nil {
		return err
	}
	constantError, err := r.reduceDesign(clock, options)
	switch {
	case err != nil:
		return err
	case r.Partial && len(r.intervals) > 0: // they may be on columns that it has not reached
		return errors.New("presolve was stopped before any fit within the limits was known: give it more time")
	case r.Pairs > 0 && r.Rank == 0:
		return errors.New("the design is zero in every row that can be paired")
	}
	if err := r.reduceResponses(constantError); err != nil {
		return err
	}
	return r.scaleToLimits()
}
