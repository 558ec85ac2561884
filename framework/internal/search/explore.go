package search

import (
	"errors"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// explore is branch-and-bound on a task's boxes, a batch at a time.
func (r *taskRun) explore() {
	r.openTask()
	for !r.done() {
		parents := r.selectBoxes()
		children := r.branch(parents)
		r.runHeuristics(children)
		r.bound(children)
		r.improve()
		r.closeLeaves(children)
		r.keepOpen(children)
	}
	r.leaveOpen()
}

func (r *taskRun) openTask() {
	r.open.reset(r.task.seed)
	r.parents.Truncate(0)
	r.push(&r.task.boxes)
}

func (r *taskRun) done() bool {
	return r.stopped() || r.open.len() == 0 || r.task.nodes >= r.task.budget
}

// selectBoxes takes the next batch in the selector's order, less the boxes that
// the cutoff excludes by now.
func (r *taskRun) selectBoxes() *contract.Boxes {
	affordable := (r.task.budget - r.task.nodes + 1) / 2 // at two children each
	count := int(min(int64(r.params.batch), affordable))
	r.err = r.plugins.time(selectSlot, func() error { return r.open.next().pop(r.ctx, count, r.cutoff(), &r.parents) })
	return &r.parents
}

// branch splits the parents, and checks that the children cover them. Children
// beyond the task's budget are postponed: they stay open on their parents' bounds.
func (r *taskRun) branch(parents *contract.Boxes) *contract.Children {
	children := &r.children
	children.Truncate(0)
	r.postponed.Truncate(0)
	r.bounded = 0
	if r.err != nil || parents.Len() == 0 {
		return children
	}
	r.err = r.plugins.call(branchSlot, parents.Len(), func() error {
		if err := r.brancher.Branch(r.ctx, parents, children); err != nil {
			return err
		}
		return children.Check(parents)
	})
	if r.err != nil {
		return children
	}
	for i, parent := range children.Parent {
		info := parents.Info[parent]
		children.Info[i] = contract.Info{Lower: info.Lower, Guess: info.Guess, Depth: info.Depth + 1, Edge: -1}
	}
	r.bounded = min(r.task.budget-r.task.nodes, int64(children.Len()))
	boxlist.AppendAll(&r.postponed, boxlist.View(&children.Boxes, int(r.bounded), children.Len()))
	children.Truncate(int(r.bounded))
	return children
}

// bound shrinks the children to the shell, and then hands each bound those that are left.
func (r *taskRun) bound(children *contract.Children) {
	if r.err != nil {
		return
	}
	cutoff := r.cutoff()
	r.bestGuess = r.task.best.Residual
	if r.params.config.Search.Tighten {
		r.params.reduction.Model.Tighten(children, cutoff)
	}
	for b, bound := range r.bounds {
		count := children.Len()
		if count == 0 {
			return
		}
		slot := firstBoundSlot + b
		r.err = r.plugins.call(slot, count, func() error { return r.callBound(bound, &children.Boxes, cutoff) })
		if r.err != nil {
			return
		}
		if err := r.exclude(children, count, cutoff); err != nil {
			r.err = r.plugins.blame(slot, wrongAnswer{err})
			return
		}
		r.plugins.tallies[slot].successes += int64(count - children.Len())
	}
}

func (r *taskRun) callBound(bound contract.Bound, boxes *contract.Boxes, cutoff float64) error {
	if r.verifier != nil {
		return r.verifyBound(bound, boxes, cutoff)
	}
	return bound.Bound(r.ctx, boxes, cutoff)
}

// exclude removes the children that a bound has raised to the cutoff, and notes
// the best Guess. It returns an error if the bound left nonsense in the count
// boxes that it was given.
func (r *taskRun) exclude(children *contract.Children, count int, cutoff float64) (err error) {
	if children.Len() != count || len(children.Ends) != 2*count*r.params.dim() {
		return errors.New("it changed the number of boxes")
	}
	boxlist.Keep(children, func(i int) bool {
		info := &children.Info[i]
		if info.Guess < r.bestGuess {
			r.bestGuess = info.Guess
			children.Centre(i, r.promising)
		}
		if info.Lower >= cutoff {
			return false
		}
		if err == nil {
			err = boxlist.Check(&children.Boxes, i, r.params.reach)
		}
		return true
	})
	return err
}

// improve tries the centre with the best Guess, if that promises to beat the incumbent.
func (r *taskRun) improve() {
	if r.err == nil && r.bestGuess < r.task.best.Residual && numeric.Finite(r.promising...) {
		r.try(r.promising, "tree")
	}
}

// try pairs the rows for a point, and keeps the pairing if it is the best so
// far. It returns a lower bound on the point's least cost, and the pairing's cost.
func (r *taskRun) try(point []float64, source string) (leastCost, cost float64) {
	t := r.task
	leastCost, cost, r.err = r.matcher.LeastCost(r.ctx, point)
	if r.err != nil {
		return 0, 0
	}
	reduction, rows := r.params.reduction, r.matcher.Pairing()
	isCheapest := t.proposal == nil || cost < t.proposal.Residual
	if r.params.keepsProposal() && isCheapest && r.params.withinLimits(point) {
		t.proposal = &pairing.Candidate{Point: slices.Clone(point), Residual: cost, Penalty: reduction.Penalty(rows)}
	}
	residual := reduction.Model.Fit(rows, r.point)
	t.extremes.Attain(r.point, residual)
	if t.kind == roundTask && (t.roundBest == nil || residual < t.roundBest.Residual) {
		t.roundBest = &pairing.Candidate{Point: slices.Clone(r.point), Residual: residual}
	}
	if residual < t.best.Residual {
		t.best = &pairing.Candidate{
			Pairing:  slices.Clone(rows),
			Point:    slices.Clone(r.point),
			Residual: residual,
			Penalty:  reduction.Penalty(rows),
			Source:   source,
		}
	}
	return leastCost, cost
}

// keepOpen puts the children in their parents' place. After an error the parents stay.
func (r *taskRun) keepOpen(children *contract.Children) {
	if r.err != nil {
		return
	}
	r.task.nodes += r.bounded
	r.parents.Truncate(0)
	boxlist.AppendAll(&children.Boxes, &r.postponed)
	r.push(&children.Boxes)
}

func (r *taskRun) push(boxes *contract.Boxes) {
	r.err = r.plugins.call(selectSlot, boxes.Len(), func() error { return r.open.push(r.ctx, boxes, r.task.room) })
}

// leaveOpen gives the task every box that is not done with.
func (r *taskRun) leaveOpen() {
	r.open.copyTo(&r.task.left)
	boxlist.AppendAll(&r.task.left, &r.parents)
}
