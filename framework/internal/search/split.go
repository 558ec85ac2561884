package search

import "context"

// PrepareSplit stands in for Run before a split into so many parts. It tells
// useCutoff each case's cutoff before it cuts up that case's boxes.
func (r *Relay) PrepareSplit(ctx context.Context, parts int, useCutoff func(float64)) {
	for _, e := range r.engines {
		elsewhere := r.bestBeside(e)
		e.locked(func() {
			e.record.hearOf(elsewhere)
			e.runHeuristics(ctx)
			useCutoff(e.record.Cutoff())
			e.open.Reset(0) // to be ordered afresh
			e.reopen(ctx)
			e.schedule.CutUp(parts)
			e.runTasks(ctx)
		})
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
