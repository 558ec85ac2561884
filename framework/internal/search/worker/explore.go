package worker

import (
	"cmp"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/search/roster"
	"github.com/ccvmin/ccvmin/framework/internal/search/schedule"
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
		r.announce(parents, children)
		r.keepOpen(children)
	}
	r.leaveOpen()
}

func (r *taskRun) openTask() {
	r.open.Reset(r.task.Seed)
	r.parents.Truncate(0)
	r.push(&r.task.Boxes)
}

func (r *taskRun) done() bool {
	return r.stopped() || r.open.Len() == 0 || r.task.Nodes >= r.task.Budget
}

// selectBoxes takes the next batch in the selector's order, less the boxes that
// the cutoff excludes by now.
func (r *taskRun) selectBoxes() *contract.Boxes {
	affordable := (r.task.Budget - r.task.Nodes + 1) / 2 // at two children each
	count := int(min(int64(r.params.Batch), affordable))
	r.err = r.plugins.Time(roster.Select, func() error {
		return r.open.Pop(r.ctx, count, r.cutoff(), &r.parents, r.task.Tree)
	})
	return &r.parents
}

// branch splits the parents, and checks that the children cover them. Children
// beyond the task's budget are postponed: they stay open on their parents' bounds.
func (r *taskRun) branch(parents *contract.Boxes) *contract.Children {
	children := &r.children
	children.Truncate(0)
	r.postponed.Truncate(0)
	r.bounded = 0
	r.bestGuess = r.task.Best.Residual
	if r.err != nil || parents.Len() == 0 {
		return children
	}
	err := r.plugins.Call(roster.Branch, parents.Len(), func() error { return r.callBrancher(parents, children) })
	r.err = cmp.Or(r.err, err) // a probe may have failed, whatever the brancher says
	if r.err != nil {
		return children
	}
	for i, parent := range children.Parent {
		children.Info[i] = boxlist.ChildInfo(parents.Info[parent])
	}
	children.Nodes = children.Nodes[:0]
	if r.tracker != nil {
		r.identify(parents, children)
		r.task.Tree.NoteCuts(parents, children)
	}
	r.bounded = min(r.task.Budget-r.task.Nodes, int64(children.Len()))
	for i := int(r.bounded); i < children.Len(); i++ {
		boxlist.AppendChild(&r.postponed, &children.Boxes, i, children.Parent[i])
	}
	children.Truncate(int(r.bounded))
	return children
}

// callBrancher lends it a copy of the parents, or it could shrink them and still seem to cover them.
func (r *taskRun) callBrancher(parents *contract.Boxes, children *contract.Children) error {
	if r.tracker != nil {
		r.tracker.probes.Begin(parents)
		defer r.tracker.probes.End()
	}
	overwrite(&r.lent, parents)
	if cut, ok := r.brancher.(contract.BranchFunc); ok {
		return boxlist.Bisect(children, parents, &r.lent, cut)
	}
	if err := r.brancher.Branch(r.ctx, &r.lent, children); err != nil {
		return err
	}
	return children.Check(parents)
}

// improve tries the centre with the best Guess, if that promises to beat the incumbent.
func (r *taskRun) improve() {
	if r.err == nil && r.bestGuess < r.task.Best.Residual && numeric.Finite(r.promising...) {
		r.try(r.promising, "tree")
	}
}

// try pairs the rows for a point, and keeps the pairing if it is the best so far.
func (r *taskRun) try(point []float64, source string) {
	r.plugins.Own(roster.Pairing, 1, func() {
		var cost float64
		if cost, r.err = r.matcher.Pair(r.ctx, point); r.err == nil {
			r.fit(point, cost, source)
		}
	})
}

// tryExactly is try for a proof. It returns a lower bound on the point's least cost, and the pairing's cost.
func (r *taskRun) tryExactly(point []float64) (leastCost, cost float64) {
	r.plugins.Own(roster.Pairing, 1, func() {
		if leastCost, cost, r.err = r.matcher.LeastCost(r.ctx, point); r.err == nil {
			r.fit(point, cost, "tree")
		}
	})
	return leastCost, cost
}

// fit takes the pairing that the matcher has found for a point, at some cost.
func (r *taskRun) fit(point []float64, cost float64, source string) {
	t := r.task
	reduction, rows := r.params.Reduction, r.matcher.Pairing()
	isCheapest := t.Proposal == nil || cost < t.Proposal.Residual
	if r.params.KeepsProposal() && isCheapest && reduction.Excess(point) <= reduction.Slack {
		t.Proposal = &pairing.Candidate{Point: slices.Clone(point), Residual: cost, Penalty: reduction.Penalty(rows)}
	}
	residual := reduction.Fit(rows, r.point)
	t.Extremes.Attain(r.point, residual)
	if t.Kind == schedule.Round && (t.RoundBest == nil || residual < t.RoundBest.Residual) {
		t.RoundBest = &pairing.Candidate{Point: slices.Clone(r.point), Residual: residual}
		t.RoundBest.Penalty = reduction.Penalty(rows)
	}
	if residual < t.Best.Residual {
		t.Best = &pairing.Candidate{
			Pairing:  slices.Clone(rows),
			Point:    slices.Clone(r.point),
			Residual: residual,
			Penalty:  reduction.Penalty(rows),
			Source:   source,
		}
		r.plugins.Core[roster.Pairing].Successes++
		r.updateView()
	}
}

// keepOpen puts the children in their parents' place. After an error the parents stay.
func (r *taskRun) keepOpen(children *contract.Children) {
	if r.err != nil {
		return
	}
	r.task.Nodes += r.bounded
	r.updateView()
	r.parents.Truncate(0)
	boxlist.AppendAll(&children.Boxes, &r.postponed.Boxes)
	r.push(&children.Boxes)
}

func (r *taskRun) push(boxes *contract.Boxes) {
	r.err = r.plugins.Call(roster.Select, boxes.Len(), func() error { return r.open.Push(r.ctx, boxes, r.task.Room) })
}

// leaveOpen gives the task every box that is not done with.
func (r *taskRun) leaveOpen() {
	r.open.CopyTo(&r.task.Left)
	boxlist.AppendAll(&r.task.Left, &r.parents)
}
