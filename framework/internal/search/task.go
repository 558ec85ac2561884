package search

import (
	"slices"
	"time"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/ranges"
	"github.com/ccvmin/ccvmin/framework/internal/verdict"
)

type taskKind int

const (
	treeTask   taskKind = iota // explore some boxes
	roundTask                  // run one round of a heuristic
	sampleTask                 // estimate the tree below a weighted sample of boxes
)

// A task is the unit of work. What comes out of it depends only on what goes
// in, never on the thread that runs it.
type task struct {
	// What goes in.
	kind        taskKind
	seed        uint64
	known       *pairing.Candidate // for verifying
	nodesBefore int64              // of the whole search
	lastLesson  *lesson            // that its plugins are to know
	boxes       contract.Boxes
	firstID     int64     // for its first child
	budget      int64     // the most nodes to bound
	room        int       // open boxes allowed before the task dives
	heuristic   int       // of a round
	round       int64     // its number
	weights     []float64 // of the boxes in a sample
	sampleSize  int       // boxes kept on each level

	// What goes in, and comes out improved.
	best     *pairing.Candidate
	extremes ranges.Extremes

	// What comes out.
	left       contract.Boxes // still open at the end
	nodes      int64
	unresolved verdict.Unresolved
	proposal   *pairing.Candidate // as in verdict.Findings
	roundBest  *pairing.Candidate // of a round, even if it beats nothing; without its pairing
	work       int64              // of a round, in sorts
	exhausted  bool               // the heuristic has no more rounds
	treeSize   float64            // a sample's estimate, in nodes
	tallies    []tally            // by slot
	counts     []int64            // as in pluginCaller
	lessons    []*lesson
	mostData   int // as in state
	tree       *treeLog
	elapsed    time.Duration
	err        error

	// These are set under the mutex.
	done     bool
	cutShort bool // the context ended before the task did
}

// A taskQueue holds the tasks that are made and not yet merged.
type taskQueue struct {
	window     []*task // the oldest first
	started    int     // of those, how many a thread has taken
	spare      []*task // merged ones, for their buffers
	spareLefts []contract.Boxes
	spareLogs  []*treeLog
	made       uint64 // in this run and those before it
}

// newTask appends a task to the window, with what every kind needs.
func (s *state) newTask(kind taskKind) *task {
	q := &s.tasks
	t, found := takeLast(&q.spare)
	if !found {
		t = new(task)
	}
	q.made++
	s.schedule.tasksLeft--
	t.boxes.Dim = s.params.dim()
	t.boxes.Truncate(0)
	*t = task{
		kind:        kind,
		seed:        mix(mix(uint64(s.params.config.Search.Seed)) + q.made),
		known:       s.known,
		nodesBefore: s.nodes,
		lastLesson:  s.lessons.last,
		best:        s.found.Best,
		extremes:    s.extremes.Clone(),
		unresolved:  verdict.AllResolved(),
		boxes:       t.boxes,
		left:        contract.Boxes{Dim: s.params.dim()},
		weights:     t.weights[:0],
		tallies:     t.tallies[:0],
		counts:      t.counts[:0],
	}
	q.window = append(q.window, t)
	return t
}

// take returns the oldest task that no thread has taken, or nil. Only now does it
// get a buffer for its output, so that a few of those serve the whole window.
func (q *taskQueue) take() *task {
	if q.started == len(q.window) {
		return nil
	}
	t := q.window[q.started]
	q.started++
	if buffer, found := takeLast(&q.spareLefts); found {
		t.left = buffer
	}
	return t
}

// removeOldest returns the oldest task if it is done, or else nil.
func (q *taskQueue) removeOldest() *task {
	if len(q.window) == 0 || !q.window[0].done {
		return nil
	}
	oldest := q.window[0]
	q.window = slices.Delete(q.window, 0, 1)
	q.started--
	return oldest
}

// heldBoxes yields the input of each tree task. Until the task is merged, those boxes count as open.
func (q *taskQueue) heldBoxes(yield func(*contract.Boxes) bool) {
	for _, t := range q.window {
		if t.kind == treeTask && !yield(&t.boxes) {
			return
		}
	}
}

// lendLog is for a task that starts. Logs are large, so those that only wait have none.
func (q *taskQueue) lendLog(p *searchParams) *treeLog {
	if log, found := takeLast(&q.spareLogs); found {
		return log
	}
	return newTreeLog(p)
}

// takeLast removes the last item of a list, if there is one.
func takeLast[T any](list *[]T) (item T, found bool) {
	last := len(*list) - 1
	if last < 0 {
		return item, false
	}
	item = (*list)[last]
	*list = (*list)[:last]
	return item, true
}

func (q *taskQueue) recycle(t *task) {
	t.left.Truncate(0)
	q.spareLefts = append(q.spareLefts, t.left)
	if t.kind == sampleTask { // its buffers are far larger than other tasks need
		return
	}
	q.spare = append(q.spare, t)
	if t.tree != nil {
		q.spareLogs = append(q.spareLogs, t.tree)
	}
}

// mix is the SplitMix64 finaliser. It turns neighbouring numbers into unrelated seeds.
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
