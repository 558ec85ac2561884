package schedule

import (
	"math"
	"slices"
	"testing"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
)

// standing has one fit that never changes.
type standing struct{ cutoff float64 }

func (s standing) Cutoff() float64 { return s.cutoff }
func (s standing) ToBeat() float64 { return s.cutoff }
func (s standing) Incumbent() *pairing.Candidate {
	return &pairing.Candidate{Point: []float64{1}, Residual: s.cutoff}
}

func newSchedule(cutoff float64, nodes int64, heuristics ...Heuristic) *Schedule {
	params := Params{HasBounds: true, Heuristics: heuristics, Effort: 100, Dim: 3, Responses: 1, Batch: 8, TaskNodes: 1000}
	s := New(params, standing{cutoff})
	s.Allow(math.MaxUint64, nodes)
	return &s
}

// fill returns the orders until none is ready.
func fill(s *Schedule) (orders []Order) {
	for order, ready := s.Next(0, true, false); ready; order, ready = s.Next(len(orders), true, false) {
		orders = append(orders, order)
	}
	return orders
}

func TestTheTreeWaitsForTheOpeningRoundsAndQuickTriesComeFirst(t *testing.T) {
	s := newSchedule(0.1, 1000, Heuristic{Schedule: contract.Schedule{Rounds: 1, Share: 0.1}}, Heuristic{Schedule: contract.Schedule{Rounds: 2}})
	opening := fill(s)
	if want := []Order{{Kind: Round, Heuristic: 1}, {Kind: Round, Heuristic: 1, Round: 1}, {Kind: Round}}; !slices.Equal(opening, want) {
		t.Fatalf("got %+v", opening)
	}
	for _, order := range opening {
		s.Account(order, Outcome{Work: 1})
	}
	if next := fill(s); len(next) != s.Width() || next[0].Kind != Tree {
		t.Errorf("then come %+v", next)
	}
}

func TestTheBudgetsAddUpToTheNodeLimit(t *testing.T) {
	const limit = 1001
	s := newSchedule(0.1, limit)
	for !s.Finished {
		for _, order := range fill(s) {
			s.Nodes += order.Budget
			s.Account(order, Outcome{Nodes: order.Budget})
		}
	}
	if s.Nodes != limit {
		t.Errorf("it ends after %d nodes", s.Nodes)
	}
}

func TestAnExactFitEndsTheSearchAtOnce(t *testing.T) {
	s := newSchedule(0, 1000, Heuristic{Schedule: contract.Schedule{Rounds: 1}})
	if orders := fill(s); len(orders) > 0 || !s.Finished {
		t.Errorf("got %+v", orders)
	}
}

func TestARoundThatWasCutShortIsOrderedAgainInTheNextRun(t *testing.T) {
	heuristic := Heuristic{Schedule: contract.Schedule{Rounds: 3}, Name: "ub-mine"}
	s := newSchedule(0.1, 1000, heuristic)
	for i, order := range fill(s) {
		s.Account(order, Outcome{CutShort: i == 1})
	}
	next := newSchedule(0.1, 1000, heuristic)
	next.Restore(0, 0, s.Pace())
	if orders := fill(next); len(orders) != 2 || orders[0].Round != 1 {
		t.Errorf("got %+v", orders)
	}
}

func (standing) HasClearWinner() bool { return false }

func TestASieveThatOverrunsItsForecastIsSampledAgain(t *testing.T) {
	for lists, want := range map[float64]Kind{30_000: Sift, 10_000: Sample} {
		s := newSchedule(0.1, math.MaxInt64)
		s.params.Policy, s.course.way = IfCheaper, BySieve
		s.Nodes, s.forecast.spent = 20_000, 1000 // which leaves nothing for a regular sample
		s.forecast.set(0, Size{Lists: lists, ListWork: lists}, 1, 0.1)
		if order, _ := s.Next(0, false, true); order.Kind != want {
			t.Errorf("with a forecast of %g lists: got %+v", lists, order)
		}
	}
}
