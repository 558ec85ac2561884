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
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/internal/verdict"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/startup"
)

// A Relay is one run of the search. The cases of its problem take turns, and
// each hears of the best fit in the others.
//
// A driver calls New, Begin, Run and Close in that order, and then asks for the
// Result. Best, Offer and Snapshot may be called from other goroutines while it runs.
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
	lastID    int64            // the last that was given to a box, or reserved
	reportDue time.Duration    // when the observer is next told
	resting   []model.Progress // of the other cases, if there is an observer
}

// New starts the external plugins. The caller closes the relay.
func New(ctx context.Context, cases []*presolve.Reduction, options Options) (*Relay, error) {
	if options.Registry == nil {
		return nil, &contract.InputError{Err: errors.New(
			"the settings have no plugin registry: ccvmin.Settings returns settings with the built-in one")}
	}
	config := options.Registry.PassOver(options.Config, presolve.Models(cases))
	if len(config.Bounds) == 0 && len(options.Config.Bounds) > 0 { // the caller counts on a tree
		return nil, &contract.InputError{Err: errors.New("none of the configured bounds serves this problem")}
	}
	options.Config = config
	shared := &sharing{cases: len(cases), starting: new(startup.Clock), reportDue: reportInterval}
	r := &Relay{shared: shared, options: options}
	for i, reduction := range cases {
		var from *checkpoint.Checkpoint
		if options.From != nil {
			from = options.From[i]
			r.problems = append(r.problems, from.Problem)
		}
		own := options
		own.Start = startFor(reduction, cases, options.Start)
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
	return r.firstError(func(e *engine) error { return e.check(ctx) })
}

// Begin readies each case for its first turn. It returns what is wrong with
// the options. A plugin that fails after it was constructed shows in Err.
func (r *Relay) Begin(ctx context.Context) error {
	return r.firstError(func(e *engine) error { return e.begin(ctx) })
}

// Err returns the failure that stopped the search, if any.
func (r *Relay) Err() error { return r.firstError((*engine).failure) }

func (r *Relay) firstError(call func(*engine) error) error {
	for _, e := range r.engines {
		if err := call(e); err != nil {
			return err
		}
	}
	return nil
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
			r.noteResting(waiting[i])
			nodes -= waiting[i].run(ctx, turn{tasks: tasks, nodes: nodes, rss: r.bestBeside(waiting[i])})
		}
	}
	r.Stop(ctx)
	return len(r.unfinished()) == 0
}

// Stop notes why the run is over. It stands in for Begin and Run if presolve was cut short.
func (r *Relay) Stop(ctx context.Context) {
	for _, e := range r.engines {
		e.endRun(ctx)
	}
}

func (r *Relay) unfinished() []*engine {
	return slices.DeleteFunc(slices.Clone(r.engines), (*engine).finished)
}

// noteResting lets the observer of one case's turn see the others too.
func (r *Relay) noteResting(running *engine) {
	r.shared.resting = nil
	for _, e := range r.engines {
		if e != running && r.options.Observer != nil {
			r.shared.resting = append(r.shared.resting, e.progress())
		}
	}
}

// mostRSS bounds the exact RSS of a case's best fit.
func (e *engine) mostRSS() float64 { return e.params.criterion.MostRSS(e.best().Residual) }

// bestBeside bounds the RSS of the best fit in the other cases. It is 0 if that fit is too close to be worth beating.
func (r *Relay) bestBeside(own *engine) float64 {
	least := math.Inf(1)
	for _, e := range r.engines {
		if e == own {
			continue
		}
		least = min(least, e.mostRSS())
		isExact := e.params.criterion.Cutoff(e.best().Residual) <= 0
		if isExact && e.mostRSS() <= verdict.AbsoluteGap*own.params.reduction.TSS() {
			return 0
		}
	}
	return least
}

// leader returns the case with the best fit.
func (r *Relay) leader() *engine {
	return slices.MinFunc(r.engines, func(a, b *engine) int { return cmp.Compare(a.mostRSS(), b.mostRSS()) })
}

// Best returns the best pairing so far, in the problem's rows, and its RSS with any penalties.
func (r *Relay) Best() (assignment []int, rss float64) {
	e := r.leader()
	best := e.best()
	return e.params.reduction.Assignment(best.Pairing), e.params.reduction.RSS(best.Residual)
}

// Offer takes an assignment that was found elsewhere, and ignores an invalid one.
// One that beats what was proven fails the run.
func (r *Relay) Offer(assignment []int) {
	for _, e := range r.engines {
		if rows, err := e.params.reduction.Pairing(assignment); err == nil {
			e.offer(e.params.reduction.Evaluate(rows, "shared"))
		}
	}
}

// Snapshot copies the search. It returns nil after a plugin has failed, unless
// the search is Void. Its calls must not overlap.
func (r *Relay) Snapshot() (cases checkpoint.Cases) {
	for i, e := range r.engines {
		if i == len(r.problems) {
			r.problems = append(r.problems, checkpoint.EncodeProblem(e.params.reduction))
		}
		cases = append(cases, e.snapshot(r.problems[i]))
	}
	if slices.Contains(cases, nil) {
		return nil
	}
	return cases
}

// Void reports whether a plugin was caught in a wrong answer.
func (r *Relay) Void() bool { return slices.ContainsFunc(r.engines, (*engine).void) }

// History returns the work so far, with that of the runs before.
func (r *Relay) History() (all verdict.History) {
	for _, e := range r.engines {
		all = all.Beside(e.history())
	}
	return all
}

// Result returns what is found and proven.
func (r *Relay) Result() *model.Result {
	var reports []verdict.Report
	var boxes census
	for _, e := range r.engines {
		reports = append(reports, e.report(&boxes))
	}
	first := r.engines[0].params
	result := verdict.Result(reports)
	result.Census = boxes.export(first)
	result.Warnings = append(result.Warnings, r.options.Registry.Warnings(first.config)...)
	if last := r.engines[len(r.engines)-1].params; last.fewerThreads != nil { // that case has the most rows
		result.Warnings = append(result.Warnings, *last.fewerThreads)
	}
	return result
}

// Startup returns the time that has gone into starting the processes of plugins.
func (r *Relay) Startup() time.Duration { return r.shared.starting.Total() }

// Close stops the clock, and closes every plugin.
func (r *Relay) Close() error {
	var errs []error
	for _, e := range r.engines {
		errs = append(errs, e.close())
	}
	return errors.Join(errs...)
}
