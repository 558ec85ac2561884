package search

import (
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/search/roster"
	"github.com/ccvmin/ccvmin/framework/internal/search/schedule"
	"github.com/ccvmin/ccvmin/framework/internal/search/worker"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// A queue holds the tasks that are made and not yet merged.
type queue struct {
	window     []*worker.Task // the oldest first
	started    int            // of those, how many a thread has taken
	spare      []*worker.Task // merged ones, for their buffers
	spareLefts []contract.Boxes
	made       uint64 // in this run and those before it
}

// add appends a task to the window, and gives it its seed and buffers.
func (q *queue) add(task worker.Task, dim int, seed int64) *worker.Task {
	t, found := numeric.TakeLast(&q.spare)
	if !found {
		t = new(worker.Task)
	}
	q.made++
	task.Seed = numeric.Mix(numeric.Mix(uint64(seed)) + q.made)
	task.Boxes, task.Weights = t.Boxes, t.Weights[:0]
	task.Account = roster.Work{Plugins: t.Account.Plugins[:0], Counts: t.Account.Counts[:0]}
	task.Boxes.Dim, task.Left.Dim = dim, dim
	task.Boxes.Truncate(0)
	*t = task
	q.window = append(q.window, t)
	return t
}

// take returns the oldest task that no thread has taken, or nil. Only now does it
// get a buffer for its output, so that a few of those serve the whole window.
func (q *queue) take() *worker.Task {
	if q.started == len(q.window) {
		return nil
	}
	t := q.window[q.started]
	q.started++
	if buffer, found := numeric.TakeLast(&q.spareLefts); found {
		t.Left = buffer
	}
	return t
}

// removeOldest returns the oldest task if it is done, or else nil.
func (q *queue) removeOldest() *worker.Task {
	if len(q.window) == 0 || !q.window[0].Done {
		return nil
	}
	oldest := q.window[0]
	q.window = slices.Delete(q.window, 0, 1)
	q.started--
	return oldest
}

// heldBoxes yields the input of each tree task. Until the task is merged, those boxes count as open.
func (q *queue) heldBoxes(yield func(*contract.Boxes) bool) {
	for _, t := range q.window {
		if t.Kind == schedule.Tree && !yield(&t.Boxes) {
			return
		}
	}
}

// heldLists is heldBoxes for the sieve's tasks.
func (q *queue) heldLists(yield func([]contract.List) bool) {
	for _, t := range q.window {
		if t.Kind == schedule.Sift && !yield(t.Lists) {
			return
		}
	}
}

func (q *queue) recycle(t *worker.Task) {
	t.Left.Truncate(0)
	q.spareLefts = append(q.spareLefts, t.Left)
	if t.Kind != schedule.Sample { // whose buffers are far larger than other tasks need
		q.spare = append(q.spare, t)
	}
}
