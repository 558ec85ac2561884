package framework

import (
	"context"
	"errors"
	"sync"
	"time"
)

// A run hands out tasks and merges what comes back.
//
// Results are merged in the order in which the tasks were made, and a new task
// is made only right after a merge. So every task's input, and with it the
// whole search, is the same however many threads there are. No thread waits
// for another until the window of tasks is full.
type run struct {
	*plan
	meter     // for the selector of the open boxes; its tallies are the run's totals
	lifecycle lifecycle
	observer  func(Progress)
	began     time.Time
	closed    bool

	frozen    *frozen // the data, once a checkpoint needs them
	earlier   history // of the runs that this one goes on from
	lineage   []descent
	elsewhere float64 // bounds the residuals in the boxes that others hold

	mutex   sync.Mutex
	changed *sync.Cond
	stop    context.CancelFunc
	idle    []*worker
	window  []*task // made and not merged, oldest first
	started int     // of those, how many a thread has taken
	spare   []*task
	made    uint64
	err     error
	void    string // the first wrong answer of a plugin

	selected, dived *frontier
	best, proposal  *candidate
	pool            pool
	reach           reach
	dropped         dropped
	nodes           int64
	trace           []Improvement
	schedule        schedule
	reported        report
}

// work runs the search on all threads until it ends or the context does.
func (r *run) work(ctx context.Context) {
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	r.mutex.Lock()
	r.stop = stop
	r.changed = sync.NewCond(&r.mutex)
	r.fill(ctx)
	r.mutex.Unlock()
	var group sync.WaitGroup
	for range r.threads - 1 {
		group.Go(func() { r.serve(ctx) })
	}
	r.serve(ctx)
	group.Wait()
}

func (r *run) serve(ctx context.Context) {
	var w *worker
	r.mutex.Lock()
	defer r.mutex.Unlock()
	for len(r.window) > 0 {
		if r.started == len(r.window) {
			r.changed.Wait()
			continue
		}
		t := r.window[r.started]
		r.started++
		if last := len(r.idle) - 1; w == nil && last >= 0 {
			w, r.idle = r.idle[last], r.idle[:last]
		}
		r.mutex.Unlock()
		w = r.carryOut(ctx, w, t)
		r.mutex.Lock()
		t.done, t.cut = true, ctx.Err() != nil
		r.failIf(t.err)
		for len(r.window) > 0 && r.window[0].done {
			oldest := r.window[0]
			r.window, r.started = r.window[:copy(r.window, r.window[1:])], r.started-1
			r.merge(ctx, oldest)
			r.spare = append(r.spare, oldest)
			r.fill(ctx)
		}
		r.report()
		r.changed.Broadcast()
	}
	if w != nil {
		r.idle = append(r.idle, w)
	}
}

// carryOut runs a task on the thread's worker, which it builds if there is
// none yet. A task that cannot run leaves all its boxes.
func (r *run) carryOut(ctx context.Context, w *worker, t *task) *worker {
	if w == nil && ctx.Err() == nil {
		w, t.err = newWorker(ctx, r.plan)
	}
	if ctx.Err() != nil || t.err != nil {
		t.left.appendAll(&t.boxes)
		return w
	}
	w.run(ctx, t)
	return w
}

func (r *run) failIf(err error) {
	if _, wrong := errors.AsType[wrongAnswer](err); wrong && r.void == "" {
		r.void = err.Error()
	}
	if err != nil && r.err == nil {
		r.err = err
		r.stop()
	}
}

// newTask appends an empty task to the window.
func (r *run) newTask(kind taskKind) *task {
	t := &task{boxes: Boxes{Dim: r.Dim()}, left: Boxes{Dim: r.Dim()}}
	if last := len(r.spare) - 1; last >= 0 {
		t, r.spare = r.spare[last], r.spare[:last]
	}
	t.boxes.Truncate(0)
	t.left.Truncate(0)
	r.made++
	*t = task{kind: kind, seed: mix(mix(uint64(r.search.Seed)) + r.made), best: r.best, dropped: noneDropped(), reach: r.reach.clone(),
		boxes: t.boxes, left: t.left, weights: t.weights[:0], tallies: t.tallies[:0]}
	r.window = append(r.window, t)
	return t
}

// mix is the SplitMix64 finaliser.
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func (r *run) merge(ctx context.Context, t *task) {
	if r.schedule.finished {
		return // a task that was still under way when the tree ended
	}
	for slot, work := range t.tallies {
		r.tallies[slot].add(work)
	}
	if t.kind == treeTask {
		r.nodes += t.nodes
		r.dropped.add(t.dropped)
		r.reach.add(t.reach)
		r.keepOpen(ctx, &t.left)
	}
	r.proposal = better(r.proposal, t.proposal)
	r.improve(t.best)
	r.account(t)
}

// keepOpen stores boxes. Past the memory limit they go on the stack, which is
// served first.
func (r *run) keepOpen(ctx context.Context, boxes *Boxes) {
	into := r.selected
	if r.dived.len() > 0 || into.len()+boxes.Len() > r.maxOpen/2 {
		into = r.dived
	}
	r.selecting(ctx, boxes.Len(), func() error { return into.push(ctx, boxes) })
}

func (r *run) selecting(ctx context.Context, items int, call func() error) {
	r.failIf(unlessStopped(ctx, r.call(selectSlot, items, call)))
}

func (r *run) improve(c *candidate) {
	if c == nil || c == r.best {
		return
	}
	r.pool.offer(&candidate{point: c.point, residual: c.residual})
	if r.best == nil || c.residual < r.best.residual {
		r.best = c
		r.trace = append(r.trace, Improvement{r.seconds(), r.nodes, r.rss(c.residual), c.source})
	}
}

// eachOpen visits every box that is waiting, or is the input of an unmerged task.
func (r *run) eachOpen(visit func(boxes *Boxes, i int)) {
	r.selected.each(visit)
	r.dived.each(visit)
	for _, t := range r.window {
		for i := 0; t.kind == treeTask && i < t.boxes.Len(); i++ {
			visit(&t.boxes, i)
		}
	}
}

// lowestOpen returns the least lower bound of the open boxes, capped at the
// cutoff, and their number.
func (r *run) lowestOpen() (lowest float64, count int) {
	lowest = r.cutoff(r.best)
	r.eachOpen(func(boxes *Boxes, i int) { lowest, count = min(lowest, boxes.Info[i].Lower), count+1 })
	return lowest, count
}

func (r *run) close() error {
	r.closed = true
	errs := []error{r.lifecycle.close()}
	for _, w := range r.idle {
		errs = append(errs, w.lifecycle.close())
	}
	return errors.Join(append(errs, closeSlots(r.slots))...)
}
