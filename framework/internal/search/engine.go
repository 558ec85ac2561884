package search

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/checkpoint"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/internal/ranges"
	"github.com/ccvmin/ccvmin/framework/internal/verdict"
	"github.com/ccvmin/ccvmin/framework/model"
)

// Options say what a Relay is to do. Only the first three must be set.
type Options struct {
	Config   model.Config
	Registry *model.Registry
	// Began is the moment from which the run's time counts.
	Began time.Time

	// From is the checkpoint to go on from.
	From checkpoint.Cases
	// Start is a first solution, and Known one for Verify to guard.
	Start, Known model.Start
	// Verify cross-checks the bounds and the assigner against real pairings.
	Verify bool
	// Observer is told the progress, while the search waits.
	Observer func(model.Progress)
	// Tree is told of every box, while the search waits.
	Tree func(*model.TreeBox)
	// Census has the boxes counted by their fates.
	Census bool
	// RangeTargets, one for each case, make it a search for ranges.
	RangeTargets []*ranges.Target
	// Selector takes the place of the configured one.
	Selector contract.NewSelector
}

// An engine searches one case of a problem, for a Relay. Its methods may be
// called from other goroutines while it runs.
type engine struct {
	params  *searchParams
	options Options
	from    *checkpoint.Checkpoint // its case of options.From
	lineup  *model.Lineup

	mutex   sync.Mutex
	changed sync.Cond // a task was made or merged
	state   state     // guarded by the mutex
}

// newEngine starts the external plugins of a settled configuration. The caller closes the engine.
func newEngine(
	ctx context.Context, reduction *presolve.Reduction, from *checkpoint.Checkpoint, options Options, shared *sharing,
) (*engine, error) {
	lineup, err := options.Registry.Open(shared.starting.Attach(ctx), options.Config)
	if err != nil {
		return nil, err
	}
	params, err := newSearchParams(reduction, lineup, options, shared)
	if err != nil {
		return nil, errors.Join(err, lineup.Close())
	}
	e := &engine{params: params, options: options, from: from, lineup: lineup, state: newState(params)}
	e.changed.L = &e.mutex
	if from != nil {
		e.state.restore(&from.State)
	} else {
		e.state.improve(reduction.AsGiven())
	}
	return e, nil
}

// lock returns the state, and the function that gives it back.
func (e *engine) lock() (s *state, unlock func()) {
	e.mutex.Lock()
	return &e.state, e.mutex.Unlock
}

func (e *engine) best() *pairing.Candidate {
	s, unlock := e.lock()
	defer unlock()
	return s.found.Best
}

// offer takes a pairing that was found elsewhere. One that beats what was proven fails the run.
func (e *engine) offer(candidate *pairing.Candidate) {
	s, unlock := e.lock()
	defer unlock()
	s.admit(candidate)
}

// failure returns the error that stopped the search, if any.
func (e *engine) failure() error {
	s, unlock := e.lock()
	defer unlock()
	return s.err
}

// history returns the work so far, with that of the runs before.
func (e *engine) history() verdict.History {
	s, unlock := e.lock()
	defer unlock()
	return s.history()
}

// report returns what is found and proven, and adds the boxes to a census.
func (e *engine) report(all *census) verdict.Report {
	s, unlock := e.lock()
	defer unlock()
	all.add(s.census)
	return verdict.Report{
		Criterion: e.params.criterion,
		Config:    e.params.config,
		Findings:  s.found,
		Evidence:  s.evidence(),
		History:   s.history(),
		NodesLeft: s.nodesLeft(),
	}
}

// close stops the clock, and closes every plugin.
func (e *engine) close() error {
	s, unlock := e.lock()
	defer unlock()
	s.closedAt = time.Now()
	errs := []error{s.plugins.close()}
	for _, w := range s.idle {
		errs = append(errs, w.plugins.close())
	}
	return errors.Join(append(errs, e.lineup.Close())...)
}
