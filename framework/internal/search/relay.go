package search

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/checkpoint"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/internal/search/roster"
	"github.com/ccvmin/ccvmin/framework/internal/search/tracking"
	"github.com/ccvmin/ccvmin/framework/internal/verdict"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/startup"
)

// A Relay is one run of the search. The cases of its problem take turns, and
// each hears of the best fit in the others.
//
// A driver calls New, Begin, Run and Close in that order, and then asks for the
// Reports. Best, Offer and Snapshot may be called from other goroutines while it runs.
type Relay struct {
	engines []*engine
	shared  *sharing
	options Options
	// problems are the cases as they are stored. They are encoded when a Snapshot first needs them.
	problems []*checkpoint.StoredProblem
}

// sharing is what the cases of a run have in common. Only the one whose turn it is changes it, under its mutex.
type sharing struct {
	cases     int
	starting  *startup.Clock
	ids       *tracking.IDs
	reportDue time.Duration    // when the observer is next told
	resting   []model.Progress // of the other cases, if there is an observer
}

// New starts the external plugins. The caller closes the relay.
func New(ctx context.Context, cases []*presolve.Reduction, options Options) (*Relay, error) {
	if options.Registry == nil {
		return nil, &contract.InputError{Err: errors.New(
			"the settings have no plugin registry: ccvmin.Settings returns settings with the built-in one")}
	}
	config := options.Registry.PassOver(options.Config, presolve.ModelsOf(cases))
	if len(config.Bounds) == 0 && len(options.Config.Bounds) > 0 { // the caller counts on a tree
		return nil, &contract.InputError{Err: errors.New("none of the configured bounds serves this problem")}
	}
	options.Config = config
	shared := &sharing{cases: len(cases), starting: new(startup.Clock), reportDue: reportInterval}
	shared.ids = cmp.Or(options.IDs, new(tracking.IDs))
	r := &Relay{shared: shared, options: options}
	for i, reduction := range cases {
		var from *checkpoint.Checkpoint
		if options.From != nil {
			from = options.From[i]
			r.problems = append(r.problems, from.Problem)
		}
		own := options
		own.Start = startFor(reduction, cases, options.Start)
		if i > 0 {
			own.Stages, own.Earlier = nil, verdict.History{} // they count once
		}
		own.Known = startFor(reduction, cases, options.Known)
		e, err := newEngine(ctx, reduction, from, own, shared)
		if err != nil {
			return nil, errors.Join(err, r.Close())
		}
		r.engines = append(r.engines, e)
	}
	return r, nil
}

// startFor drops an assignment that belongs to another case. If it suits none, the last case refuses it.
func startFor(reduction *presolve.Reduction, cases []*presolve.Reduction, start model.Start) model.Start {
	if start.Assignment == nil {
		return start
	}
	owner := slices.IndexFunc(cases[:len(cases)-1], func(r *presolve.Reduction) bool {
		_, err := r.Pairing(start.Assignment)
		return err == nil
	})
	if owner < 0 {
		owner = len(cases) - 1
	}
	if cases[owner] != reduction {
		start.Assignment = nil
	}
	return start
}

// Check constructs the plugins, and returns the first refusal. It stands in for Begin.
func (r *Relay) Check(ctx context.Context) error {
	return r.firstError(func(e *engine) error { return e.hire(ctx) })
}

// Begin readies each case for its first turn. It returns what is wrong with
// the options. A plugin that fails after it was constructed shows in Err.
func (r *Relay) Begin(ctx context.Context) error {
	return r.firstError(func(e *engine) error { return e.begin(ctx) })
}

// Err returns the failure that stopped the search, if any.
func (r *Relay) Err() error { return r.firstError(func(e *engine) error { return e.record.err }) }

// each calls a function for one engine after another, with its mutex held.
func (r *Relay) each(call func(*engine)) {
	for _, e := range r.engines {
		e.locked(func() { call(e) })
	}
}

