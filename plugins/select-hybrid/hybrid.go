// Package hybrid starts from the most promising box and dives below it.
package hybrid

import (
	"context"

	"github.com/ccvmin/ccvmin/framework/contract"
)

// Plugin is select-hybrid.
var Plugin = contract.Plugin{
	Name: "hybrid",
	Doc:  "the most promising box first, then a depth-first dive below it",
	Options: []contract.Option{
		{Name: "dive", Default: contract.Int(16), Min: 1, Max: 1e9, Doc: "steps of a dive"},
		{Name: "key", Default: contract.Text("guess"), Choices: []string{"guess", "bound"},
			Doc: "what is promising: the best fit at the centre, or the lowest bound"},
	},
	New: contract.NewSelector(func(s *contract.Setup) (contract.Selector, error) {
		key := func(_, _ []float64, info contract.Info) float64 { return info.Guess }
		if s.Options["key"].Text() == "bound" {
			key = func(_, _ []float64, info contract.Info) float64 { return info.Lower }
		}
		return &hybrid{queue: contract.NewQueue(key), length: s.Options["dive"].Int()}, nil
	}),
}

type hybrid struct {
	queue  contract.Selector
	length int64
	// The boxes of the present dive, newest last, and the steps left in it.
	ids   []int32
	boxes contract.Boxes
	steps int64
}

func (h *hybrid) Reset(seed uint64) {
	h.queue.Reset(seed)
	h.truncate(0)
	h.steps = 0
}

func (h *hybrid) truncate(n int) {
	h.ids = h.ids[:n]
	h.boxes.Truncate(n)
}

func (h *hybrid) Push(_ context.Context, ids []int32, boxes *contract.Boxes) error {
	h.ids, h.boxes.Dim = append(h.ids, ids...), boxes.Dim
	h.boxes.Ends = append(h.boxes.Ends, boxes.Ends...)
	h.boxes.Info = append(h.boxes.Info, boxes.Info...)
	return nil
}

func (h *hybrid) Pop(ctx context.Context, ids []int32) (int, error) {
	if h.steps == 0 || len(h.ids) == 0 {
		if err := h.queue.Push(ctx, h.ids, &h.boxes); err != nil {
			return 0, err
		}
		h.truncate(0)
		h.steps = h.length + 1
	}
	h.steps--
	dived := min(len(ids), len(h.ids))
	for i := range dived {
		ids[i] = h.ids[len(h.ids)-1-i]
	}
	h.truncate(len(h.ids) - dived)
	queued, err := h.queue.Pop(ctx, ids[dived:])
	return dived + queued, err
}
