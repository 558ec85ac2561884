package search

import (
	"cmp"
	"context"
	"fmt"
	"reflect"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
)

// A frontier stores boxes, and gives them back in some order.
type frontier interface {
	len() int
	reset(seed uint64)
	// push stores the boxes even if it fails.
	push(ctx context.Context, boxes *contract.Boxes) error
	// pop takes the next count boxes, and appends to out those that the cutoff
	// does not exclude by now. The others go to the tree.
	pop(ctx context.Context, count int, cutoff float64, out *contract.Boxes, tree *treeLog) error
	// each visits the boxes in no useful order.
	each(visit func(boxes *contract.Boxes, i int))
	// copyTo appends the boxes in their order of arrival.
	copyTo(out *contract.Boxes)
}

// newFrontier follows a selector. The order of the framework's own stack is known without asking it.
func newFrontier(dim int, selector contract.Selector) frontier {
	if reflect.TypeOf(selector) == reflect.TypeOf(contract.NewStack()) {
		return newBoxStack(dim)
	}
	return &selection{selector: selector, store: contract.Boxes{Dim: dim}}
}

func release(store *contract.Boxes, i int, cutoff float64, out *contract.Boxes, tree *treeLog) {
	if store.Info[i].Lower < cutoff {
		boxlist.Append(out, store, i)
	} else {
		tree.addWaiting(store, i, cutoff)
	}
}

// A boxStack is the frontier that gives the newest box first.
type boxStack struct{ store contract.Boxes }

func newBoxStack(dim int) *boxStack { return &boxStack{contract.Boxes{Dim: dim}} }

func (s *boxStack) len() int                   { return s.store.Len() }
func (s *boxStack) reset(uint64)               { s.store.Truncate(0) }
func (s *boxStack) copyTo(out *contract.Boxes) { boxlist.AppendAll(out, &s.store) }

func (s *boxStack) push(_ context.Context, boxes *contract.Boxes) error {
	boxlist.AppendAll(&s.store, boxes)
	return nil
}

func (s *boxStack) pop(_ context.Context, count int, cutoff float64, out *contract.Boxes, tree *treeLog) error {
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

// A selection is the frontier that asks a Selector. It checks that the Selector returns each box once.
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

func (f *selection) pop(ctx context.Context, count int, cutoff float64, out *contract.Boxes, tree *treeLog) error {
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
