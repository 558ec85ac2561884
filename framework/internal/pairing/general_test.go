package pairing

import (
	"math"
	"testing"

	"github.com/ccvmin/ccvmin/framework/contract"
)

func TestTighteningAllowsForTheErrorOfALimit(t *testing.T) {
	const slack = 1e-6
	in := &contract.Instance{Pairs: 1, Rank: 1, Responses: 1, Y: []float64{1}, Slack: slack}
	in.Limits = []contract.Slab{{Normal: []float64{1}, Low: 1, High: math.Inf(1)}}
	boxes := &contract.Children{Boxes: contract.Boxes{Dim: 1}, Parent: []int32{0, 0}}
	boxes.Add([]float64{-1}, []float64{0})
	boxes.Add([]float64{0}, []float64{2})
	General{Instance: in}.Tighten(boxes, 0.5, nil)
	// The exact limit may be lower by Slack·(1 + ‖w‖).
	if lo, _ := boxes.Box(0); boxes.Len() != 1 || lo[0] > 1-2*slack || lo[0] < 0.999 {
		t.Errorf("what is left is %v", boxes.Ends)
	}
}

func TestABoxStaysIfARequiredRowMayPairInIt(t *testing.T) {
	// The row predicts its point, the only response is 1, and the root of the cutoff is 0.5.
	const slack = 1e-3
	whole := []int{0, 1}
	in := &contract.Instance{Pairs: 1, Rows: 1, Rank: 1, Responses: 1, U: []float64{1}, Y: []float64{1}, Slack: slack}
	in.BlockStart, in.ResponseStart = whole, whole
	for point, stays := range map[float64]bool{0.49: false, 0.5 - slack: true, 1.5 + slack: true, 1.51: false} {
		boxes := &contract.Children{Boxes: contract.Boxes{Dim: 1}, Parent: []int32{0}}
		boxes.Add([]float64{point}, []float64{point})
		if NewGeneral(in, nil, [][]int32{{0}}).Tighten(boxes, 0.25, nil); (boxes.Len() == 1) != stays {
			t.Errorf("at %g, %d boxes are left", point, boxes.Len())
		}
	}
}
