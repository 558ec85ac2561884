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
	if r != nil {
		defer func() { err = errors.Join(err, r.close()) }()
	}
	if err != nil {
		return nil, err
	}
	limited, cancel := r.withTimeLimit(ctx, r.search.TimeLimit)
	defer cancel()
	if err := r.begin(limited, settings.Start); err != nil {
		return nil, err
	}
	r.work(limited)
	return r.result(limited), r.err
}

// newRun presolves and constructs the first thread's plugins, so that a
// refusal comes before any search. The caller closes any run that it returns.
func newRun(ctx context.Context, problem *Problem, settings Settings) (*run, error) {
	began := time.Now()
	if settings.Registry == nil {
		return nil, &InputError{errors.New("the settings have no plugin registry")}
	}
	config, err := settings.Registry.Resolve(settings.Config)
	if err != nil {
		return nil, &InputError{err}
	}
	reduced, err := reduce(ctx, problem)
	if err != nil {
		return nil, err
	}
	var slots []slot
	for _, c := range config.components() {
		plugin, err := settings.Registry.Find(c.kind, c.Use)
		if err != nil {
			return nil, &InputError{err}
		}
		slots = append(slots, slot{plugin, c.Options})
	}
	p, err := newPlan(reduced, config, slots)
	if err != nil {
		return nil, err
	}
	r := &run{
		plan: p, meter: newMeter(slots), observer: settings.Observer, began: began, stop: func() {},
		selected: newFrontier(nil, p.Dim()), dived: newFrontier(NewStack(), p.Dim()), dropped: noneDropped(),
	}
	r.improve(r.evaluate(identity(r.Rows), "start"))
	if r.trivial() {
		return r, nil
	}
	r.schedule.rounds = make([]rounds, len(p.schedules))
	w, err := newWorker(p)
	if r.idle = append(r.idle, w); err != nil {
		return r, err
	}
	setup := Setup{Instance: p.Instance, Kernel: p.kernel}
	r.selected.selector, err = construct(&r.meter, &r.lifecycle, selectSlot, setup, slots[selectSlot].New.(NewSelector))
	if err == nil {
		r.selected.reset(uint64(p.search.Seed))
	}
	return r, err
}

func (r *run) withTimeLimit(ctx context.Context, limit time.Duration) (context.Context, context.CancelFunc) {
	if limit == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithDeadline(ctx, r.began.Add(limit))
}

// begin sets up the first incumbent and the tree.
func (r *run) begin(ctx context.Context, start Start) error {
	if err := r.warmStart(ctx, start); err != nil {
		return err
	}
	if len(r.config.Bounds) > 0 {
		r.plantRoot(ctx)
	}
	if len(r.config.Bounds) > 0 && r.Dim() == 1 {
		r.schedule.rounds = nil
	}
	return nil
}

func (r *run) result(ctx context.Context) *Result {
	result := &Result{
		Version: ResultVersion, RSS: r.rss(r.best.residual), TSS: r.tss,
		Columns: names(r.problem.Design, "x"), Fits: r.fits(r.best.point), Assignment: r.assignment(r.best.pairing),
		Nodes: r.nodes, Warnings: append([]Warning{}, r.warnings...), Trace: slices.Clone(r.trace), Config: r.config,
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
		result.Plugins = append(result.Plugins,
			PluginStats{r.slots[i].Kind(), r.slots[i].Name, t.calls, t.items, t.time.Seconds(), t.successes})
	}
	result.Seconds = time.Since(r.began).Seconds()
	return result
}

func (r *run) status(ctx context.Context) Status {
	bounded := len(r.config.Bounds) > 0
	switch {
	case r.err != nil:
		return StatusFailed
	case bounded && (r.trivial() || r.lowerBound() >= r.cutoff(r.best)):
		return StatusOptimal
	case !r.schedule.finished && errors.Is(ctx.Err(), context.DeadlineExceeded):
		return StatusTimeLimit
	case !r.schedule.finished:
		return StatusInterrupted
	case !bounded:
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
