package schedule

import (
	"cmp"
	"math"

	"github.com/ccvmin/ccvmin/framework/internal/checkpoint"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// This file serves checkpoints: it carries a schedule over to the next run, and prepares a split.

// Pace returns what the next run should know.
func (s *Schedule) Pace() checkpoint.Pace {
	pace := checkpoint.Pace{
		Merged:    s.merged,
		TreeTime:  s.treeTime,
		NodesLeft: s.NodesLeft(),
		Sampled:   s.forecast.spent,
		BySieve:   s.course.way == BySieve,
		SiftWork:  s.siftWork,
		NodeWork:  s.forecast.nodeWork,
	}
	// A round that was cut short is played again, with those after it.
	for h, account := range s.rounds {
		pace.Rounds = append(pace.Rounds, checkpoint.RoundsPlayed{
			Heuristic: s.params.Heuristics[h].Name,
			Count:     account.whole,
			Work:      account.work,
			Exhausted: account.exhausted && account.whole == account.merged,
		})
	}
	return pace
}

// Restore is the inverse of Pace.
func (s *Schedule) Restore(nodes, sifted int64, pace checkpoint.Pace) {
	best := s.standing.ToBeat()
	s.Nodes, s.Sifted, s.siftWork = nodes, sifted, pace.SiftWork
	s.course = course{residual: best, sunkResidual: best}
	if pace.BySieve {
		s.course.way = BySieve
	}
	s.merged = pace.Merged
	s.treeTime = pace.TreeTime
	s.forecast = forecast{nodeWork: pace.NodeWork, residual: best, due: s.Nodes, spent: pace.Sampled}
	if pace.NodesLeft > 0 {
		s.forecast.total = checkpoint.ClampForJSON(float64(s.Nodes) + pace.NodesLeft)
	}
	for h, played := range pace.Rounds {
		if h < len(s.rounds) && played.Heuristic == s.params.Heuristics[h].Name {
			s.rounds[h] = roundAccount{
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
	pace := checkpoint.Pace{Made: numeric.Mix(whole.Made + uint64(k)), Rounds: whole.Rounds}
	pace.BySieve, pace.NodeWork = whole.BySieve, whole.NodeWork
	for _, played := range whole.Rounds {
		pace.Sampled += int64(forecastShare * float64(played.Work/fullNodeWork))
	}
	return pace
}

// splitEffort caps the heuristics' work before a split, and the cutting, at some seconds.
const splitEffort = 5e9

// PrepareSplit pauses the tree, and asks for a fresh forecast.
func (s *Schedule) PrepareSplit() { s.Paused, s.forecast.total = true, 0 }

// RoundsOwed orders some rounds for each heuristic that has not had its share of the forecast.
func (s *Schedule) RoundsOwed() (orders []Order) {
	const growth, mostAtOnce = 4, 16
	for h, account := range s.rounds {
		heuristic := s.params.Heuristics[h]
		due := min(heuristic.Share*fullNodeWork*s.forecast.total, splitEffort/float64(s.params.Effort))
		switch {
		case account.exhausted:
		case account.made < heuristic.Rounds:
			if order, ready := s.openingRound(); ready {
				orders = append(orders, order)
			}
		case float64(account.work) < due:
			for range min(1+account.made/growth, mostAtOnce) {
				orders = append(orders, s.round(h))
			}
		}
	}
	return orders
}

// Widen orders a task that replaces so many lists by their children.
func (s *Schedule) Widen(lists int) Order {
	return s.reserve(Order{Kind: Sift, Budget: int64(lists), Shallow: true})
}

// CutUp lets the tree go on for a little, so that the work left is in many small pieces.
// The errors in the estimated sizes of a part's boxes then average out.
func (s *Schedule) CutUp(parts int) {
	const (
		nodesPerPart      = 2048
		leastNodesPerPart = 4 // or the parts would get next to nothing
		mostShare         = 1.0 / 4
		mostNodes         = 1 << 20
		// Few and short tasks keep close to the selector's order.
		maxTasks  = 4
		taskNodes = 256
	)
	affordable := splitEffort / float64(fullNodeWork*s.params.Effort)
	nodes := min(nodesPerPart*float64(parts), mostShare*s.NodesLeft(), affordable, mostNodes)
	s.Allow(math.MaxUint64, max(int64(nodes), leastNodesPerPart*int64(parts)))
	s.params.Search.Tasks = min(cmp.Or(s.params.Search.Tasks, maxTasks), maxTasks)
	s.params.TaskNodes = min(s.params.TaskNodes, taskNodes)
	s.Paused = false
}
