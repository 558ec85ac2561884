// Package frontier holds the boxes that wait to be split.
package frontier

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/framework/internal/search/tracking"
)

// Open holds the open boxes. Once memory is short, new ones go on a stack
// that is served first: the search dives, which needs no more.
type Open struct {
	selected order // the configured selector's
	dived    order // the newest first
}

// New follows a selector. That may be nil, or say that it is a stack, and is then never asked.
func New(dim int, selector contract.Selector) Open {
	o := Open{newBoxStack(dim), newBoxStack(dim)}
	if _, isStack := selector.(interface{ NewestFirst() }); selector != nil && !isStack {
		o.selected = &selection{selector: selector, store: contract.Boxes{Dim: dim}}
	}
	return o
}

func (o *Open) Len() int { return o.selected.len() + o.dived.len() }

// Reset forgets every box.
func (o *Open) Reset(seed uint64) {
	o.selected.reset(seed)
	o.dived.reset(seed)
}

// Push stores boxes, even if it fails. The selector gets them only while it holds no more than room.
func (o *Open) Push(ctx context.Context, boxes *contract.Boxes, room int) error {
	if o.dived.len() > 0 || o.selected.len()+boxes.Len() > room {
		return o.dived.push(ctx, boxes)
	}
	return o.selected.push(ctx, boxes)
}

func (o *Open) next() order {
	if o.dived.len() > 0 {
		return o.dived
	}
	return o.selected
}

// Ready is the most boxes that one Pop can take.
func (o *Open) Ready() int { return o.next().len() }

// Pop takes the next count boxes, and appends to out those that the cutoff
// does not exclude by now. The others go to the tree.
func (o *Open) Pop(ctx context.Context, count int, cutoff float64, out *contract.Boxes, tree *tracking.Log) error {
	return o.next().pop(ctx, count, cutoff, out, tree)
}

// Each visits the boxes in no useful order.
func (o *Open) Each(visit func(boxes *contract.Boxes, i int)) {
	o.selected.each(visit)
	o.dived.each(visit)
}

// CopyTo appends the boxes in their order of arrival.
func (o *Open) CopyTo(out *contract.Boxes) {
	o.selected.copyTo(out)
	o.dived.copyTo(out)
}

// An order stores boxes, and gives them back in its own way. Its methods are those of Open.
type order interface {
	len() int
	reset(seed uint64)
	push(ctx context.Context, boxes *contract.Boxes) error
	pop(ctx context.Context, count int, cutoff float64, out *contract.Boxes, tree *tracking.Log) error
	each(visit func(boxes *contract.Boxes, i int))
	copyTo(out *contract.Boxes)
}

func release(store *contract.Boxes, i int, cutoff float64, out *contract.Boxes, tree *tracking.Log) {
	if store.Info[i].Lower < cutoff {
		boxlist.Append(out, store, i)
	} else {
		tree.AddWaiting(store, i, cutoff)
	}
}

// A boxStack is the order that gives the newest box first.
type boxStack struct{ store contract.Boxes }

func newBoxStack(dim int) *boxStack { return &boxStack{contract.Boxes{Dim: dim}} }

func (s *boxStack) len() int                   { return s.store.Len() }
func (s *boxStack) reset(uint64)               { s.store.Truncate(0) }
func (s *boxStack) copyTo(out *contract.Boxes) { boxlist.AppendAll(out, &s.store) }

func (s *boxStack) push(_ context.Context, boxes *contract.Boxes) error {
	boxlist.AppendAll(&s.store, boxes)
	return nil
}

func (s *boxStack) pop(_ context.Context, count int, cutoff float64, out *contract.Boxes, tree *tracking.Log) error {
	left := max(0, s.len()-count)
	for i := s.len() - 1; i >= left; i-- {
		release(&s.store, i, cutoff, out, tree)
	}
	s.store.Truncate(left)
	return nil
}

func (s *boxStack) each(visit func(boxes *contract.Boxes, i int)) {
	for i := range s.len() {
		visit(&s.store, i)
	}
}

// A selection is the order that asks a Selector. It checks that the Selector returns each box once.
type selection struct {
	selector contract.Selector
	store    contract.Boxes // by ID
	arrival  []int64        // by ID: when the box came, counted from 1; 0 marks a free place
	free     []int32        // the IDs of the free places
	arrivals int64
	ids      []int32 // a buffer
}

func (f *selection) len() int { return len(f.arrival) - len(f.free) }

func (f *selection) reset(seed uint64) {
	f.selector.Reset(seed)
	f.store.Truncate(0)
	f.arrival = f.arrival[:0]
	f.free = f.free[:0]
}

func (f *selection) push(ctx context.Context, boxes *contract.Boxes) error {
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

func (f *selection) pop(ctx context.Context, count int, cutoff float64, out *contract.Boxes, tree *tracking.Log) error {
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
		release(&f.store, int(id), cutoff, out, tree)
	}
	return nil
}

func (f *selection) each(visit func(boxes *contract.Boxes, i int)) {
	for id, arrival := range f.arrival {
		if arrival != 0 {
			visit(&f.store, id)
		}
	}
}

func (f *selection) copyTo(out *contract.Boxes) {
	f.ids = f.ids[:0]
	f.each(func(_ *contract.Boxes, id int) { f.ids = append(f.ids, int32(id)) })
	slices.SortFunc(f.ids, func(a, b int32) int { return cmp.Compare(f.arrival[a], f.arrival[b]) })
	for _, id := range f.ids {
		boxlist.Append(out, &f.store, int(id))
	}
}
