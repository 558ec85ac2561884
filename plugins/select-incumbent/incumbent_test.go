package incumbent

import (
	"slices"
	"testing"

	"github.com/ccvmin/ccvmin/framework/contract"
)

func TestTheOrderFollowsTheBestFit(t *testing.T) {
	view, reorderings := &contract.View{Best: []float64{2.4}}, new(int64)
	selector, _ := Plugin.New.(contract.NewSelector)(&contract.Setup{
		Instance: &contract.Instance{Rank: 1, Responses: 1}, View: view, Counts: map[string]*int64{"reorderings": reorderings},
	})
	boxes := &contract.Boxes{Dim: 1}
	for i := range 5 {
		boxes.Add([]float64{float64(i)}, []float64{float64(i + 1)})
	}
	got := make([]int32, 5)
	_ = selector.Push(t.Context(), []int32{0, 1, 2, 3, 4}, boxes)
	_, _ = selector.Pop(t.Context(), got[:2])
	view.Best = []float64{5}
	_, _ = selector.Pop(t.Context(), got[2:])
	if want := []int32{2, 1, 4, 3, 0}; !slices.Equal(got, want) || *reorderings != 1 {
		t.Errorf("got %v after %d reorderings, want %v", got, *reorderings, want)
	}
}
