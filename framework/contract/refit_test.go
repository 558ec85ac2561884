package contract

import (
	"math"
	"testing"
)

// The square of 10⁻⁷ is below the ridge of the normal equations.
func TestAPointThatItsRowsBarelyDetermineIsFound(t *testing.T) {
	in := &Instance{Rows: 3, Rank: 2, Responses: 1, Pairs: 2}
	in.U, in.Y = []float64{1, 0, 0, 1e-7, 0, 1}, []float64{0.5, 1e-3, 0.8}
	in.BlockStart, in.ResponseStart = []int{0, 3}, []int{0, 3}
	point := make([]float64, 2)
	if in.Point([]int32{0, 1, Unpaired}, point); math.Abs(point[1]/1e4-1) > 1e-9 {
		t.Errorf("the point is %v", point)
	}
}
