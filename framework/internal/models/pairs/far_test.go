package pairs

import (
	"testing"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/models/limits"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/kernel"
	"github.com/ccvmin/ccvmin/framework/model"
)

// The wider the limit on the dummy, the nearer a fit can come to the code.
func TestAResponseIsSetAsideOnlyIfItsFloorIsAboveAKnownFit(t *testing.T) {
	setAside, kept := 0, 0
	for limit := 1.0; limit < 1e5; limit *= 1.05 {
		cases, err := presolve.Models{New, limits.New}.Cases(presolve.NewClock(t.Context()), &model.Problem{
			Design: []model.Column{
				{Name: "x", Values: []float64{1, -2, 3, -4, 5, 2}},
				{Name: "g", Values: []float64{0, 0, 0, 0, 0, 1}},
			},
			Responses: []model.Column{{Values: []float64{3, 2, 1, 4, 2, 1e4}}},
			Pairs:     5,
			Limits:    []model.Limit{{Column: "g", Lower: -limit, Upper: limit}},
		}, presolve.Options{Undivided: true})
		if err != nil {
			t.Fatal(err)
		}
		r := presolve.FacetOf[*facet](cases[0])
		if r.setAside() == nil {
			kept++
			continue
		}
		setAside++
		if known := r.RSS(r.AsGiven().Residual); r.selection.floor < known {
			t.Errorf("within %g, the floor is %g, and a fit has %g", limit, r.selection.floor, known)
		}
	}
	if setAside == 0 || kept == 0 {
		t.Errorf("it was set aside %d times, and kept %d times", setAside, kept)
	}
}

func TestABoxStaysIfARequiredRowMayPairInIt(t *testing.T) {
	// The row predicts its point, the only response is 1, and the root of the cutoff is 0.5.
	const slack = 1e-3
	whole := []int{0, 1}
	in := &contract.Instance{Pairs: 1, Rows: 1, Rank: 1, Responses: 1, U: []float64{1}, Y: []float64{1}, Slack: slack}
	in.BlockStart, in.ResponseStart = whole, whole
	r := &presolve.Reduction{Instance: in}
	r.Facets = []presolve.Facet{&facet{Base: presolve.Base{Reduction: r}, required: [][]int32{{0}}}}
	for point, stays := range map[float64]bool{0.49: false, 0.5 - slack: true, 1.5 + slack: true, 1.51: false} {
		boxes := &contract.Children{Boxes: contract.Boxes{Dim: 1}, Parent: []int32{0}}
		boxes.Add([]float64{point}, []float64{point})
		if r.Facets[0].ForThread(kernel.Go).Tighten(boxes, 0.25); (boxes.Len() == 1) != stays {
			t.Errorf("at %g, %d boxes are left", point, boxes.Len())
		}
	}
}
