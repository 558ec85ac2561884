package search

import (
	"cmp"
	"context"
)

// splitEffort caps the heuristics' work before a split, and the cutting, at some seconds.
const splitEffort = 5e9

// PrepareSplit stands in for Run before a split into so many parts. It tells
// useCutoff each case's cutoff before it cuts up that case's boxes.
func (r *Relay) PrepareSplit(ctx context.Context, parts int, useCutoff func(float64)) {
	for _, e := range r.engines {
		useCutoff(e.runHeuristics(ctx, r.bestBeside(e)))
		e.cutUp(ctx, parts)
	}
}

// runHeuristics runs rounds until the heuristics have had their share of the whole tree, which
// it leaves untouched. It takes the best RSS of the other cases, and returns the cutoff.
func (e *engine) runHeuristics(ctx context.Context, elsewhere float64) float64 {
	const sampleBatches = 8
	s, unlock := e.lock()
	defer unlock()
	s.hearOf(elsewhere)
	s.schedule.paused = true
	s.schedule.forecast.total = 0
	for s.err == nil && ctx.Err() == nil && s.cutoff() > 0 {
		if s.nodesLeft() == 0 {
			s.makeForecast(sampleBatches * e.params.batch)
			e.runTasks(ctx)
		}
		s.makeRoundsOwed()
		if len(s.tasks.window) == 0 {
			break
		}
		e.runTasks(ctx)
	}
	return s.cutoff()
}

// makeRoundsOwed makes some rounds for each heuristic that has not had its share of the forecast.
func (s *state) makeRoundsOwed() {
	const growth, mostAtOnce = 4, 16
	for h, account := range s.schedule.rounds {
		heuristic := s.params.heuristics[h]
		due := min(heuristic.Share*fullNodeWork*s.schedule.forecast.total, splitEffort/float64(s.params.effort))
		switch {
		case account.exhausted:
		case account.made < heuristic.Rounds:
			s.makeOpeningRound()
		case float64(account.work) < due:
			for range min(1+account.made/growth, mostAtOnce) {
				s.makeRound(h)
			}
		}
	}
}

// cutUp orders the checkpoint's boxes afresh and goes on with the search for a
// little, so that the work left is in many small pieces. The errors in the
// estimated sizes of a part's boxes then average out.
func (e *engine) cutUp(ctx context.Context, parts int) {
	const (
		nodesPerPart      = 2048
		leastNodesPerPart = 4 // or the parts would get next to nothing
		mostShare         = 1.0 / 4
		mostNodes         = 1 << 20
		// Few and short tasks keep close to the selector's order.
		maxTasks  = 4
		taskNodes = 256
	)
	s, unlock := e.lock()
	defer unlock()
	s.open.reset(0)
	s.reopen(ctx, &e.from.Open)
	affordable := splitEffort / float64(fullNodeWork*e.params.effort)
	nodes := min(nodesPerPart*float64(parts), mostShare*s.nodesLeft(), affordable, mostNodes)

	sched := &s.schedule
	sched.nodeLimit = s.nodes + max(int64(nodes), leastNodesPerPart*int64(parts))
	sched.maxTasks = min(cmp.Or(sched.maxTasks, maxTasks), maxTasks)
	sched.taskNodes = min(sched.taskNodes, taskNodes)
	sched.paused = false
	e.runTasks(ctx)
}
