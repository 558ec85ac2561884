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
	"github.com/ccvmin/ccvmin/internal/base/startup"
)

// Options say what an Engine is to do. Only the first three must be set.
type Options struct {
	Config   model.Config
	Registry *model.Registry
	// Began is the moment from which the run's time counts.
	Began time.Time

	// From is the checkpoint to go on from.
	From *checkpoint.Checkpoint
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
	// RangeTarget makes it a search for ranges.
	RangeTarget *ranges.Target
	// Selector takes the place of the configured one.
	Selector contract.NewSelector
}

// An Engine is one run of the search. A driver calls New, Begin, Run and Close
// in that order, and then asks for the Result. Best, Offer and Snapshot may be
// called from other goroutines while it runs.
type Engine struct {
	params  *searchParams
	options Options
	lineup  *model.Lineup

	mutex   sync.Mutex
	changed sync.Cond // a task was made or merged
	state   state     // guarded by the mutex
}

// New starts the external plugins. The caller closes the engine.
func New(ctx context.Context, reduction *presolve.Reduction, options Options) (*Engine, error) {
	if options.Registry == nil {
		return nil, &contract.InputError{Err: errors.New(
			"the settings have no plugin registry: ccvmin.Settings returns settings with the built-in one")}
	}
	config := options.Registry.PassOver(options.Config, reduction.Models())
	if len(config.Bounds) == 0 && len(options.Config.Bounds) > 0 { // the caller counts on a tree
		return nil, &contract.InputError{Err: errors.New("none of the configured bounds serves this problem")}
	}
	starting := new(startup.Clock)
	lineup, err := options.Registry.Open(starting.Attach(ctx), config)
	if err != nil {
		return nil, err
	}
	params, err := newSearchParams(reduction, lineup, options, starting)
	if err != nil {
		return nil, errors.Join(err, lineup.Close())
	}
	e := &Engine{params: params, options: options, lineup: lineup, state: newState(params)}
	e.changed.L = &e.mutex
	if options.From != nil {
		e.state.restore(&options.From.State)
	} else {
		e.state.improve(reduction.AsGiven())
	}
	return e, nil
}

// lock returns the state, and the function that gives it back.
func (e *Engine) lock() (s *state, unlock func()) {
	e.mutex.Lock()
	return &e.state, e.mutex.Unlock
}

// Best returns the best pairing so far.
func (e *Engine) Best() *pairing.Candidate {
	s, unlock := e.lock()
	defer unlock()
	return s.found.Best
}

// Offer takes a pairing that was found elsewhere. One that beats what was proven fails the run.
func (e *Engine) Offer(candidate *pairing.Candidate) {
	s, unlock := e.lock()
	defer unlock()
	s.admit(candidate)
}

// Err returns the failure that stopped the search, if any.
func (e *Engine) Err() error {
	s, unlock := e.lock()
	defer unlock()
	return s.err
}

// History returns the work so far, with that of the runs before.
func (e *Engine) History() verdict.History {
	s, unlock := e.lock()
	defer unlock()
	return s.history()
}

// Result returns what is found and proven.
func (e *Engine) Result() *model.Result {
	s, unlock := e.lock()
	defer unlock()
	result := e.params.criterion.Result(verdict.Report{
		Config:    e.params.config,
		Findings:  s.found,
		Evidence:  s.evidence(),
		History:   s.history(),
		NodesLeft: s.nodesLeft(),
	})
	result.Census = s.census.export(e.params)
	result.Warnings = append(result.Warnings, e.options.Registry.Warnings(e.params.config)...)
	return result
}

// Startup returns the time that has gone into starting the processes of plugins.
func (e *Engine) Startup() time.Duration { return e.params.starting.Total() }

// Close stops the clock, and closes every plugin.
func (e *Engine) Close() error {
	s, unlock := e.lock()
	defer unlock()
	s.closedAt = time.Now()
	errs := []error{s.plugins.close()}
	for _, w := range s.idle {
		errs = append(errs, w.plugins.close())
	}
	return errors.Join(append(errs, e.lineup.Close())...)
}
