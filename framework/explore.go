package framework

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// explore is branch-and-bound on a task's boxes, until none is left or the
// budget is spent.
func (w *worker) explore(ctx context.Context, t *task) error {
	w.selected.reset(t.seed)
	w.dived.reset(t.seed)
	w.parents.Truncate(0)
	defer func() {
		w.selected.copyTo(&t.left)
		w.dived.copyTo(&t.left)
		t.left.appendAll(&w.parents) // those that an error caught half-way
	}()
	for open := &t.boxes; ; open = &w.children.Boxes {
		into := w.selected
		if w.dived.len() > 0 || into.len()+open.Len() > t.room {
			into = w.dived
		}
		err := w.call(selectSlot, open.Len(), func() error {
			if err := into.push(ctx, open); err != nil {
				return err
			}
			from := w.selected
			if w.dived.len() > 0 {
				from = w.dived
			}
			if from.len() == 0 || t.nodes >= t.budget {
				return nil
			}
			return from.pop(ctx, int(min(int64(w.batch), (t.budget-t.nodes+1)/2)), w.cutoff(t.best), &w.parents)
		})
		if err != nil || ctx.Err() != nil || w.parents.Len() == 0 && (t.nodes >= t.budget || w.selected.len()+w.dived.len() == 0) {
			return err
		}
		if err := w.expand(ctx, t, t.budget-t.nodes); err != nil {
			return err
		}
		w.parents.Truncate(0)
	}
}

// expand branches w.parents, bounds the children, tries to improve the
// incumbent, and leaves in w.children those that stay open. It bounds at most
// limit children; the others stay open on their parents' bounds.
func (w *worker) expand(ctx context.Context, t *task, limit int64) error {
	children := &w.children
	children.Truncate(0)
	if w.parents.Len() == 0 {
		return nil
	}
	err := w.call(branchSlot, w.parents.Len(), func() error {
		if err := w.brancher.Branch(ctx, &w.parents, children); err != nil {
			return err
		}
		return children.Check(&w.parents)
	})
	if err != nil {
		return err
	}
	for i, parent := range children.Parent {
		info := w.parents.Info[parent]
		children.Info[i] = Info{Lower: info.Lower, Guess: info.Guess, Depth: info.Depth + 1, Edge: -1}
	}
	count := int(min(limit, int64(children.Len())))
	spare := Children{Boxes: Boxes{Dim: children.Dim}}
	for i := count; i < children.Len(); i++ {
		spare.appendFrom(&children.Boxes, i)
		spare.Parent = append(spare.Parent, children.Parent[i])
	}
	children.Truncate(count)

	if err := w.runScheduled(ctx, t); err != nil {
		return err
	}
	if err := w.bound(ctx, t); err != nil {
		return err
	}
	if w.goal != nil {
		w.closeEnclosed(t)
	} else if err := w.closeLeaves(ctx, t); err != nil {
		return err
	}
	t.nodes += int64(count)
	children.appendAll(&spare.Boxes)
	children.Parent = append(children.Parent, spare.Parent...)
	return nil
}

// keep removes the children for which the test fails.
func (c *Children) keep(test func(i int) bool) {
	kept := 0
	for i := range c.Len() {
		if !test(i) {
			continue
		}
		if kept != i {
			c.set(kept, &c.Boxes, i)
			c.Parent[kept] = c.Parent[i]
		}
		kept++
	}
	c.Truncate(kept)
}

// bound applies the shell and then each bound to the children that are left,
// and tries the centre with the best Guess if that beats the incumbent.
func (w *worker) bound(ctx context.Context, t *task) error {
	children, cutoff := &w.children, w.cutoff(t.best)
	if w.search.Tighten {
		thickness := w.shellThickness(cutoff)
		children.keep(func(i int) bool {
			lo, hi := children.Box(i)
			return tighten(lo, hi, thickness)
		})
	}
	guess := t.best.residual
	for b, bound := range w.bounds {
		count := children.Len()
		if count == 0 {
			break
		}
		slot := firstBoundSlot + b
		err := w.call(slot, count, func() error {
			if w.verifier != nil {
				return w.verifiedBound(ctx, bound, t.best, cutoff)
			}
			return bound.Bound(ctx, &children.Boxes, cutoff)
		})
		if err != nil {
			return err
		}
		if children.Len() != count || len(children.Ends) != 2*count*w.Dim() {
			return w.blame(slot, wrongAnswer{fmt.Errorf("it changed the number of boxes")})
		}
		children.keep(func(i int) bool {
			info := &children.Info[i]
			if !(info.Lower >= cutoff) && err == nil {
				err = children.checkBox(i)
			}
			if info.Guess < guess {
				guess = info.Guess
				children.Centre(i, w.promising)
			}
			return info.Lower < cutoff
		})
		if err != nil {
			return w.blame(slot, wrongAnswer{err})
		}
		w.tallies[slot].successes += int64(count - children.Len())
	}
	if guess < t.best.residual && numeric.Finite(w.promising...) {
		_, _, err := w.try(ctx, t, w.promising, "tree")
		return err
	}
	return nil
}

