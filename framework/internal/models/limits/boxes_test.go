package limits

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
	(&thread{in: in}).tighten(boxes, 0.5)
	// The exact limit may be lower by Slack·(1 + ‖w‖).
	if lo, _ := boxes.Box(0); boxes.Len() != 1 || lo[0] > 1-2*slack || lo[0] < 0.999 {
		t.Errorf("what is left is %v", boxes.Ends)
	}
}
