package framework

import (
	"context"
	"errors"
	"io"
	"math/rand/v2"
)

// A worker is one thread's plugins and buffers. It runs tasks.
type worker struct {
	*plan
	meter
	brancher   Brancher
	bounds     []Bound
	heuristics []Heuristic
	matcher    *Matcher
	selected   *frontier // in the selector's order
	dived      *frontier // newest first
	lifecycle  lifecycle
	verifier   *verifier // nil unless verifying

	source rand.PCG
	rng    *rand.Rand

	parents   Boxes
	children  Children
	request   Request
	proposals Proposals
	starts    []float64
	centre    []float64
	promising []float64
	point     []float64
}

// A lifecycle holds the optional interfaces of some plugins.
type lifecycle struct {
	resetters []Resetter
	closers   []io.Closer
}

func (l *lifecycle) close() error {
	var errs []error
	for _, closer := range l.closers {
		errs = append(errs, closer.Close())
	}
	return errors.Join(errs...)
}

// construct builds the plugin of one slot. A refusal is an InputError.
func construct[T comparable](ctx context.Context, m *meter, l *lifecycle, slot int, setup Setup, constructor func(*Setup) (T, error)) (plugin T, err error) {
	setup.Options = m.slots[slot].options
	defer func(saved tally) { m.tallies[slot] = saved }(m.tallies[slot])
	err = m.call(slot, 0, func() (err error) {
		if plugin, err = constructor(&setup); err != nil {
			return &InputError{err}
		}
		if resetter, ok := any(plugin).(Resetter); ok {
			l.resetters = append(l.resetters, resetter)
		}
		if closer, ok := any(plugin).(io.Closer); ok {
			l.closers = append(l.closers, closer)
		}
		if starter, ok := any(plugin).(Starter); ok {
			// One that the context cut short must start again at its first call.
			return unlessStopped(ctx, starter.Start(ctx))
		}
		return nil
	})
	return plugin, err
}

// newWorker constructs every plugin. The caller closes the worker's lifecycle,
// also after an error.
func newWorker(ctx context.Context, p *plan) (*worker, error) {
	dim := p.Dim()
	w := &worker{
		plan: p, meter: newMeter(p.configured),
		parents: Boxes{Dim: dim}, children: Children{Boxes: Boxes{Dim: dim}},
		centre: make([]float64, dim), promising: make([]float64, dim), point: make([]float64, dim),
		dived: newFrontier(NewStack(), dim),
	}
	w.rng = rand.New(&w.source)
	if p.verify {
		w.verifier = new(verifier)
	}
	setup := Setup{Instance: p.Instance, Kernel: p.kernel}
	for i, s := range w.slots {
		var err error
		switch constructor := s.New.(type) {
		case NewAssigner:
			assigner := newCheckedAssigner(p, &w.meter)
			assigner.inner, err = construct(ctx, &w.meter, &w.lifecycle, i, setup, constructor)
			setup.Assigner = assigner
		case NewBrancher:
			w.brancher, err = construct(ctx, &w.meter, &w.lifecycle, i, setup, constructor)
		case NewSelector:
			w.selected = newFrontier(nil, dim)
			w.selected.selector, err = construct(ctx, &w.meter, &w.lifecycle, i, setup, constructor)
		case NewBound:
			var bound Bound
			bound, err = construct(ctx, &w.meter, &w.lifecycle, i, setup, constructor)
			w.bounds = append(w.bounds, bound)
		case NewHeuristic:
			var heuristic Heuristic
			heuristic, err = construct(ctx, &w.meter, &w.lifecycle, i, setup, constructor)
			w.heuristics = append(w.heuristics, heuristic)
		}
		if err != nil {
			return w, err
		}
	}
	w.matcher = setup.NewMatcher()
	return w, nil
}