// firstError is each, until a call fails.
func (r *Relay) firstError(call func(*engine) error) (err error) {
	r.each(func(e *engine) {
		if err == nil {
			err = call(e)
		}
	})
	return err
}

// Run searches on all threads. It reports whether the search came to its end or
// its node limit, and was not stopped by the context or a failure.
func (r *Relay) Run(ctx context.Context) (finished bool) {
	// Short turns soon find the case with the best fit. Long ones keep the threads busy.
	const firstTasks, mostTasks = 4, 512
	nodes := cmp.Or(r.options.Config.Search.NodeLimit, math.MaxInt64)
	goesOn := func() bool { return ctx.Err() == nil && r.Err() == nil }
	for tasks := uint64(firstTasks); goesOn() && len(r.unfinished()) > 0; tasks = min(2*tasks, mostTasks) {
		waiting := r.unfinished()
		if len(waiting) == 1 {
			tasks = math.MaxInt64
		}
		for i := 0; i < len(waiting) && goesOn(); i++ {
			nodes -= r.giveTurn(ctx, waiting[i], tasks, nodes)
		}
	}
	r.Stop(ctx)
	return len(r.unfinished()) == 0
}

// giveTurn lets a case make so many tasks and nodes, and returns the nodes that it took.
func (r *Relay) giveTurn(ctx context.Context, own *engine, tasks uint64, nodes int64) (taken int64) {
	r.shared.resting = nil
	r.each(func(e *engine) {
		if e != own && r.options.Observer != nil {
			r.shared.resting = append(r.shared.resting, e.progress())
		}
	})
	elsewhere := r.bestBeside(own)
	own.locked(func() {
		before := own.schedule.Nodes
		own.record.hearOf(elsewhere)
		own.schedule.Allow(tasks, nodes)
		own.runTasks(ctx)
		taken = own.schedule.Nodes - before
	})
	return taken
}

// Stop notes why the run is over. It stands in for Begin and Run if presolve was cut short.
func (r *Relay) Stop(ctx context.Context) {
	r.each(func(e *engine) {
		if e.tree != nil {
			e.eachOpen(func(boxes *contract.Boxes, i int) { e.tree.PublishWaiting(boxes, i, e.record.Cutoff()) })
		}
		e.record.outOfTime = errors.Is(ctx.Err(), context.DeadlineExceeded)
	})
}

func (r *Relay) unfinished() (waiting []*engine) {
	r.each(func(e *engine) {
		if !e.schedule.Finished {
			waiting = append(waiting, e)
		}
	})
	return waiting
}

// bestBeside bounds the RSS of the best fit in the other cases. It is 0 if that fit is too close to be worth beating.
func (r *Relay) bestBeside(own *engine) float64 {
	least := math.Inf(1)
	r.each(func(e *engine) {
		if e == own {
			return
		}
		least = min(least, e.record.mostRSS())
		isExact := e.params.Criterion.Cutoff(e.record.Best.Residual) <= 0
		if isExact && e.record.mostRSS() <= verdict.AbsoluteGap*own.params.Reduction.TSS() {
			least = 0
		}
	})
	return least
}

// leader returns the case with the best fit, and that fit.
func (r *Relay) leader() (leader *engine, best *pairing.Candidate) {
	least := math.Inf(1)
	r.each(func(e *engine) {
		if leader == nil || e.record.mostRSS() < least {
			leader, best, least = e, e.record.Best, e.record.mostRSS()
		}
	})
	return leader, best
}

// Best returns the best pairing so far, in the problem's rows, and its RSS with any penalties.
func (r *Relay) Best() (assignment []int, rss float64) {
	e, best := r.leader()
	return e.params.Reduction.Assignment(best.Pairing), e.params.Reduction.RSS(best.Residual)
}

