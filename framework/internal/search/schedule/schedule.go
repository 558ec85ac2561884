// Package schedule divides a run's work between the tree, the heuristics and forecasts.
// It counts work in nodes and sorts, never in time, to keep runs repeatable.
package schedule

import (
	"cmp"
	"math"
	"time"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/model"
)

// A Kind is what a task does.
type Kind int

// The kinds of task.
const (
	Tree   Kind = iota // explore some boxes
	Round              // run one round of a heuristic
	Sample             // estimate the tree below a weighted sample of boxes and lists
	Sift               // examine some lists
)

// IsProof reports whether such a task holds a piece of the proof.
func (k Kind) IsProof() bool { return k == Tree || k == Sift }

// An Order says which task to make.
type Order struct {
	Kind       Kind
	Budget     int64 // the most nodes to bound
	Heuristic  int   // of a round
	Round      int64 // its number
	SampleSize int   // boxes kept on each level

	// A sample also sizes these ways from their beginning, and takes a box for so many sorts.
	Challengers [Ways]bool
	NodeWork    float64
	// Shallow has each list examined once, so that their number grows.
	Shallow bool
}

// An Outcome is what the schedule learns from a task.
type Outcome struct {
	Nodes, Assignments int64
	Sifted             int64              // the lists among the nodes
	SiftWork           float64            // theirs, in sorts
	RoundBest          *pairing.Candidate // of a round, even if it beats nothing; without its pairing
	Work               int64              // of a round, in sorts
	Exhausted          bool               // the heuristic has no more rounds
	Conclusive         bool               // as in contract.Proposals
	Rest               Size               // a sample's estimate
	Fresh              [Ways]Size         // of its challengers
	ToBeat             float64            // the residual that the task ended with
	Elapsed            time.Duration
	CutShort           bool // the context ended before the task did
}

// Params are what a schedule goes by.
type Params struct {
	Search     model.Search
	HasBounds  bool
	Heuristics []Heuristic
	Policy     Policy
	// Effort is the rough cost of one assignment problem, where a sort costs its rows.
	Effort, Dim, Responses int
	Batch                  int   // boxes that are split at a time
	TaskNodes              int64 // the most nodes in a task
	// Dense says that a pairing takes a matrix of costs.
	Dense bool
	// Budget, unless it is 0, ends the run once it has Spent so much.
	Budget int64
}

// A Heuristic is one that is configured, under its full name.
type Heuristic struct {
	contract.Schedule
	Name string
	// Idle says that it gets no rounds, since they would do nothing.
	Idle bool
}

// Standing is how far a search has come.
type Standing interface {
	// Cutoff is the residual that a box must be able to beat, and ToBeat the least so far in any case.
	Cutoff() float64
	ToBeat() float64
	Incumbent() *pairing.Candidate
	// HasClearWinner reports whether clearly different fits have been met, and none comes near the incumbent.
	HasClearWinner() bool
}

// A Schedule hands out orders, and is told their outcomes in the same order.
type Schedule struct {
	// Nodes counts the tree's, and Sifted the lists among them, those of earlier runs included.
	Nodes, Sifted int64
	// Paused says that Next gives no orders.
	Paused bool
	// Finished says that there is nothing left to do, or the node limit allows no more.
	Finished bool

	params   Params
	standing Standing
	// Each turn sets these.
	nodeLimit int64
	tasksLeft uint64

	merged    int           // tasks so far
	treeTasks int           // under way, the sieve's included
	reserved  int64         // the sum of their budgets
	treeTime  time.Duration // of the merged ones
	siftWork  float64       // of the Sifted, in sorts
	// These are of the merged ones in this run.
	treeNodes, assignments int64

	openingOrder  []int          // of the heuristics
	openingRounds int            // under way; they must end before the tree starts
	rounds        []roundAccount // by heuristic
	forecast      forecast
	stall         stall
	course        course
}

// New returns the schedule of a search that has not begun.
func New(params Params, standing Standing) Schedule {
	s := Schedule{params: params, standing: standing, openingOrder: inOpeningOrder(params.Heuristics)}
	for _, heuristic := range params.Heuristics {
		s.rounds = append(s.rounds, roundAccount{exhausted: heuristic.Idle})
	}
	return s
}

// Allow begins a turn of so many more tasks and nodes.
func (s *Schedule) Allow(tasks uint64, nodes int64) {
	s.tasksLeft = tasks
	s.nodeLimit = s.Nodes + min(nodes, math.MaxInt64-s.Nodes)
}

