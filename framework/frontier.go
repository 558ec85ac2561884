package framework

import (
	"cmp"
	"context"
	"fmt"
	"slices"
)

// A frontier stores open boxes, in the order that a Selector gives them. It
// checks that the Selector returns each box once.
type frontier struct {
	selector Selector
	slab     Boxes
	arrival  []int64 // by ID; 0 marks a free place
	free     []int32
	arrivals int64
	ids      []int32
}

func newFrontier(selector Selector, dim int) *frontier {
	return &frontier{selector: selector, slab: Boxes{Dim: dim}}
}

// bytesPerBox is the memory that an open box takes, with the room that growing
// buffers and the garbage collector need.
func bytesPerBox(dim int) int { return 3 * (16*dim + 64) }

func (f *frontier) len() int { return len(f.arrival) - len(f.free) }

func (f *frontier) reset(seed uint64) {
	f.selector.Reset(seed)
	f.slab.Truncate(0)
	f.arrival, f.free = f.arrival[:0], f.free[:0]
}

// push stores the boxes even if the selector fails.
func (f *frontier) push(ctx context.Context, boxes *Boxes) error {
	if boxes.Len() == 0 {
		return nil
	}
	f.ids = f.ids[:0]
	for i := range boxes.Len() {
		f.arrivals++
		id := int32(len(f.arrival))
		if last := len(f.free) - 1; last >= 0 {
			id, f.free = f.free[last], f.free[:last]
			f.slab.set(int(id), boxes, i)
			f.arrival[id] = f.arrivals
		} else {
			f.slab.appendFrom(boxes, i)
			f.arrival = append(f.arrival, f.arrivals)
		}
		f.ids = append(f.ids, id)
	}
	return f.selector.Push(ctx, f.ids, boxes)
}

// pop takes the next count boxes, and appends to out those that the cutoff
// does not exclude by now.
func (f *frontier) pop(ctx context.Context, count int, cutoff float64, out *Boxes) error {
	f.ids = resize(f.ids, min(count, f.len()))
	given, err := f.selector.Pop(ctx, f.ids)
	if err != nil {
		return err
	}
	if given != len(f.ids) {
		return fmt.Errorf("it lost nodes: it holds %d, but gave %d when asked for %d", f.len(), given, len(f.ids))
	}
	for _, id := range f.ids {
		if id < 0 || int(id) >= len(f.arrival) || f.arrival[id] == 0 {
			return fmt.Errorf("it gave node %d, which is not open", id)
		}
		f.arrival[id], f.free = 0, append(f.free, id)
		if f.slab.Info[id].Lower < cutoff {
			out.appendFrom(&f.slab, int(id))
		}
	}
	return nil
}

// each visits the open boxes in no useful order.
func (f *frontier) each(visit func(boxes *Boxes, i int)) {
	for id, arrival := range f.arrival {
		if arrival != 0 {
			visit(&f.slab, id)
		}
	}
}

// copyTo appends the open boxes in their order of arrival.
func (f *frontier) copyTo(out *Boxes) {
	f.ids = f.ids[:0]
	f.each(func(_ *Boxes, id int) { f.ids = append(f.ids, int32(id)) })
	slices.SortFunc(f.ids, func(a, b int32) int { return cmp.Compare(f.arrival[a], f.arrival[b]) })
	for _, id := range f.ids {
		out.appendFrom(&f.slab, int(id))
	}
}
