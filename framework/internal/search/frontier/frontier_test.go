package frontier

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/ccvmin/ccvmin/framework/contract"
)

func boxesAt(lowers ...float64) *contract.Boxes {
	boxes := &contract.Boxes{Dim: 1}
	for i, lower := range lowers {
		boxes.Add([]float64{0}, []float64{1})
		boxes.Info[i].Lower = lower
	}
	return boxes
}

func drain(t *testing.T, o *Open, cutoff float64) (lowers []float64) {
	out := boxesAt()
	for o.Len() > 0 {
		if err := o.Pop(t.Context(), o.Ready(), cutoff, out, nil); err != nil {
			t.Fatal(err)
		}
	}
	for _, info := range out.Info {
		lowers = append(lowers, info.Lower)
	}
	return lowers
}

func TestBoxesBeyondTheRoomComeFirstAndExcludedOnesNever(t *testing.T) {
	o := New(1, contract.NewQueue(func(_, _ []float64, info contract.Info) float64 { return info.Lower }))
	if err := errors.Join(o.Push(t.Context(), boxesAt(3, 9, 1), 3), o.Push(t.Context(), boxesAt(4, 5), 3)); err != nil {
		t.Fatal(err)
	}
	if got := drain(t, &o, 9); !slices.Equal(got, []float64{5, 4, 1, 3}) {
		t.Errorf("got %v", got)
	}
}

// stutterer wraps the stack, and gives its first box again and again.
type stutterer struct{ contract.Selector }

func (stutterer) Pop(_ context.Context, ids []int32) (int, error) {
	clear(ids)
	return len(ids), nil
}

func TestOnlyTheStackItselfIsTakenAtItsWord(t *testing.T) {
	if _, isAsked := New(1, contract.NewStack()).selected.(*selection); isAsked {
		t.Error("the stack is asked for its order")
	}
	o := New(1, stutterer{contract.NewStack()})
	_ = o.Push(t.Context(), boxesAt(1, 2), 10)
	if err := o.Pop(t.Context(), 2, 9, boxesAt(), nil); err == nil || !strings.Contains(err.Error(), "not open") {
		t.Errorf("got %v", err)
	}
}
