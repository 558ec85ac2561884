package framework

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"time"
)

// Settings say how to solve a problem.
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
	// then the last one is void, and can be neither resumed nor certified.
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
// unless presolve has not finished. Unusable data or settings give an
// *InputError. If a plugin fails, Solve returns the *PluginError together with
// the best result so far, uncertified.
func Solve(ctx context.Context, problem Problem, settings Settings) (*Result, error) {
	r, err := newRun(ctx, &problem, settings)
	if err != nil {
		return nil, err
	}
	return r.solve(ctx, settings, r.plantRoot)
}

// afterTree is a variable so that tests can see what the tree finds alone.
var afterTree = (*run).seekRivals

// solve searches the boxes that plant opens, and closes the run.
func (r *run) solve(ctx context.Context, settings Settings, plant func(context.Context)) (*Result, error) {
	limited, cancel := r.withTimeLimit(ctx, r.search.TimeLimit)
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
func newRun(ctx context.Context, problem *Problem, settings Settings) (*run, error) {
	began := time.Now()
	reduced, err := reduce(ctx, problem)
	if err != nil {
		return nil, err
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

func (r *run) withTimeLimit(ctx context.Context, limit time.Duration) (context.Context, context.CancelFunc) {
	if limit == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithDeadline(ctx, r.began.Add(limit))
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

func (r *run) result(status Status, work history) *Result {
	result := &Result{
		Version: ResultVersion, Status: status, RSS: r.rss(r.best.residual), TSS: r.tss,
		Columns: names(r.problem.Design, "x"), Fits: r.fits(r.best.point), Assignment: r.assignment(r.best.pairing),
		Nodes: work.Nodes, Seconds: work.Seconds, Warnings: append([]Warning{}, r.warnings...), Config: r.config,
		DependsOn: append([]string{}, work.DependsOn...), Trace: slices.Clone(work.Trace), Plugins: append([]PluginStats{}, work.Plugins...),
	}
	r.describePool(result)
	if r.proposal != nil {
		result.Unpolished = &Solution{r.rss(r.proposal.residual), r.fits(r.proposal.point)}
	}
	// A plugin that failed may have been wrong before, so its exclusions are void.
	if status != StatusFailed {
		result.LowerBound = r.provenRSS()
	}
	result.Certified = status == StatusOptimal && result.RSS-result.LowerBound <= max(r.search.Gap*result.RSS, 1e-12*r.tss)
	if !result.Certified && status != StatusPartFinished {
		result.NodesLeft = r.nodesLeft()
	}
	return result
}

func (r *run) status(ctx context.Context) Status {
	switch {
	case r.err != nil:
		return StatusFailed
	case len(r.config.Bounds) == 0 || !r.trivial() && !(r.lowerBound() >= r.cutoff(r.best)):
		return r.stopReason(ctx)
	case len(r.lineage) > 0:
		return StatusPartFinished
	}
	return StatusOptimal
}

// stopReason says why a search ended short of a proof. Only rounding is left if nothing else is.
func (r *run) stopReason(ctx context.Context) Status {
	switch {
	case !r.schedule.finished && errors.Is(ctx.Err(), context.DeadlineExceeded):
		return StatusTimeLimit
	case !r.schedule.finished:
		return StatusInterrupted
	case len(r.config.Bounds) == 0:
		return StatusHeuristic
	}
	if lowest, _ := r.lowestOpen(); lowest < r.cutoff(r.best) {
		return StatusNodeLimit
	}
	if r.dropped.deep < r.cutoff(r.best) {
		return StatusDepthLimit
	}
	return StatusPrecision
}

// Check returns the error with which Solve would refuse a problem, if any. It
// presolves and constructs the plugins, but does not search.
func Check(ctx context.Context, problem Problem, settings Settings) error {
	r, err := newRun(ctx, &problem, settings)
	if err != nil {
		return err
	}
	if !r.trivial() {
		err = r.construct(ctx)
	}
	return errors.Join(err, r.close())
}
