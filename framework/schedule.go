package framework

import (
	"context"
	"time"
)

// A schedule divides a run's work between tree, heuristics and estimates. It
// counts work in nodes and sorts, never in time, to keep runs repeatable.
type schedule struct {
	merged    int
	finished  bool
	paused    bool  // no new tasks are made
	treeTasks int   // under way
	reserved  int64 // their budgets
	treeTime  time.Duration
	opening   int // rounds under way that must end before the tree starts
	rounds    []rounds
	forecast  forecast
}

// rounds is the account of one heuristic.
type rounds struct {
	made, merged int64
	whole        int64 // the rounds before the first that was cut short
	work         int64
	exhausted    bool
}

// A forecast is the latest estimate of the tree's size.
type forecast struct {
	total    float64 // nodes, done and to do; 0 if unknown
	residual float64 // of the incumbent that it assumed
	due      int64   // the node count at which the next one is due
	pending  bool
	base     int64 // the node count when the pending one was sampled
	spent    int64 // nodes bounded by all estimates
}

const (
	// nodeWork is the cost of a node, in sorts.
	nodeWork = 4
	// heuristicLead caps a heuristic's work at this multiple of the tree's.
	heuristicLead = 9
	// staleResidual is the fall in the incumbent's residual that voids a forecast.
	staleResidual = 0.7
	// estimateShare is the work for estimates, as a share of the tree's.
	estimateShare = 0.02
	// leastSample is the fewest boxes per level that give a usable estimate.
	leastSample = 16
)

// fill makes tasks until the window is full or nothing is ready.
func (r *run) fill(ctx context.Context) {
	s := &r.schedule
	// The window widens gradually, since its tasks miss each other's improvements.
	width := 4 + s.merged/4
	if r.search.Tasks > 0 {
		width = min(width, r.search.Tasks)
	}
	for len(r.window) < width && ctx.Err() == nil && r.err == nil && !s.finished && !s.paused {
		if r.makeOpeningRound() {
			continue
		}
		if s.opening > 0 {
			return
		}
		waiting := r.selected.len()+r.dived.len() > 0
		allowed := r.search.NodeLimit == 0 || r.nodes+s.reserved < r.search.NodeLimit
		switch {
		case s.treeTasks == 0 && (!waiting || !allowed) || r.cutoff(r.best) <= 0:
			r.finish()
		case r.makeEstimate() || r.makeSharedRound():
		case waiting && allowed:
			r.makeTreeTask(ctx, width)
		default:
			return
		}
	}
}

// finish ends the search. Tasks still under way are of no more use.
func (r *run) finish() {
	r.schedule.finished = true
	r.stop()
}

func (r *run) makeRound(h int) {
	account := &r.schedule.rounds[h]
	t := r.newTask(roundTask)
	t.heuristic, t.round = h, account.made
	account.made++
}

func (r *run) makeOpeningRound() bool {
	for h, account := range r.schedule.rounds {
		if account.made < r.schedules[h].Rounds && !account.exhausted && (r.cutoff(r.best) > 0 || len(r.config.Bounds) == 0) {
			r.makeRound(h)
			r.schedule.opening++
			return true
		}
	}
	return false
}

// makeSharedRound gives a heuristic its share of the whole tree as early as it
// can. A weak incumbent makes the tree look huge, so heuristics then get most
// of the work; so they do when a proof is out of reach.
func (r *run) makeSharedRound() bool {
	done, left := nodeWork*float64(r.nodes), nodeWork*r.nodesLeft()
	for h, account := range r.schedule.rounds {
		if account.exhausted || account.made > 0 && account.merged == 0 {
			continue
		}
		perRound := float64(account.work) / float64(max(1, account.merged))
		share := r.schedules[h].Share
		due := min(share*(done+left), heuristicLead*done)
		if left == 0 { // no forecast: most trees are many times their first part
			due = min(heuristicLead*share, 1) * done
		}
		if perRound*float64(account.made+1) < due {
			r.makeRound(h)
			return true
		}
	}
	return false
}

// levels is roughly the number of levels that hold most of the tree.
func (p *plan) levels() int64 { return int64(6 * p.Dim()) }

func (r *run) makeEstimate() bool {
	f := &r.schedule.forecast
	stale := f.total > 0 && r.best.residual < staleResidual*f.residual
	if f.pending || r.nodes < f.due && !stale {
		return false
	}
	// The heuristics' work counts too, or a run that they dominate would never
	// learn that its tree has become small.
	work := r.nodes
	for _, account := range r.schedule.rounds {
		work += account.work / nodeWork
	}
	size := (int64(estimateShare*float64(work)) - f.spent) / (2 * r.levels())
	if size < leastSample {
		return false
	}
	r.makeForecast(min(size, 4096))
	return true
}

// makeForecast makes an estimate that keeps so many boxes per level.
func (r *run) makeForecast(size int64) {
	t := r.newTask(estimateTask)
	t.budget = size
	r.sampleOpen(t)
	f := &r.schedule.forecast
	f.pending, f.base, f.due = true, r.nodes, r.nodes+r.nodes/2
}

// nodesLeft returns the forecast of the nodes to come, or 0 without one.
func (r *run) nodesLeft() float64 {
	f := r.schedule.forecast
	if f.total == 0 || r.best.residual < staleResidual*f.residual {
		return 0
	}
	return max(f.total-float64(r.nodes), 0.01*float64(r.nodes))
}

func (r *run) makeTreeTask(ctx context.Context, width int) {
	s := &r.schedule
	t := r.newTask(treeTask)
	t.budget, t.room = r.taskNodes, r.maxOpen/(2*width)
	if r.search.TaskNodes == 0 {
		t.budget = min(t.budget, max(int64(min(4*r.batch, 256)), r.nodes/int64(2*width)))
	}
	if limit := r.search.NodeLimit; limit > 0 {
		t.budget = min(t.budget, limit-r.nodes-s.reserved)
	}
	from := r.selected
	if r.dived.len() > 0 {
		from = r.dived
	}
	// Leave boxes for the window's other free places.
	free := width - len(r.window) + 1
	count := max(1, min(from.len()/(free+1), int(t.budget/4)))
	r.selecting(ctx, 0, func() error { return from.pop(ctx, count, r.cutoff(r.best), &t.boxes) })
	// Tasks take boxes in order of arrival, and the first to be popped counts as newest.
	t.boxes.reverse()
	s.treeTasks, s.reserved = s.treeTasks+1, s.reserved+t.budget
}

// account books a merged task.
func (r *run) account(t *task) {
	s := &r.schedule
	s.merged++
	switch t.kind {
	case treeTask:
		s.treeTasks, s.reserved, s.treeTime = s.treeTasks-1, s.reserved-t.budget, s.treeTime+t.elapsed
	case roundTask:
		account := &s.rounds[t.heuristic]
		account.merged, account.work = account.merged+1, account.work+t.work
		account.exhausted = account.exhausted || t.exhausted
		if !t.cut && t.round == account.whole {
			account.whole++
		}
		if t.round < r.schedules[t.heuristic].Rounds {
			s.opening--
		}
	case estimateTask:
		f := &s.forecast
		f.pending, f.spent = false, f.spent+t.nodes
		if t.size > 0 && !t.cut {
			f.total, f.residual = bounded(float64(f.base)+t.size), t.best.residual
		}
	}
}