// Width is the most tasks under way. It grows gradually, since such tasks miss
// each other's improvements, and each holds boxes of its own.
func (s *Schedule) Width() int {
	const firstWidth, mergesPerPlace = 4, 8
	width := firstWidth + s.merged/mergesPerPlace
	if s.params.Search.Tasks > 0 {
		return min(width, s.params.Search.Tasks)
	}
	return width
}

// Next returns the next order, if one is ready, given the tasks under way and whether any box or list waits.
func (s *Schedule) Next(underWay int, boxesWait, listsWait bool) (Order, bool) {
	if underWay >= s.Width() || s.Finished || s.Paused || s.tasksLeft == 0 {
		return Order{}, false
	}
	order, ready := s.choose(boxesWait, listsWait)
	if ready {
		s.tasksLeft--
	}
	return order, ready
}

func (s *Schedule) choose(boxesWait, listsWait bool) (Order, bool) {
	isSpent := s.params.Budget > 0 && s.Spent() >= float64(s.params.Budget)
	if isSpent || !s.params.HasBounds && s.params.Search.Stall > 0 && s.hasStalled() {
		s.Finished = s.treeTasks == 0 // a finished search drops its tasks, which must not hold any boxes
		return Order{}, false
	}
	if order, due := s.openingRound(); due || s.openingRounds > 0 {
		return order, due
	}
	if order, due := s.roundUnlessStalled(); due {
		return order, true
	}
	treeReady := (boxesWait || listsWait) && s.Nodes+s.reserved < s.nodeLimit
	if s.treeTasks == 0 && !treeReady || s.standing.Cutoff() <= 0 {
		s.Finished = true
		return Order{}, false
	}
	if s.course.turning {
		return Order{}, false
	}
	if order, due := s.forecastIfDue(); due {
		return order, true
	}
	if order, due := s.roundIfDue(); due || !treeReady {
		return order, due
	}
	order := Order{Kind: Sift, Budget: s.nextBudget()}
	if boxesWait {
		order.Kind = Tree
	}
	return s.reserve(order), true
}

// reserve books a task of the tree or the sieve as under way.
func (s *Schedule) reserve(order Order) Order {
	s.course.sunkResidual = cmp.Or(s.course.sunkResidual, s.standing.ToBeat())
	s.treeTasks++
	s.reserved += order.Budget
	return order
}

// nextBudget keeps tasks short while the tree is young, so that a small tree is
// shared among threads too.
func (s *Schedule) nextBudget() int64 {
	const firstBatches, mostAtFirst = 4, 256
	budget := s.params.TaskNodes
	if s.params.Search.TaskNodes == 0 {
		first := int64(min(firstBatches*s.params.Batch, mostAtFirst))
		budget = min(budget, max(first, s.Nodes/int64(2*s.Width())))
		budget += budget % 2 // or the task would leave one half of a box unbounded
	}
	return min(budget, s.nodeLimit-s.Nodes-s.reserved)
}

// Account books a task that is merged.
func (s *Schedule) Account(order Order, outcome Outcome) {
	s.merged++
	switch order.Kind {
	case Tree, Sift:
		s.treeTasks--
		s.reserved -= order.Budget
		s.treeTime += outcome.Elapsed
		s.treeNodes += outcome.Nodes
		s.assignments += outcome.Assignments
		s.Sifted += outcome.Sifted
		s.siftWork += outcome.SiftWork
	case Round:
		s.accountRound(order, outcome)
	case Sample:
		s.forecast.account(order, outcome)
		s.weighWays(order, outcome)
	}
}

// fullNodeWork is the cost of a usual node, in sorts.
const fullNodeWork = 4

// NodeWork is the mean cost of this run's nodes, as it was measured. With several
// responses an assignment is nearly all of it, and most nodes may do without one.
func (s *Schedule) NodeWork() float64 {
	if s.params.Responses == 1 {
		// What comes with the sort counts less with many rows, and more with many columns.
		const leastWork, effortOfOverhead, usualColumns = 1.5, 300, 7
		work := min(leastWork+effortOfOverhead/float64(s.params.Effort), fullNodeWork)
		return work * min(max(float64(s.params.Dim)/usualColumns, 1), 2)
	}
	const leastShare = 1e-3
	share := float64(s.assignments+1) / float64(s.treeNodes+1)
	return fullNodeWork * min(max(share, leastShare), 1)
}
