// Package presolve reduces a problem to the instance that plugins work on, and
// keeps the way back to the user's rows, columns and units. It knows the models
// only as a [Facet] each, and so do the stages after it.
package presolve

import (
	"errors"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/model"
)

// Options are the choices that presolve has.
type Options struct {
	// Rotate is as in model.Search.
	Rotate bool
	// KeepRank forbids cases that differ in which coefficients they determine.
	KeepRank bool
	// Undivided asks for a single case.
	Undivided bool
	// Rootless says that there will be no tree, so that no root need be proven.
	Rootless bool
	// Choice is for a problem that leaves its number of pairs open.
	Choice Choice
}

// A Choice is a number of pairs, and what it rests on. Without one, the most are made.
type Choice struct {
	Pairs  int               `json:"-"`
	Counts []model.PairCount `json:"counts"`
	// Settled says that the choice was not cut short, and has some evidence.
	Settled bool `json:"settled"`
}

// ErrStopped says that the context ended before there was anything to report.
var ErrStopped = errors.New("presolve was stopped before any fit within the limits was known: give it more time")

// Cases presolves a problem into cases that share its pairings among them. There is only
// one, unless a model divides the problem. If the clock runs out, there is one that is partial.
func (models Models) Cases(clock *Clock, problem *model.Problem, options Options) ([]*Reduction, error) {
	p := &Presolver{Problem: problem, Options: options, Clock: clock, models: models}
	cases, err := p.run()
	switch {
	case errors.Is(err, ErrStopped):
		return nil, err
	case err != nil:
		return nil, &contract.InputError{Err: err}
	}
	return cases, nil
}

// A Presolver holds what the cases of one problem share.
type Presolver struct {
	Problem *model.Problem
	Options Options
	Clock   *Clock
	// Blocks hold the rows that take part.
	Blocks []Block

	models Models
}

func (p *Presolver) run() (cases []*Reduction, err error) {
	whole := p.models.Of(p.Problem)
	if err := whole.validate(); err != nil {
		return nil, err
	}
	if p.Blocks, err = findBlocks(p.Problem); err != nil {
		return nil, err
	}
	if err := checkBlocks(p.Blocks, whole.Has(AllPaired)); err != nil {
		return nil, err
	}
	for _, facet := range whole.Facets {
		if cases, err := facet.Divide(p); cases != nil || err != nil {
			return cases, err
		}
	}
	whole.GroupRows(p.Blocks)
	if err := p.Reduce(whole); err != nil {
		return nil, err
	}
	return []*Reduction{whole}, p.Finish(whole)
}

// NewCase returns a further case. It goes through GroupRows, Reduce and Finish, in that order.
func (p *Presolver) NewCase() *Reduction {
	r := p.models.Of(p.Problem)
	_ = r.each(Facet.Validate) // the problem has passed that already
	return r
}

// Reduce sets U and Y.
func (p *Presolver) Reduce(r *Reduction) error {
	if err := r.reduceResponses(r.reduceDesign(p.Clock, p.Options)); err != nil {
		return err
	}
	return r.each(Facet.Adjust)
}

// Finish readies a case for the search.
func (p *Presolver) Finish(r *Reduction) error {
	r.Rootless = p.Options.Rootless
	if err := r.each(func(f Facet) error { return f.Enclose(p.Clock) }); err != nil {
		return err
	}
	if r.Rooted() == nil {
		return errors.New("none of this problem's models gives a box that holds every fit")
	}
	return nil
}

// ModelsOf lists the models that any of some cases shows to plugins.
func ModelsOf(cases []*Reduction) (models []contract.Model) {
	for _, r := range cases {
		for _, m := range r.Models() {
			if !slices.Contains(models, m) {
				models = append(models, m)
			}
		}
	}
	return models
}
