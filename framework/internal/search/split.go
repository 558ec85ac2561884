package search

import (
	"context"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/sifting"
)

// PrepareSplit stands in for Run before a split into so many parts. It tells
// useCutoff each case's cutoff before it cuts up that case's boxes.
func (r *Relay) PrepareSplit(ctx context.Context, parts int, useCutoff func(float64)) {
	for _, e := range r.engines {
		elsewhere := r.bestBeside(e)
		e.locked(func() {
			e.record.hearOf(elsewhere)
			e.runHeuristics(ctx)
			useCutoff(e.record.Cutoff())
			e.widen(ctx, parts)
			open := &contract.Boxes{Dim: e.params.Dim}
			e.open.CopyTo(open)
			e.open.Reset(0) // to be ordered afresh
			e.keepMany(ctx, open)
			e.schedule.CutUp(parts)
			e.runTasks(ctx)
		})
	}
}

// widen replaces the shortest lists by their children, until each part will get many.
func (e *engine) widen(ctx context.Context, parts int) {
	const listsPerPart, mostLists, mostAtOnce = 1024, 1 << 17, 256
	wanted := min(listsPerPart*parts, mostLists)
	for left := wanted; left > 0 && e.record.err == nil && ctx.Err() == nil; {
		lists := e.pile.lists
		if len(lists) == 0 || len(lists) >= wanted {
			return
		}
		sifting.SortByLength(lists)
		isShortest := func(list contract.List) bool { return len(list) == len(lists[len(lists)-1]) }
		count := min(len(lists)-slices.IndexFunc(lists, isShortest), mostAtOnce)
		e.makeTask(ctx, e.schedule.Widen(count))
		e.runTasks(ctx)
		left -= count
	}
}

// runHeuristics runs rounds until the heuristics have had their share of the whole tree, which it leaves untouched.
func (e *engine) runHeuristics(ctx context.Context) {
	const sampleBatches = 8
	e.schedule.PrepareSplit()
	for e.record.err == nil && ctx.Err() == nil && e.record.Cutoff() > 0 {
		if e.schedule.NodesLeft() == 0 {
			e.makeTask(ctx, e.schedule.Forecast(sampleBatches*e.params.Batch))
			e.runTasks(ctx)
		}
		for _, order := range e.schedule.RoundsOwed() {
			e.makeTask(ctx, order)
		}
		if len(e.tasks.window) == 0 {
			break
		}
		e.runTasks(ctx)
	}
}
