package search

import (
	"context"
	"math"
	"time"

	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
)

// fullNodeWork is the cost of a usual node, in sorts.
const fullNodeWork = 4

// nodeWork is the mean cost of this run's nodes, as it was measured. With several
// responses an assignment is nearly all of it, and most nodes may do without one.
func (s *state) nodeWork() float64 {
	if s.params.reduction.Responses == 1 {
		// What comes with the sort counts less with many rows, and more with many columns.
		const leastWork, effortOfOverhead, usualColumns = 1.5, 300, 7
		work := min(leastWork+effortOfOverhead/float64(s.params.effort), fullNodeWork)
		return work * min(max(float64(s.params.dim())/usualColumns, 1), 2)
	}
	const leastShare = 1e-3
	share := float64(s.schedule.assignments+1) / float64(s.schedule.treeNodes+1)
	return fullNodeWork * min(max(share, leastShare), 1)
}

// A schedule divides a run's work between tree, heuristics and forecasts. It
// counts work in nodes and sorts, never in time, to keep runs repeatable.
type schedule struct {
	// Each turn sets these.
	nodeLimit int64  // on the nodes of all runs
	tasksLeft uint64 // to be made

	// These start as configured. Splitting a checkpoint changes them.
	maxTasks  int   // under way at once; 0 is no limit
	taskNodes int64 // the most in one task

	paused   bool // no new tasks are made
	finished bool // there is nothing left to do, or the node limit allows no more
	merged   int  // tasks so far

	treeTasks int           // under way
	reserved  int64         // the sum of their budgets
	treeTime  time.Duration // of the merged ones
	// These are of the merged ones in this run.
	treeNodes, assignments int64

	openingRounds int            // under way; they must end before the tree starts
	rounds        []roundAccount // by heuristic; empty if there is nothing for them to find
	forecast      forecast
	stall         stall
}

func newSchedule(p *searchParams) schedule {
	sched := schedule{tasksLeft: math.MaxUint64, maxTasks: p.config.Search.Tasks, taskNodes: p.taskNodes}
	if !p.needsNoSearch() {
		sched.rounds = make([]roundAccount, len(p.heuristics))
	}
	return sched
}

// width is the most tasks under way. It grows gradually, since such tasks miss
// each other's improvements, and each holds boxes of its own.
func (sched *schedule) width() int {
	const firstWidth, mergesPerPlace = 4, 8
	width := firstWidth + sched.merged/mergesPerPlace
	if sched.maxTasks > 0 {
		return min(width, sched.maxTasks)
	}
	return width
}

func (sched *schedule) goesOn() bool { return !sched.finished && !sched.paused && sched.tasksLeft > 0 }

// makeTasks fills the window, as far as anything is ready.
func (s *state) makeTasks(ctx context.Context) {
	sched := &s.schedule
	for len(s.tasks.window) < sched.width() && ctx.Err() == nil && s.err == nil && sched.goesOn() {
		if s.makeOpeningRound() {
			continue
		}
		if sched.openingRounds > 0 {
			return
		}
		if s.makeRoundUnlessStalled() {
			continue
		}
		withinLimit := s.nodes+sched.reserved < sched.nodeLimit
		treeReady := s.open.len() > 0 && withinLimit
		if sched.treeTasks == 0 && !treeReady || s.cutoff() <= 0 {
			sched.finished = true
			s.cancel() // tasks still under way are of no more use
			return
		}
		if s.makeForecastIfDue() || s.makeRoundIfDue() {
			continue
		}
		if !treeReady {
			return
		}
		s.makeTreeTask(ctx)
	}
}

func (s *state) makeTreeTask(ctx context.Context) {
	// Each task's buffers hold a few times the boxes that it starts with.
	const leastNodesPerBox, mostBoxes = 4, 1024
	sched := &s.schedule
	t := s.newTask(treeTask)
	t.budget = s.nextBudget()
	t.firstID = s.reserveIDs(t.budget)
	t.room = s.maxOpen() / (2 * sched.width())

	// Leave boxes for the window's other free places, and for the next task to be made.
	sharers := sched.width() - len(s.tasks.window) + 2
	most := min(int(t.budget/leastNodesPerBox), max(mostBoxes, 4*s.params.batch))
	count := max(1, min(s.open.next().len()/sharers, most))
	boxlist.Grow(&t.boxes, count)
	s.callSelector(ctx, 0, func() error { return s.open.next().pop(ctx, count, s.cutoff(), &t.boxes, s.tree) })
	s.publish(s.tree)
	// Tasks take boxes in order of arrival, and the first to be popped counts as newest.
	boxlist.Reverse(&t.boxes)

	sched.treeTasks++
	sched.reserved += t.budget
}

// nextBudget keeps tasks short while the tree is young, so that a small tree is
// shared among threads too.
func (s *state) nextBudget() int64 {
	const firstBatches, mostAtFirst = 4, 256
	sched := &s.schedule
	budget := sched.taskNodes
	if s.params.config.Search.TaskNodes == 0 {
		first := int64(min(firstBatches*s.params.batch, mostAtFirst))
		budget = min(budget, max(first, s.nodes/int64(2*sched.width())))
		budget += budget % 2 // or the task would leave one half of a box unbounded
	}
	return min(budget, sched.nodeLimit-s.nodes-sched.reserved)
}

// account books a merged task.
func (s *state) account(t *task) {
	sched := &s.schedule
	sched.merged++
	switch t.kind {
	case treeTask:
		sched.treeTasks--
		sched.reserved -= t.budget
		sched.treeTime += t.elapsed
		sched.treeNodes += t.nodes
		if len(t.tallies) > 0 { // it has run
			sched.assignments += t.tallies[lapSlot].items
		}
	case roundTask:
		s.accountRound(t)
	case sampleTask:
		sched.forecast.account(t, s.params.toBeat(t.best))
	}
}
