package search

import (
	"context"
	"math"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/search/roster"
	"github.com/ccvmin/ccvmin/framework/internal/search/schedule"
	"github.com/ccvmin/ccvmin/framework/internal/search/worker"
	"github.com/ccvmin/ccvmin/framework/internal/verdict"
)

// This file makes the tasks that the schedule orders, and merges what comes out of them.

// makeTasks fills the window, as far as anything is ready.
func (e *engine) makeTasks(ctx context.Context) {
	for ctx.Err() == nil && e.record.err == nil {
		e.turnIfDue(ctx)
		order, ready := e.schedule.Next(len(e.tasks.window), e.open.Len() > 0, len(e.pile.lists) > 0)
		if !ready {
			break
		}
		e.makeTask(ctx, order)
	}
	if e.schedule.Finished {
		e.cancel() // tasks still under way are of no more use
	}
}

func (e *engine) makeTask(ctx context.Context, order schedule.Order) *worker.Task {
	t := e.tasks.add(worker.Task{
		Order:       order,
		Known:       e.record.known,
		NodesBefore: e.schedule.Nodes,
		LastLesson:  e.crew.lessons.Last,
		Best:        e.record.Best,
		Extremes:    e.record.extremes.Clone(),
		Unresolved:  verdict.AllResolved(),
	}, e.params.Dim, e.params.Search.Seed)
	switch order.Kind {
	case schedule.Tree:
		e.giveBoxes(ctx, t)
	case schedule.Sift:
		e.giveLists(t)
	case schedule.Sample:
		t.DrawSample(e.openByDepth(), e.listsByLength())
		e.showHomes(t)
	}
	return t
}

// leastNodesEach is the least of a task's budget for each box or list that it is given.
const leastNodesEach = 4

// sharers counts those who need some of what is open: the window's free places, and the next task to be made.
func (e *engine) sharers() int { return e.schedule.Width() - len(e.tasks.window) + 2 }

func (e *engine) giveBoxes(ctx context.Context, t *worker.Task) {
	// Each task's buffers hold a few times the boxes that it starts with.
	const mostBoxes = 1024
	t.FirstID = e.shared.ids.Reserve(t.Budget)
	t.Room = e.maxOpen() / (2 * e.schedule.Width())
	most := min(int(t.Budget/leastNodesEach), max(mostBoxes, 4*e.params.Batch))
	count := max(1, min(e.open.Ready()/e.sharers(), most))
	boxlist.Grow(&t.Boxes, count)
	e.callSelector(ctx, 0, func() error { return e.open.Pop(ctx, count, e.record.Cutoff(), &t.Boxes, e.tree.Own()) })
	e.tree.Publish(e.tree.Own())
	// Tasks take boxes in order of arrival, and the first to be popped counts as newest.
	boxlist.Reverse(&t.Boxes)
}

// openByDepth lists the open boxes that the cutoff does not exclude.
func (e *engine) openByDepth() (levels [][]worker.Place) {
	cutoff := e.record.Cutoff()
	e.eachOpen(func(boxes *contract.Boxes, i int) {
		info := boxes.Info[i]
		if info.Lower >= cutoff {
			return
		}
		for int(info.Depth) >= len(levels) {
			levels = append(levels, nil)
		}
		levels[info.Depth] = append(levels[info.Depth], worker.Place{Batch: boxes, Index: i})
	})
	return levels
}

// merge takes in what came out of a task.
func (e *engine) merge(ctx context.Context, t *worker.Task) {
	if e.schedule.Finished { // the task was still under way when the tree ended
		for i := 0; t.Kind == schedule.Tree && i < t.Boxes.Len(); i++ {
			e.tree.PublishWaiting(&t.Boxes, i, e.record.Cutoff())
		}
		return
	}
	e.crew.Add(&t.Account)
	e.crew.lessons.Add(t.Lessons)
	e.failIf(roster.UnlessStopped(ctx, e.crew.Learn(ctx, e.crew.lessons.Last)))
	if t.Kind == schedule.Tree {
		e.tree.Publish(t.Tree)
		e.mostData = max(e.mostData, t.MostData)
		e.schedule.Nodes += t.Nodes
		e.record.unresolved = e.record.unresolved.Plus(t.Unresolved)
		e.record.extremes.Add(t.Extremes)
		e.keepOpen(ctx, &t.Left)
	}
	if t.Kind == schedule.Sift {
		e.schedule.Nodes += t.Nodes
		e.record.extremes.Add(t.Extremes)
		e.keepLists(ctx, t.ListsLeft, &t.Left)
	}
	e.record.Proposal = pairing.Better(e.record.Proposal, t.Proposal)
	e.improve(t.Best)
	if p := e.params; t.RoundBest != nil && !t.RoundBest.IsForeign() && !p.HasBounds && !p.KeepsProposal() {
		e.record.Pool = e.record.Pool.With(p.Reduction, *t.RoundBest) // so that it shows if there is a clear winner
	}
	e.schedule.Account(t.Order, t.Outcome)
}

// keepOpen stores boxes. They get half of the memory, and the tasks the rest.
func (e *engine) keepOpen(ctx context.Context, boxes *contract.Boxes) {
	if e.params.Tracks {
		e.shared.ids.Number(boxes)
	}
	e.callSelector(ctx, boxes.Len(), func() error { return e.open.Push(ctx, boxes, e.maxOpen()/2) })
}

func (e *engine) callSelector(ctx context.Context, items int, call func() error) {
	e.crew.View = e.params.View(e.record.Best, e.schedule.Nodes)
	e.failIf(roster.UnlessStopped(ctx, e.crew.Call(roster.Select, items, call)))
}

// maxOpen is the number of open boxes that fit the memory limit, with the room
// that growing buffers and the garbage collector need.
func (e *engine) maxOpen() int {
	const perCoordinate, overhead, perNode, perValue, room = 16, 64, 24, 8, 3
	limit := e.params.Search.MemoryLimitMB
	if limit == 0 {
		return math.MaxInt32
	}
	bytes := perCoordinate*e.params.Dim + overhead
	if e.params.Tracks {
		bytes += perNode + perValue*e.mostData
	}
	return min(limit<<20/(room*bytes*e.shared.cases), math.MaxInt32)
}