// Offer takes an assignment that was found elsewhere, and ignores an invalid one.
// One that beats what was proven fails the run.
func (r *Relay) Offer(assignment []int) {
	for _, e := range r.engines {
		if rows, err := e.params.Reduction.Pairing(assignment); err == nil {
			shared := e.params.Reduction.Evaluate(rows, "shared")
			e.locked(func() { e.admit(shared) })
		}
	}
}

// A Loan is the case with the best fit, for a stage that follows the search.
type Loan struct {
	Reduction *presolve.Reduction
	Matcher   *contract.Matcher
	Best      []float64
	Seed      uint64
	// TreeWork is what the tree has taken, in assignment problems.
	TreeWork float64
	// Offer takes a fit into the pool. One that beats what was proven fails the run.
	Offer func(*pairing.Candidate)
}

// Lend hands out a loan after Run, and books the work as a piece. It does not if the
// problem needed no search, or the heuristics ran as estimators of their own.
func (r *Relay) Lend(ctx context.Context, piece roster.Piece, work func(Loan) error) {
	e, best := r.leader()
	if p := e.params; !p.KeepsProposal() && !p.NeedsNoSearch() {
		e.locked(func() {
			treeWork := e.schedule.TreeWork()
			e.lend(ctx, piece, false, func(matcher *contract.Matcher) error {
				return work(Loan{p.Reduction, matcher, best.Point, uint64(p.Search.Seed), treeWork, e.admit})
			})
		})
	}
}

// Snapshot copies the search. It returns nil after a plugin has failed, unless
// the search is Void. Its calls must not overlap.
func (r *Relay) Snapshot() (cases checkpoint.Cases) {
	for _, e := range r.engines[len(r.problems):] {
		r.problems = append(r.problems, checkpoint.EncodeProblem(e.params.Reduction))
	}
	r.each(func(e *engine) { cases = append(cases, e.snapshot(r.problems[len(cases)])) })
	if slices.Contains(cases, nil) {
		return nil
	}
	return cases
}

// Void reports whether a plugin was caught in a wrong answer.
func (r *Relay) Void() (void bool) {
	r.each(func(e *engine) { void = void || e.record.void != "" })
	return void
}

// History returns the work so far, with that of the runs before.
func (r *Relay) History() (all verdict.History) {
	r.each(func(e *engine) { all = all.Beside(e.history()) })
	return all
}

// Reports returns what each case has found and proven.
func (r *Relay) Reports() (reports []verdict.Report) {
	r.each(func(e *engine) {
		reports = append(reports, verdict.Report{
			Criterion: e.params.Criterion,
			Config:    e.lineup.Config,
			Findings:  e.record.Findings,
			Evidence:  e.evidence(),
			History:   e.history(),
			NodesLeft: e.schedule.NodesLeft(),
		})
	})
	return reports
}

// Census counts this run's boxes, if the options ask for that.
func (r *Relay) Census() []model.Ending {
	var all tracking.Census
	r.each(func(e *engine) {
		if e.tree != nil {
			all.Add(e.tree.Census)
		}
	})
	return all.Endings(r.engines[0].names())
}

// Warnings returns what the run had to do differently from its configuration.
func (r *Relay) Warnings() []model.Warning {
	if fewer := r.engines[len(r.engines)-1].crew.fewerThreads; fewer != nil { // that case has the most rows
		return []model.Warning{*fewer}
	}
	return nil
}

// Spent returns the work of all cases, in the unit of Options.Work.
func (r *Relay) Spent() (work float64) {
	r.each(func(e *engine) { work += e.schedule.Spent() })
	return work
}

// Startup returns the time that has gone into starting the processes of plugins.
func (r *Relay) Startup() time.Duration { return r.shared.starting.Total() }

// Close stops the clock, and closes every plugin.
func (r *Relay) Close() error {
	var errs []error
	r.each(func(e *engine) {
		e.record.ended = time.Now()
		errs = append(errs, e.crew.dismiss(), e.lineup.Close())
	})
	return errors.Join(errs...)
}
