// Package presolve reduces a problem to the instance that plugins work on, and
// keeps the way back to the user's rows, columns and units.
package presolve

import (
	"context"
	"errors"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/model"
)

// Options are the choices that presolve has.
type Options struct {
	// Rotate is as in model.Search.
	Rotate bool
	// KeepRank forbids cases that differ in which coefficients they determine.
	KeepRank bool
}

// Reduce presolves a problem as one case. If the context ends first, the reduction is partial.
func Reduce(ctx context.Context, problem *model.Problem, options Options) (*Reduction, error) {
	cases, err := run(ctx, problem, options, (*presolver).asOne)
	if err != nil {
		return nil, err
	}
	return cases[0], nil
}

// Cases presolves a problem into cases that share its pairings among them.
// There is only one, unless far design rows may be left out. If the context
// ends first, there is one that is partial.
func Cases(ctx context.Context, problem *model.Problem, options Options) ([]*Reduction, error) {
	return run(ctx, problem, options, (*presolver).byFarRows)
}

func run(
	ctx context.Context, problem *model.Problem, options Options, divide func(*presolver) ([]*Reduction, error),
) ([]*Reduction, error) {
	p, err := newPresolver(ctx, problem, options)
	if err != nil {
		return nil, &contract.InputError{Err: err}
	}
	cases, err := divide(p)
	if errors.Is(err, ErrStopped) {
		return nil, err
	}
	if err != nil {
		return nil, &contract.InputError{Err: err}
	}
	for _, r := range cases {
		r.penalise(p.clock)
		r.judgeOrder()
	}
	return cases, nil
}

// ErrStopped says that the context ended before there was anything to report.
var ErrStopped = errors.New("presolve was stopped before any fit within the limits was known: give it more time")

// A presolver holds what the cases of one problem share.
type presolver struct {
	problem *model.Problem
	options Options
	clock   *clock

	blocks []block
	pairs  int        // that every pairing makes
	given  []interval // the problem's limits
	// region holds the limits that had to be added. All cases are searched within the same.
	region []interval
	// farGroups are the far design rows that may be left out, and ordinary is a reduction without them.
	farGroups [][]int32
	ordinary  *Reduction
}

func newPresolver(ctx context.Context, problem *model.Problem, options Options) (_ *presolver, err error) {
	p := &presolver{problem: problem, options: options, clock: &clock{ctx: ctx}}
	if err := validate(problem); err != nil {
		return nil, err
	}
	if p.given, err = findIntervals(problem, problem.Limits); err != nil {
		return nil, err
	}
	if p.blocks, err = findBlocks(problem); err != nil {
		return nil, err
	}
	var kept selection
	kept.withoutRows, kept.withoutResponses = droppedRows(problem)
	for b := range p.blocks {
		p.blocks[b] = kept.apply(p.blocks[b])
	}
	if p.pairs, err = countPairs(problem, p.blocks); err != nil {
		return nil, err
	}
	p.findFarGroups()
	return p, nil
}

// reduceCase returns the reduction of the pairings that keep to a selection, with its root.
func (p *presolver) reduceCase(rows selection) (*Reduction, error) {
	narrower := p.setFarResponsesAside(rows)
	r, err := p.reduceRows(narrower, p.pairs)
	if err != nil {
		return nil, err
	}
	if len(rows.withoutRows) > 0 && rows.required == nil {
		p.ordinary = r // which may lack far responses too
	}
	if r.Pairs == 0 && len(r.intervals) == 0 {
		r.Model = pairing.NewShuffle(r.Instance)
		return r, nil
	}
	if err := r.generalise(p.clock, p.ordinary); err != nil {
		return nil, err
	}
	regionGrew := len(r.added) > len(p.region)
	p.adoptRegion(r)
	if regionGrew && len(narrower.withoutResponses) > 0 && !r.Partial { // the reasons for that must hold within it
		return p.reduceCase(rows)
	}
	return r, nil
}

// reduceRows returns a reduction that has U and Y, but no Model yet.
func (p *presolver) reduceRows(rows selection, pairs int) (*Reduction, error) {
	r := &Reduction{
		Instance:  &contract.Instance{Responses: len(p.problem.Responses)},
		Problem:   p.problem,
		selection: rows,
		intervals: slices.Clone(p.given),
	}
	for _, added := range p.region {
		r.addToRegion(added)
	}
	r.groupRows(p.blocks, pairs)
	return r, r.reduceData(p.clock, p.options)
}

// reduceData sets U and Y.
func (r *Reduction) reduceData(clock *clock, options Options) error {
	constantError, err := r.reduceDesign(clock, options)
	switch {
	case err != nil:
		return err
	case r.Partial && len(r.intervals) > 0: // they may be on columns that it has not reached
		return ErrStopped
	case r.Pairs > 0 && r.Rank == 0:
		return errors.New("the design is zero in every row that can be paired")
	}
	if err := r.reduceResponses(constantError); err != nil {
		return err
	}
	return r.scaleToLimits()
}
