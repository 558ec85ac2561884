package bisect

import (
	"math"
	"testing"
)

func TestWidestEdgeTakesTheFirstOfTheWidest(t *testing.T) {
	negativeZero := math.Copysign(0, -1)
	lo, hi := []float64{0, -1, 0, 1, 0}, []float64{1, 1, 1.5, 3, negativeZero}
	if edge, width := widestEdge(lo, hi); edge != 1 || width != 2 {
		t.Errorf("got edge %d of width %v", edge, width)
	}
}
