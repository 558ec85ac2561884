package search

import (
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/framework/internal/checkpoint"
	"github.com/ccvmin/ccvmin/framework/internal/verdict"
)

// snapshot copies the search, whose problem the caller has encoded. A task that
// is not merged yet counts as not begun.
//
// It returns nil after a plugin has failed, since that may have lost boxes.
// After a wrong answer it returns a void checkpoint, to replace the earlier ones.
func (e *engine) snapshot(problem *checkpoint.StoredProblem) *checkpoint.Checkpoint {
	s, unlock := e.lock()
	defer unlock()
	if s.err != nil && s.void == "" {
		return nil
	}
	c := &checkpoint.Checkpoint{Problem: problem, State: s.exportState(), Open: contract.Boxes{Dim: e.params.dim()}}
	boxlist.Grow(&c.Open, s.countOpen())
	s.open.copyTo(&c.Open)
	for boxes := range s.tasks.heldBoxes {
		boxlist.AppendAll(&c.Open, boxes)
	}
	c.Open.Nodes = nil // they belong to this run
	boxlist.Exclude(&c.Open, s.cutoff())
	if c.Finished() {
		c.State.Pace.NodesLeft = 0
	}
	return c
}

// void reports whether a plugin was caught in a wrong answer.
func (e *engine) void() bool {
	s, unlock := e.lock()
	defer unlock()
	return s.void != ""
}

func (s *state) exportState() checkpoint.State {
	return checkpoint.State{
		Config:   s.params.config,
		Verify:   s.params.verify,
		Known:    s.known,
		Findings: s.found,
		Unresolved: verdict.Unresolved{
			DepthLimit: checkpoint.ClampForJSON(s.unresolved.DepthLimit),
			Precision:  checkpoint.ClampForJSON(s.unresolved.Precision),
		},
		Void:    s.void,
		History: s.history(),
		Pace:    s.exportPace(),
		Lineage: s.lineage,
	}
}

func (s *state) exportPace() checkpoint.Pace {
	pace := checkpoint.Pace{
		Made:      s.tasks.made,
		Merged:    s.schedule.merged,
		TreeTime:  s.schedule.treeTime,
		NodesLeft: s.nodesLeft(),
		Sampled:   s.schedule.forecast.spent,
	}
	// A round that was cut short is played again, with those after it.
	for h, account := range s.schedule.rounds {
		pace.Rounds = append(pace.Rounds, checkpoint.RoundsPlayed{
			Heuristic: s.params.heuristics[h].name,
			Count:     account.whole,
			Work:      account.work,
			Exhausted: account.exhausted && account.whole == account.merged,
		})
	}
	return pace
}

// restore is the inverse of exportState.
func (s *state) restore(stored *checkpoint.State) {
	s.found = stored.Findings
	s.known = stored.Known
	s.unresolved = stored.Unresolved
	s.lineage = stored.Lineage
	s.earlier = stored.History
	s.nodes = stored.History.Nodes
	s.trace = slices.Clone(stored.History.Trace)
	s.restorePace(stored.Pace)
}

func (s *state) restorePace(pace checkpoint.Pace) {
	sched := &s.schedule
	s.tasks.made = pace.Made
	sched.merged = pace.Merged
	sched.treeTime = pace.TreeTime
	sched.forecast = forecast{residual: s.params.toBeat(s.found.Best), due: s.nodes, spent: pace.Sampled}
	if pace.NodesLeft > 0 {
		sched.forecast.total = checkpoint.ClampForJSON(float64(s.nodes) + pace.NodesLeft)
	}
	for h, played := range pace.Rounds {
		if h < len(sched.rounds) && played.Heuristic == s.params.heuristics[h].name {
			sched.rounds[h] = roundAccount{
				made:      played.Count,
				merged:    played.Count,
				whole:     played.Count,
				work:      played.Work,
				exhausted: played.Exhausted,
			}
		}
	}
}

// PartPace returns the pace with which part k of a split starts. It has seeds
// that no other part has, and the heuristics' work so far earns it no forecasts.
func PartPace(whole checkpoint.Pace, k int) checkpoint.Pace {
	pace := checkpoint.Pace{Made: mix(whole.Made + uint64(k)), Rounds: whole.Rounds}
	for _, played := range whole.Rounds {
		pace.Sampled += int64(forecastShare * float64(played.Work/fullNodeWork))
	}
	return pace
}
