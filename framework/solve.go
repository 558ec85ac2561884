package framework

import (
	"context"
	"errors"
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
func Solve(ctx context.Context, problem Problem, settings Settings) (result *Result, err error) {
	r, err := newRun(ctx, &problem, settings)
	if err != nil {
		return nil, err
	}
	limited, cancel := r.withTimeLimit(ctx, r.search.TimeLimit)
	defer cancel()
	if err := r.begin(limited, settings); err != nil {
		return nil, errors.Join(err, r.close())
	}
	r.work(limited)
	if len(r.config.Bounds) > 0 && r.Dim() > 1 && !r.trivial() && r.err == nil {
		r.failIf(unlessStopped(limited, r.seekRivals(limited)))
	}
	result = r.result(limited)
	err = errors.Join(r.err, r.close())
	for i, s := range r.slots {
		if s.external != nil {
			result.Plugins[i].CPUSeconds = s.external.CPUTime().Seconds()
		}
	}
	return result, err
}

// newRun presolves and starts the external plugins. The caller closes the run.
func newRun(ctx context.Context, problem *Problem, settings Settings) (*run, error) {
	began := time.Now()
	if settings.Registry == nil {
		return nil, &InputError{errors.New("the settings have no plugin registry")}
	}
	reduced, err := reduce(ctx, problem)
	if err != nil {
		return nil, err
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
		selected: newFrontier(nil, p.Dim()), dived: newFrontier(NewStack(), p.Dim()), dropped: noneDropped(),
	}
	r.improve(r.evaluate(identity(r.Rows), "start"))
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
func (r *run) begin(ctx context.Context, settings Settings) error {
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
	if r.known, err = r.interpret(ctx, settings.Known, "the known solution"); err != nil {
		return err
	}
	bounded := len(r.config.Bounds) > 0
	if !r.trivial() && (r.Dim() > 1 || !bounded) {
		r.schedule.rounds = make([]rounds, len(r.schedules))
	}
	if bounded {
		r.plantRoot(ctx)
	}
	return nil
}

func (r *run) result(ctx context.Context) *Result {
	result := &Result{
		Version: ResultVersion, RSS: r.rss(r.best.residual), TSS: r.tss,
		Columns: names(r.problem.Design, "x"), Fits: r.fits(r.best.point), Assignment: r.assignment(r.best.pairing),
		Nodes: r.nodes, Warnings: append([]Warning{}, r.warnings...), Trace: slices.Clone(r.trace), Config: r.config,
		DependsOn: r.dependsOn(),
	}
	r.describePool(result)
	if r.proposal != nil {
		result.Unpolished = &Solution{r.rss(r.proposal.residual), r.fits(r.proposal.point)}
	}
	result.Status = r.status(ctx)
	// A plugin that failed may have been wrong before, so its exclusions are void.
	if result.Status != StatusFailed && len(r.config.Bounds) > 0 && r.scale > 0 {
		result.LowerBound = r.rss(r.lowerBound())
	}
	result.Certified = result.Status == StatusOptimal &&
		result.RSS-result.LowerBound <= max(r.search.Gap*result.RSS, 1e-12*r.tss)
	if !result.Certified {
		result.NodesLeft = r.nodesLeft()
	}
	for i, t := range r.tallies {
		s := r.slots[i]
		result.Plugins = append(result.Plugins,
			PluginStats{Kind: s.Kind(), Name: s.Name, Calls: t.calls, Items: t.items, Seconds: t.time.Seconds(), Successes: t.successes})
	}
	result.Seconds = time.Since(r.began).Seconds()
	return result
}

// dependsOn lists the external plugins that are trusted. The search itself
// checks what the other kinds say.
func (r *run) dependsOn() []string {
	trusted := []string{}
	for _, s := range r.slots {
		if s.external != nil && (s.Kind() == KindLap || s.Kind() == KindBound) {
			trusted = append(trusted, s.label())
		}
	}
	return trusted
}

func (r *run) status(ctx context.Context) Status {
	switch {
	case r.err != nil:
		return StatusFailed
	case len(r.config.Bounds) > 0 && (r.trivial() || r.lowerBound() >= r.cutoff(r.best)):
		return StatusOptimal
	}
	return r.stopReason(ctx)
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
