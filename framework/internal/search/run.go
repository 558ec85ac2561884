package search

import (
	"context"
	"sync"

	"github.com/ccvmin/ccvmin/framework/internal/search/schedule"
	"github.com/ccvmin/ccvmin/framework/internal/search/worker"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// runTasks works on all threads, and returns when the window is empty. It lets go of the mutex meanwhile.
func (e *engine) runTasks(ctx context.Context) {
	ctx, e.cancel = context.WithCancel(ctx)
	defer e.cancel()
	e.makeTasks(ctx)
	var threads sync.WaitGroup
	for range e.crew.threads - 1 {
		threads.Go(func() { e.locked(func() { e.serve(ctx) }) })
	}
	e.serve(ctx)
	e.mutex.Unlock()
	defer e.mutex.Lock()
	threads.Wait()
}

func (e *engine) locked(work func()) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	work()
}

// serve is one thread. It holds the mutex except while it carries out a task or
// waits for one, and it waits only when the window of tasks is full.
func (e *engine) serve(ctx context.Context) {
	var w *worker.Worker
	for len(e.tasks.window) > 0 {
		t := e.tasks.take()
		if t == nil {
			e.changed.Wait()
			continue
		}
		if t.Kind == schedule.Tree {
			t.Tree = e.tree.Lend()
		}
		if w == nil {
			w, _ = numeric.TakeLast(&e.crew.idle)
		}
		isNew, firstLesson := w == nil && ctx.Err() == nil, e.crew.lessons.First
		e.mutex.Unlock()
		if isNew {
			w, t.Err = worker.New(ctx, e.params, firstLesson)
		}
		if ctx.Err() == nil && t.Err == nil {
			w.Run(ctx, t)
		} else {
			t.Decline()
		}
		e.mutex.Lock()
		if isNew {
			e.crew.lessons.Built(1)
		}
		t.Done, t.CutShort = true, ctx.Err() != nil
		e.failIf(t.Err)
		e.mergeInOrder(ctx)
		e.tell()
		e.changed.Broadcast()
	}
	if w != nil {
		e.crew.idle = append(e.crew.idle, w)
	}
}

// mergeInOrder merges the oldest tasks for as long as they are done, and makes new ones after each.
func (e *engine) mergeInOrder(ctx context.Context) {
	for t := e.tasks.removeOldest(); t != nil; t = e.tasks.removeOldest() {
		e.merge(ctx, t)
		e.tasks.recycle(t)
		e.makeTasks(ctx)
	}
}
