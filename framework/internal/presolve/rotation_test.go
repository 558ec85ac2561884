package presolve

import (
	"math"
	"testing"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

func TestSlackCoversWhatManyTurnsRoundAway(t *testing.T) {
	b := &basis{vectors: [][]float64{{1, 0}, {0, 1}}, weights: [][]float64{{1, 0}, {0, 1}}}
	before := b.slack()
	// These are a rounding too long, so their errors add up.
	cos, sin := math.Nextafter(0.6, 1), math.Nextafter(0.8, 1)
	for range 500 {
		b.turn(0, 1, cos, sin)
	}
	if drift := math.Abs(numeric.Norm(b.vectors[0]) - 1); !(before < drift && drift < b.slack()) {
		t.Errorf("a vector's length is off by %g, and the slack went from %g to %g", drift, before, b.slack())
	}
}
