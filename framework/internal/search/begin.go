package search

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/model"
)

// check constructs the plugins, and returns the first refusal.
func (e *engine) check(ctx context.Context) error {
	s, unlock := e.lock()
	defer unlock()
	return s.constructPlugins(ctx)
}

// begin constructs the plugins, takes the start, and opens the root box or
// those of the checkpoint. It returns what is wrong with the options. A plugin
// that fails after it was constructed shows in failure.
func (e *engine) begin(ctx context.Context) error {
	s, unlock := e.lock()
	defer unlock()
	if err := s.constructPlugins(ctx); err != nil {
		return err
	}
	start, err := s.interpret(ctx, e.options.Start, "start")
	if err != nil {
		return err
	}
	s.improve(start)
	if start != nil && s.err == nil && !e.params.reduction.Trivial() {
		s.failIf(unlessStopped(ctx, s.descend(ctx, start.Point, start.Source)))
	}
	if reduction := e.params.reduction; reduction.MovePenalty != nil && !reduction.Trivial() && e.from == nil {
		s.failIf(unlessStopped(ctx, s.repair(ctx)))
	}
	known, err := s.interpret(ctx, e.options.Known, "the known solution")
	if err != nil {
		return err
	}
	s.known = cmp.Or(known, s.known)

	switch from := e.from; {
	case !e.params.criterion.HasBounds: // there is no tree
	case from == nil:
		s.openRoot(ctx)
	default:
		s.reopen(ctx, &from.Open)
		s.uphold(from.Proven()) // against the start
	}
	return nil
}

// constructPlugins builds the first thread's plugins and the selector of the
// open boxes, so that a refusal comes before any search.
func (s *state) constructPlugins(ctx context.Context) error {
	p := s.params
	if p.reduction.Trivial() {
		return nil
	}
	w, err := newWorker(ctx, p, s.lessons.first)
	s.idle = append(s.idle, w)
	if err != nil {
		return err
	}
	if err := s.fitThreads(w.assigner.inner); err != nil {
		return err
	}
	s.lessons.workerBuilt()
	newSelector := p.slots[selectSlot].Plugin.New.(contract.NewSelector)
	selector, err := construct(ctx, &s.plugins, selectSlot, p.setup(), newSelector)
	if err != nil {
		return err
	}
	s.open.selected = newFrontier(p.dim(), selector)
	s.open.reset(uint64(p.config.Search.Seed))
	return nil
}

// interpret returns the best pairing that a start implies, or nil if it is empty.
func (s *state) interpret(ctx context.Context, start model.Start, source string) (*pairing.Candidate, error) {
	reduction := s.params.reduction
	var best *pairing.Candidate
	if start.Assignment != nil {
		rows, err := reduction.Pairing(start.Assignment)
		if err != nil {
			return nil, &contract.InputError{Err: fmt.Errorf("%s: %w", source, err)}
		}
		best = reduction.Evaluate(rows, source)
	}
	if start.Fits != nil {
		direction, err := reduction.Direction(start.Fits)
		if err != nil {
			return nil, &contract.InputError{Err: fmt.Errorf("%s: %w", source, err)}
		}
		best = pairing.Better(best, s.pair(ctx, direction, source))
	}
	return best, nil
}

// pair returns the best pairing for a point, while no task is under way. It
// returns nil if that is foreign, the search has failed, or the context cut it short.
func (s *state) pair(ctx context.Context, point []float64, source string) *pairing.Candidate {
	if s.err != nil || s.params.reduction.Trivial() {
		return nil
	}
	matcher := s.idleWorker().matcher
	if _, _, err := matcher.LeastCost(ctx, point); err != nil {
		s.failIf(unlessStopped(ctx, err))
		return nil
	}
	paired := s.params.reduction.Evaluate(slices.Clone(matcher.Pairing()), source)
	if paired.IsForeign() {
		return nil
	}
	return paired
}

// idleWorker lends out a thread's plugins, while no task is under way.
func (s *state) idleWorker() *worker {
	w := s.idle[0]
	w.guard(s.known)
	w.plugins.view = s.params.view(s.found.Best, s.nodes)
	return w
}

// openRoot opens the root box, unless finding that settles the problem.
func (s *state) openRoot(ctx context.Context) {
	p := s.params
	if !p.reduction.Trivial() {
		root := p.reduction.Model.Root(ctx, s.improve)
		if !p.reduction.Model.Direct() || p.rangeTarget != nil {
			s.keepOpen(ctx, root)
			return
		}
	}
	s.unresolved.Precision = p.criterion.DirectBound(s.found.Best.Residual)
}

// reopen stores boxes a few at a time, so that the memory limit is heeded.
func (s *state) reopen(ctx context.Context, open *contract.Boxes) {
	const step = 4096
	for first := 0; first < open.Len(); first += step {
		s.keepOpen(ctx, boxlist.View(open, first, min(first+step, open.Len())))
	}
}
