package framework

import "context"

// BoundFunc makes a Bound from a function that returns a lower bound for one
// box. It may shrink the box.
type BoundFunc func(lo, hi []float64, cutoff float64) float64

// Bound implements Bound.
func (f BoundFunc) Bound(ctx context.Context, boxes *Boxes, cutoff float64) error {
	for i := 0; i < boxes.Len() && ctx.Err() == nil; i++ {
		lo, hi := boxes.Box(i)
		boxes.Raise(i, f(lo, hi, cutoff))
	}
	return ctx.Err()
}

// A CentreBound is a Bound that needs only the least cost at each box's centre.
// It sets each box's Guess too.
type CentreBound struct {
	Assigner Assigner
	// Target returns the least cost from which Lower would exclude a box.
	Target func(cutoff, squaredRadius float64) float64
	// Lower returns the box's bound, given a proven lower bound on the least cost.
	Lower func(leastCost float64, centre []float64, squaredRadius float64) float64

	batch         Assignments
	squaredRadius []float64
}

// Bound implements Bound.
func (b *CentreBound) Bound(ctx context.Context, boxes *Boxes, cutoff float64) error {
	batch, dim := &b.batch, boxes.Dim
	batch.Resize(boxes.Len(), dim)
	b.squaredRadius = b.squaredRadius[:0]
	for i := range boxes.Len() {
		squaredRadius := boxes.Centre(i, batch.Points[i*dim:])
		b.squaredRadius, batch.Target = append(b.squaredRadius, squaredRadius), append(batch.Target, b.Target(cutoff, squaredRadius))
	}
	if err := b.Assigner.Assign(ctx, batch); err != nil {
		return err
	}
	for i, squaredRadius := range b.squaredRadius {
		centre := batch.Points[i*dim:][:dim]
		boxes.Raise(i, b.Lower(batch.Lower[i], centre, squaredRadius))
		boxes.Info[i].Guess = guessFrom(batch.Cost[i], centre)
	}
	return nil
}

// BranchFunc makes a Brancher from a function that says where to cut one box.
type BranchFunc func(lo, hi []float64, info Info) (edge int, at float64)

// Branch implements Brancher.
func (f BranchFunc) Branch(_ context.Context, parents *Boxes, children *Children) error {
	for i, info := range parents.Info {
		lo, hi := parents.Box(i)
		edge, at := f(lo, hi, info)
		children.Split(parents, i, edge, at)
	}
	return nil
}

// HeuristicFunc makes a Heuristic from a function that proposes one point, or
// nil. Its start is the centre of a box or, in a round, the best point so far.
// It must not change start.
type HeuristicFunc func(start []float64, seed uint64) []float64

// Propose implements Heuristic.
func (f HeuristicFunc) Propose(ctx context.Context, request *Request, out *Proposals) error {
	starts, dim := request.Starts, len(request.Best)
	if len(starts) == 0 {
		starts = request.Best
	}
	for at := 0; at < len(starts) && ctx.Err() == nil; at += dim {
		out.Points = append(out.Points, f(starts[at:at+dim], request.Seed+uint64(at))...)
		out.Work++
	}
	return ctx.Err()
}

// A PriorityFunc gives a box's place in the queue: the least comes first and,
// among equals, the newest.
type PriorityFunc func(lo, hi []float64, info Info) float64

// NewQueue makes a Selector from a priority.
func NewQueue(priority PriorityFunc) Selector { return &queue{priority: priority} }

type queued struct {
	priority float64
	age      int64
	id       int32
}

func (a queued) before(b queued) bool {
	return a.priority < b.priority || (a.priority == b.priority && a.age > b.age)
}

// queue is a binary heap. container/heap would allocate on every push.
type queue struct {
	priority PriorityFunc
	heap     []queued
	pushed   int64
}

func (q *queue) Reset(uint64) { q.heap = q.heap[:0] }

func (q *queue) Push(_ context.Context, ids []int32, boxes *Boxes) error {
	for i, id := range ids {
		lo, hi := boxes.Box(i)
		q.pushed++
		item := queued{q.priority(lo, hi, boxes.Info[i]), q.pushed, id}
		q.heap = append(q.heap, item)
		at := len(q.heap) - 1
		for ; at > 0 && item.before(q.heap[(at-1)/2]); at = (at - 1) / 2 {
			q.heap[at] = q.heap[(at-1)/2]
		}
		q.heap[at] = item
	}
	return nil
}

func (q *queue) Pop(_ context.Context, ids []int32) (int, error) {
	count := min(len(ids), len(q.heap))
	for i := range count {
		last := len(q.heap) - 1
		ids[i] = q.heap[0].id
		item, at := q.heap[last], 0
		for child := 1; child < last; at, child = child, 2*child+1 {
			if child+1 < last && q.heap[child+1].before(q.heap[child]) {
				child++
			}
			if !q.heap[child].before(item) {
				break
			}
			q.heap[at] = q.heap[child]
		}
		q.heap[at] = item
		q.heap = q.heap[:last]
	}
	return count, nil
}

// NewStack returns the Selector that takes the newest box first.
func NewStack() Selector { return new(stack) }

type stack struct{ ids []int32 }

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
