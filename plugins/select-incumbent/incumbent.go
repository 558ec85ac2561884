// Package incumbent takes the open box that is nearest to the best fit so far.
package incumbent

import (
	"context"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
)

// Plugin is select-incumbent.
var Plugin = contract.Plugin{
	Name:     "incumbent",
	Doc:      "the box nearest to the best fit so far, where a better one may be close",
	Counters: []contract.Counter{{Name: "reorderings", Doc: "times that a new best fit had the boxes sorted again"}},
	New: contract.NewSelector(func(s *contract.Setup) (contract.Selector, error) {
		n := &nearest{view: s.View, reorderings: s.Counter("reorderings"), boxes: contract.Boxes{Dim: s.Instance.Dim()}}
		n.queue = contract.NewQueue(n.squaredDistance)
		return n, nil
	}),
}

type nearest struct {
	view        *contract.View
	reorderings *int64

	queue   contract.Selector
	target  []float64      // the point by which the queue is ordered
	boxes   contract.Boxes // by ID
	waiting []bool         // by ID
}

func (n *nearest) squaredDistance(lo, hi []float64, _ contract.Info) (sum float64) {
	for k, z := range n.target {
		outside := max(lo[k]-z, z-hi[k], 0)
		sum += outside * outside
	}
	return sum
}

func (n *nearest) Reset(seed uint64) {
	n.queue.Reset(seed)
	n.target = n.target[:0]
	n.boxes.Truncate(0)
	n.waiting = n.waiting[:0]
}

func (n *nearest) Push(ctx context.Context, ids []int32, boxes *contract.Boxes) error {
	if len(n.target) == 0 {
		n.target = append(n.target, n.view.Best...)
	}
	for i, id := range ids {
		lo, hi := boxes.Box(i)
		for int(id) >= len(n.waiting) {
			n.boxes.Add(lo, hi)
			n.waiting = append(n.waiting, false)
		}
		keptLo, keptHi := n.boxes.Box(int(id))
		copy(keptLo, lo)
		copy(keptHi, hi)
		n.waiting[id] = true
	}
	return n.queue.Push(ctx, ids, boxes)
}

func (n *nearest) Pop(ctx context.Context, ids []int32) (int, error) {
	if len(n.target) > 0 && !slices.Equal(n.target, n.view.Best) {
		if err := n.reorder(ctx); err != nil {
			return 0, err
		}
	}
	given, err := n.queue.Pop(ctx, ids)
	for _, id := range ids[:given] {
		n.waiting[id] = false
	}
	return given, err
}

// reorder queues the waiting boxes afresh, by the new best fit.
func (n *nearest) reorder(ctx context.Context) error {
	*n.reorderings++
	copy(n.target, n.view.Best)
	n.queue.Reset(0)
	var ids []int32
	boxes := contract.Boxes{Dim: n.boxes.Dim}
	for id, waiting := range n.waiting {
		if waiting {
			ids = append(ids, int32(id))
			boxes.Add(n.boxes.Box(id))
		}
	}
	return n.queue.Push(ctx, ids, &boxes)
}
