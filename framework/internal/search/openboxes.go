package search

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
)

// openBoxes holds the boxes that wait to be split. Once memory is short, new
// ones go on a stack that is served first: the search dives, which needs no more.
type openBoxes struct {
	selected frontier // in the configured selector's order
	dived    frontier // the newest first
}

// newOpenBoxes leaves it to the caller to set the selector of selected.
func newOpenBoxes(dim int) openBoxes {
	return openBoxes{
		selected: frontier{store: contract.Boxes{Dim: dim}},
		dived:    frontier{store: contract.Boxes{Dim: dim}, selector: contract.NewStack()},
	}
}

// maxOpen is the number of open boxes that fit the memory limit, with the room
// that growing buffers and the garbage collector need.
func (s *state) maxOpen() int {
	const perCoordinate, overhead, perNode, perValue, room = 16, 64, 24, 8, 3
	limit := s.params.config.Search.MemoryLimitMB
	if limit == 0 {
		return math.MaxInt32
	}
	bytes := perCoordinate*s.params.dim() + overhead
	if s.params.tracks {
		bytes += perNode + perValue*s.mostData
	}
	return min(limit<<20/(room*bytes), math.MaxInt32)
}

func (o *openBoxes) len() int { return o.selected.len() + o.dived.len() }

func (o *openBoxes) reset(seed uint64) {
	o.selected.reset(seed)
	o.dived.reset(seed)
}

// push stores boxes. The selector gets them only while it holds no more than room.
func (o *openBoxes) push(ctx context.Context, boxes *contract.Boxes, room int) error {
	if o.dived.len() > 0 || o.selected.len()+boxes.Len() > room {
		return o.dived.push(ctx, boxes)
	}
	return o.selected.push(ctx, boxes)
}

// next returns the frontier to pop from.
func (o *openBoxes) next() *frontier {
	if o.dived.len() > 0 {
		return &o.dived
	}
	return &o.selected
}

func (o *openBoxes) each(visit func(boxes *contract.Boxes, i int)) {
	o.selected.each(visit)
	o.dived.each(visit)
}

func (o *openBoxes) copyTo(out *contract.Boxes) {
	o.selected.copyTo(out)
	o.dived.copyTo(out)
}

// A frontier stores boxes, in the order that a Selector gives them. It checks
// that the Selector returns each box once.
type frontier struct {
	selector contract.Selector
	store    contract.Boxes // by ID
	arrival  []int64        // by ID: when the box came, counted from 1; 0 marks a free place
	free     []int32        // the IDs of the free places
	arrivals int64
	ids      []int32 // a buffer
}

func (f *frontier) len() int { return len(f.arrival) - len(f.free) }

func (f *frontier) reset(seed uint64) {
	f.selector.Reset(seed)
	f.store.Truncate(0)
	f.arrival = f.arrival[:0]
	f.free = f.free[:0]
}

// push stores the boxes even if the selector fails.
func (f *frontier) push(ctx context.Context, boxes *contract.Boxes) error {
	if boxes.Len() == 0 {
		return nil
	}
	f.ids = f.ids[:0]
	for i := range boxes.Len() {
		f.arrivals++
		id := int32(len(f.arrival))
		if last := len(f.free) - 1; last >= 0 {
			id = f.free[last]
			f.free = f.free[:last]
			boxlist.Set(&f.store, int(id), boxes, i)
			f.arrival[id] = f.arrivals
		} else {
			boxlist.Append(&f.store, boxes, i)
			f.arrival = append(f.arrival, f.arrivals)
		}
		f.ids = append(f.ids, id)
	}
	return f.selector.Push(ctx, f.ids, boxes)
}

// pop takes the next count boxes, and appends to out those that the cutoff
// does not exclude by now. The others go to the tree.
func (f *frontier) pop(ctx context.Context, count int, cutoff float64, out *contract.Boxes, tree *treeLog) error {
	count = min(count, f.len())
	f.ids = slices.Grow(f.ids[:0], count)[:count]
	given, err := f.selector.Pop(ctx, f.ids)
	if err != nil {
		return err
	}
	if given != count {
		return fmt.Errorf("it lost nodes: it holds %d, but gave %d when asked for %d", f.len(), given, count)
	}
	for _, id := range f.ids {
		if id < 0 || int(id) >= len(f.arrival) || f.arrival[id] == 0 {
			return fmt.Errorf("it gave node %d, which is not open", id)
		}
		f.arrival[id] = 0
		f.free = append(f.free, id)
		if f.store.Info[id].Lower < cutoff {
			boxlist.Append(out, &f.store, int(id))
		} else {
			tree.addWaiting(&f.store, int(id), cutoff)
		}
	}
	return nil
}

// each visits the boxes in no useful order.
func (f *frontier) each(visit func(boxes *contract.Boxes, i int)) {
	for id, arrival := range f.arrival {
		if arrival != 0 {
			visit(&f.store, id)
		}
	}
}

// copyTo appends the boxes in their order of arrival.
func (f *frontier) copyTo(out *contract.Boxes) {
	f.ids = f.ids[:0]
	f.each(func(_ *contract.Boxes, id int) { f.ids = append(f.ids, int32(id)) })
	slices.SortFunc(f.ids, func(a, b int32) int { return cmp.Compare(f.arrival[a], f.arrival[b]) })
	for _, id := range f.ids {
		boxlist.Append(out, &f.store, int(id))
	}
}
