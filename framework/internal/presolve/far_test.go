package presolve

import (
	"math"
	"testing"

	"github.com/ccvmin/ccvmin/framework/model"
)

// The wider the limit on the dummy, the nearer a fit can come to the code.
func TestAResponseIsSetAsideOnlyIfItsFloorIsAboveAKnownFit(t *testing.T) {
	setAside, kept := 0, 0
	for limit := 1.0; limit < 1e5; limit *= 1.05 {
		r, err := Reduce(t.Context(), &model.Problem{
			Design: []model.Column{
				{Name: "x", Values: []float64{1, -2, 3, -4, 5, 2}},
				{Name: "g", Values: []float64{0, 0, 0, 0, 0, 1}},
			},
			Responses: []model.Column{{Values: []float64{3, 2, 1, 4, 2, 1e4}}},
			Pairs:     5,
			Limits:    []model.Limit{{Column: "g", Lower: -limit, Upper: limit}},
		}, Options{})
		if err != nil {
			t.Fatal(err)
		}
		if math.IsInf(r.Floor(), 1) {
			kept++
			continue
		}
		setAside++
		if known := r.RSS(r.AsGiven().Residual); r.Floor() < known {
			t.Errorf("within %g, the floor is %g, and a fit has %g", limit, r.Floor(), known)
		}
	}
	if setAside == 0 || kept == 0 {
		t.Errorf("it was set aside %d times, and kept %d times", setAside, kept)
	}
}
