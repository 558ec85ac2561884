package contract

import "context"

// A PriorityFunc gives a box's place in the queue: the least comes first and,
// among equals, the newest.
type PriorityFunc func(lo, hi []float64, info Info) float64

// NewQueue makes a Selector from a priority.
func NewQueue(priority PriorityFunc) Selector { return &queue{priority: priority} }

// A queue is a binary heap. container/heap would allocate on every push.
type queue struct {
	priority PriorityFunc
	heap     []queued
	pushed   int64
}

type queued struct {
	priority float64
	arrival  int64
	id       int32
}

func (a queued) before(b queued) bool {
	return a.priority < b.priority || (a.priority == b.priority && a.arrival > b.arrival)
}

func (q *queue) Reset(uint64) { q.heap = q.heap[:0] }

func (q *queue) Push(_ context.Context, ids []int32, boxes *Boxes) error {
	for i, id := range ids {
		lo, hi := boxes.Box(i)
		q.pushed++
		q.insert(queued{q.priority(lo, hi, boxes.Info[i]), q.pushed, id})
	}
	return nil
}

func (q *queue) Pop(_ context.Context, ids []int32) (int, error) {
	count := min(len(ids), len(q.heap))
	for i := range count {
		ids[i] = q.heap[0].id
		q.removeFirst()
	}
	return count, nil
}

// insert lets a new item rise from the bottom of the heap.
func (q *queue) insert(item queued) {
	q.heap = append(q.heap, item)
	at := len(q.heap) - 1
	for at > 0 {
		parent := (at - 1) / 2
		if !item.before(q.heap[parent]) {
			break
		}
		q.heap[at] = q.heap[parent]
		at = parent
	}
	q.heap[at] = item
}

// removeFirst lets the last item sink from the top of the heap.
func (q *queue) removeFirst() {
	last := len(q.heap) - 1
	item := q.heap[last]
	at := 0
	for child := 1; child < last; child = 2*at + 1 {
		if child+1 < last && q.heap[child+1].before(q.heap[child]) {
			child++
		}
		if !q.heap[child].before(item) {
			break
		}
		q.heap[at] = q.heap[child]
		at = child
	}
	q.heap[at] = item
	q.heap = q.heap[:last]
}

// NewStack returns the Selector that takes the newest box first.
func NewStack() Selector { return new(stack) }

type stack struct{ ids []int32 }

// NewestFirst declares the order, so that the search need not ask for it.
func (s *stack) NewestFirst() {}

func (s *stack) Reset(uint64) { s.ids = s.ids[:0] }

func (s *stack) Push(_ context.Context, ids []int32, _ *Boxes) error {
	s.ids = append(s.ids, ids...)
	return nil
}

func (s *stack) Pop(_ context.Context, ids []int32) (int, error) {
	count := min(len(ids), len(s.ids))
	for i := range count {
		ids[i] = s.ids[len(s.ids)-1-i]
	}
	s.ids = s.ids[:len(s.ids)-count]
	return count, nil
}
