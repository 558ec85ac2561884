package framework

import (
	"cmp"
	"context"
	"errors"
	"math"
	"time"
)

// Settings say how to solve a problem. Solve and Resume honour every field.
// Estimate, FindRanges, Split and Check each say which ones they use.
type Settings struct {
	Config   Config
	Registry *Registry
	// Start is an optional first solution.
	Start Start
	// Verify cross-checks every bound and assignment against real pairings, at
	// several times the cost. A plugin that is caught out fails the run.
	Verify bool
	// Known is a solution for Verify to guard. The search does not start from it.
	Known Start
	// Observer, if set, is called about ten times a second, by one thread at a
	// time. The search waits for it.
	Observer func(Progress)
	// Save, if set, receives a checkpoint at intervals, while the search goes
	// on, and one at the end. The calls never overlap. After a plugin has failed
	// there are no more, unless a bound or assigner was caught in a wrong answer:
	// then the last one is void, and can be neither resumed nor certified. If the
	// time limit ends during presolve, there is none at all.
	Save func(*Checkpoint)
	// SaveEvery fixes those intervals. By default they grow from 0.1 s to 30 s,
	// and are at least 100 times as long as a save takes.
	SaveEvery time.Duration
	// Exchange, if set, is told the best pairing so far at the start, now and
	// then, and at the end. It may return one that was found elsewhere, as in
	// Result.Assignment. The search computes its RSS, and ignores an invalid one.
	Exchange func(assignment []int, rss float64) []int
}

// Start is a warm start: coefficients, a pairing or both, as in a Result.
type Start struct {
	Fits       []Fit
	Assignment []int
}

// Solve finds the pairing with the least RSS, and proves it if the limits allow.
//
// When the context ends, Solve returns the best result so far and no error,
// unless presolve has not finished. The time limit always leaves a result.
// Unusable data or settings give an *InputError. If a plugin fails, or a pairing
// turns up that beats the proven bound (ErrRefuted), Solve returns a *PluginError
// together with the best result so far, uncertified.
func Solve(ctx context.Context, problem Problem, settings Settings) (*Result, error) {
	r, err := newRun(ctx, &problem, settings, settings.Config.Search.TimeLimit)
	if err != nil {
		return nil, err
	}
	if r.partial {
		err := r.close()
		return r.result(StatusTimeLimit, r.history()), err
	}
	return r.solve(ctx, settings, r.plantRoot)
}

// afterTree is a variable so that tests can see what the tree finds alone.
var afterTree = (*run).seekRivals

// solve searches the boxes that plant opens, and closes the run.
func (r *run) solve(ctx context.Context, settings Settings, plant func(context.Context)) (*Result, error) {
	limited, cancel := withTimeLimit(ctx, r.began, r.search.TimeLimit)
	defer cancel()
	if err := r.begin(limited, settings, plant); err != nil {
		return nil, errors.Join(err, r.close())
	}
	chores := chores{r, settings}
	stop := chores.start()
	r.work(limited)
	stop()
	chores.exchange()
	// Whoever stops a run may not wait long for its checkpoint.
	stopped := limited.Err() != nil
	if stopped {
		chores.save()
	}
	if len(r.config.Bounds) > 0 && r.Dim() > 1 && !r.trivial() && r.err == nil {
		r.failIf(unlessStopped(limited, afterTree(r, limited)))
	}
	status, seconds := r.status(limited), r.seconds()
	err := errors.Join(r.err, r.close())
	if !stopped || r.void != "" {
		chores.save()
	}
	work := r.history()
	work.Seconds = seconds
	return r.result(status, work), err
}

// newRun presolves and starts the external plugins. The caller closes the run.
// If presolve outlasts a time limit other than 0, the run's reduction is partial.
func newRun(ctx context.Context, problem *Problem, settings Settings, timeLimit time.Duration) (*run, error) {
	began := time.Now()
	limited, cancel := withTimeLimit(ctx, began, timeLimit)
	defer cancel()
	reduced, err := reduce(limited, problem)
	if err != nil {
		return nil, err
	}
	if reduced.partial && ctx.Err() != nil {
		return nil, ctx.Err()
	}
	r, err := openRun(ctx, reduced, settings, began)
	if err == nil {
		r.improve(r.evaluate(identity(r.Rows), "start"))
	}
	return r, err
}

// openRun returns a run that has found nothing yet.
func openRun(ctx context.Context, reduced *reduction, settings Settings, began time.Time) (*run, error) {
	if settings.Registry == nil {
		return nil, &InputError{errors.New("the settings have no plugin registry")}
	}
	var p *plan
	config, slots, err := settings.Registry.open(ctx, settings.Config)
	if err == nil {
		p, err = newPlan(reduced, config, slots)
	}
	if err != nil {
		return nil, errors.Join(err, closeSlots(slots))
	}
	p.verify = settings.Verify
	r := &run{
		plan: p, meter: newMeter(slots), observer: settings.Observer, began: began, stop: func() {},
		selected: newFrontier(nil, p.Dim()), dived: newFrontier(NewStack(), p.Dim()), dropped: noneDropped(), elsewhere: math.Inf(1),
	}
	if !r.trivial() && (r.Dim() > 1 || len(r.config.Bounds) == 0) {
		r.schedule.rounds = make([]rounds, len(r.schedules))
	}
	return r, nil
}

// withTimeLimit returns a context that ends so long after the start. A limit of 0 is none.
func withTimeLimit(ctx context.Context, start time.Time, limit time.Duration) (context.Context, context.CancelFunc) {
	if limit == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithDeadline(ctx, start.Add(limit))
}

// construct builds the first thread's plugins and the selector of the open
// boxes, so that a refusal comes before any search.
func (r *run) construct(ctx context.Context) error {
	w, err := newWorker(ctx, r.plan)
	if r.idle = append(r.idle, w); err != nil {
		return err
	}
	setup := Setup{Instance: r.Instance, Kernel: r.kernel}
	r.selected.selector, err = construct(ctx, &r.meter, &r.lifecycle, selectSlot, setup, r.slots[selectSlot].New.(NewSelector))
	if err == nil {
		r.selected.reset(uint64(r.search.Seed))
	}
	return err
}

// begin sets up the plugins, the first incumbent and the tree.
func (r *run) begin(ctx context.Context, settings Settings, plant func(context.Context)) error {
	if !r.trivial() {
		if err := r.construct(ctx); err != nil {
			return err
		}
	}
	start, err := r.interpret(ctx, settings.Start, "start")
	if err != nil {
		return err
	}
	r.improve(start)
	known, err := r.interpret(ctx, settings.Known, "the known solution")
	if err != nil {
		return err
	}
	if r.known = cmp.Or(known, r.known); len(r.config.Bounds) > 0 {
		plant(ctx)
	}
	return nil
}

// Check returns the error with which Solve would refuse a problem, if any. It
// presolves and constructs the plugins, but does not search. Of the settings it
// uses Registry and Config, without the time limit.
func Check(ctx context.Context, problem Problem, settings Settings) error {
	r, err := newRun(ctx, &problem, settings, 0)
	if err != nil {
		return err
	}
	if !r.trivial() {
		err = r.construct(ctx)
	}
	return errors.Join(err, r.close())
}
