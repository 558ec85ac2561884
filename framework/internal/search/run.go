package search

import (
	"context"
	"errors"
	"math"
	"sync"

	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
)

// A turn is what a case may do before the next one goes on.
type turn struct {
	tasks uint64
	nodes int64
	// rss bounds that of the best fit in the other cases.
	rss float64
}

// run searches on all threads for one turn, and returns the nodes that it took.
func (e *engine) run(ctx context.Context, t turn) (nodes int64) {
	s, unlock := e.lock()
	defer unlock()
	before := s.nodes
	s.hearOf(t.rss)
	s.schedule.nodeLimit = s.nodes + min(t.nodes, math.MaxInt64-s.nodes)
	s.schedule.tasksLeft = t.tasks
	e.runTasks(ctx)
	s.schedule.tasksLeft = math.MaxUint64
	return s.nodes - before
}

// hearOf lowers the cutoff to that of a better fit in another case.
func (s *state) hearOf(rss float64) {
	p := s.params
	if residual := p.reduction.Residual(rss); residual < p.toBeat(s.found.Best) && p.rangeTarget == nil {
		p.elsewhere = residual
		// This case's own best fit no longer says how much its excluded boxes prove.
		s.unresolved.Precision = min(s.unresolved.Precision, s.cutoff())
	}
}

// finished reports whether the search came to its end or its node limit.
func (e *engine) finished() bool {
	s, unlock := e.lock()
	defer unlock()
	return s.schedule.finished
}

// endRun follows the last turn.
func (e *engine) endRun(ctx context.Context) {
	s, unlock := e.lock()
	defer unlock()
	if s.tree != nil {
		s.eachOpen(s.publishWaiting)
	}
	s.outOfTime = errors.Is(ctx.Err(), context.DeadlineExceeded)
}

// runTasks returns when the window is empty. The mutex must be held, and is let
// go for the threads meanwhile.
func (e *engine) runTasks(ctx context.Context) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	e.state.cancel = cancel
	e.state.makeTasks(ctx)

	e.mutex.Unlock()
	defer e.mutex.Lock()
	var threads sync.WaitGroup
	for range e.params.threads - 1 {
		threads.Go(func() { e.serve(ctx) })
	}
	e.serve(ctx)
	threads.Wait()
}

// serve is one thread. It holds the mutex except while it carries out a task or
// waits for one, and it waits only when the window of tasks is full.
func (e *engine) serve(ctx context.Context) {
	s, unlock := e.lock()
	defer unlock()
	var w *worker
	for len(s.tasks.window) > 0 {
		t := s.tasks.take()
		if t == nil {
			e.changed.Wait()
			continue
		}
		if s.tree != nil && t.kind == treeTask {
			t.tree = s.tasks.lendLog(e.params)
		}
		if w == nil {
			w, _ = takeLast(&s.idle)
		}
		isNew, firstLesson := w == nil && ctx.Err() == nil, s.lessons.first

		e.mutex.Unlock()
		if isNew {
			w, t.err = newWorker(ctx, e.params, firstLesson)
		}
		carryOut(ctx, w, t)
		e.mutex.Lock()

		if isNew {
			s.lessons.workerBuilt()
		}
		t.done = true
		t.cutShort = ctx.Err() != nil
		s.failIf(t.err)
		s.mergeInOrder(ctx)
		s.tell(e.options.Observer)
		e.changed.Broadcast()
	}
	if w != nil {
		s.idle = append(s.idle, w)
	}
}

// mergeInOrder merges the oldest tasks for as long as they are done, and makes
// new ones after each.
func (s *state) mergeInOrder(ctx context.Context) {
	for t := s.tasks.removeOldest(); t != nil; t = s.tasks.removeOldest() {
		s.merge(ctx, t)
		s.tasks.recycle(t)
		s.makeTasks(ctx)
	}
}

// carryOut runs a task on the thread's worker. One that cannot run leaves all its boxes.
func carryOut(ctx context.Context, w *worker, t *task) {
	if ctx.Err() != nil || t.err != nil {
		boxlist.AppendAll(&t.left, &t.boxes)
		return
	}
	w.run(ctx, t)
}

// unlessStopped drops an error that only says that the context has ended.
func unlessStopped(ctx context.Context, err error) error {
	if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
		return nil
	}
	return err
}