// checkBox returns an error if a bound left nonsense in box i.
func (b *Boxes) checkBox(i int) error {
	info := b.Info[i]
	if math.IsNaN(info.Lower) || math.IsNaN(info.Guess) || int(info.Edge) >= b.Dim {
		return fmt.Errorf("it gave a box the bound %v, the guess %v and the edge %d", info.Lower, info.Guess, info.Edge)
	}
	lo, hi := b.Box(i)
	for k, l := range lo {
		if width := hi[k] - l; !(width >= 0 && width < 4) {
			return fmt.Errorf("it left a box from %v to %v", lo, hi)
		}
	}
	return nil
}

// try pairs the rows for a point, and keeps the pairing if it is the best so
// far. It returns a lower bound on the point's least cost, and the pairing's cost.
func (w *worker) try(ctx context.Context, t *task, point []float64, source string) (lower, cost float64, err error) {
	lower, cost, err = w.matcher.match(ctx, point)
	if err != nil {
		return 0, 0, err
	}
	if len(w.bounds) == 0 && (t.proposal == nil || cost < t.proposal.residual) {
		t.proposal = &candidate{point: slices.Clone(point), residual: cost}
	}
	pairing := w.matcher.pairing
	w.Point(pairing, w.point)
	residual := w.Cost(w.point, pairing)
	if t.reach.outer != nil {
		w.goal.attain(&t.reach, w.point, residual)
	}
	if residual < t.best.residual {
		t.best = &candidate{slices.Clone(pairing), slices.Clone(w.point), residual, source}
	}
	return lower, cost, nil
}

// runScheduled calls each heuristic from the children whose turn it is.
func (w *worker) runScheduled(ctx context.Context, t *task) error {
	for h, schedule := range w.schedules {
		if schedule.Every == 0 || t.kind != treeTask {
			continue
		}
		w.starts = w.starts[:0]
		// The seed shifts the count, or tasks shorter than Every would get no turn.
		position := int64((t.seed + uint64(t.nodes)) % uint64(schedule.Every))
		for i := schedule.Every - 1 - position; i < int64(w.children.Len()); i += min(schedule.Every, math.MaxInt32) {
			w.children.Centre(int(i), w.centre)
			w.starts = append(w.starts, w.centre...)
		}
		if len(w.starts) > 0 {
			if err := w.propose(ctx, t, h, w.starts); err != nil {
				return err
			}
		}
	}
	return nil
}

// propose calls a heuristic and tries its proposals, also those of a call that
// the context cut short.
func (w *worker) propose(ctx context.Context, t *task, h int, starts []float64) error {
	slot, out, dim := w.heuristicSlot(h), &w.proposals, w.Dim()
	*out = Proposals{Points: out.Points[:0]}
	w.request = Request{Starts: starts, Round: t.round, Seed: w.rng.Uint64(), Best: t.best.point, Residual: t.best.residual}
	stopped := w.call(slot, 0, func() error { return w.heuristics[h].Propose(ctx, &w.request, out) })
	if err := unlessStopped(ctx, stopped); err != nil {
		return err
	}
	if len(out.Points)%dim != 0 || !numeric.Finite(numeric.Dot(out.Points, out.Points)) {
		return w.blame(slot, fmt.Errorf("its %d numbers are not points of %d finite coordinates (NaN?)", len(out.Points), dim))
	}
	w.tallies[slot].items += out.Work
	for at := 0; at < len(out.Points) && (at == 0 || ctx.Err() == nil); at += dim {
		before := t.best
		if _, _, err := w.try(ctx, t, out.Points[at:at+dim], w.sources[h]); err != nil {
			return err
		}
		if t.best != before {
			w.tallies[slot].successes++
		}
	}
	return stopped
}
