package boxlist_test

import (
	"math"
	"slices"
	"testing"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
)

func twoParents() *contract.Boxes {
	parents := &contract.Boxes{Dim: 2}
	parents.Add([]float64{0, 0}, []float64{1, 2})
	parents.Add([]float64{-1, 0.5}, []float64{0.5, 3})
	return parents
}

func TestBisectMakesWhatBranchDoesWhateverTheFunctionDoesToItsBox(t *testing.T) {
	honest := contract.BranchFunc(func(lo, _ []float64, _ contract.Info) (int, float64) { return 1, lo[1] + 0.25 })
	meddling := func(lo, hi []float64, info contract.Info) (int, float64) {
		hi[0] = lo[0]
		return honest(lo, hi, info)
	}
	got, want := contract.Children{Boxes: contract.Boxes{Dim: 2}}, contract.Children{Boxes: contract.Boxes{Dim: 2}}
	if err := honest.Branch(t.Context(), twoParents(), &want); err != nil {
		t.Fatal(err)
	}
	if err := boxlist.Bisect(&got, twoParents(), twoParents(), meddling); err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(got.Ends, want.Ends) || !slices.Equal(got.Parent, want.Parent) || got.Len() != want.Len() {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestBisectRefusesACutThatIsNotInside(t *testing.T) {
	for _, c := range []struct {
		edge int
		at   float64
	}{{-1, 0.7}, {2, 1.5}, {1, 0.5}, {1, 2}, {0, 5}, {0, math.NaN()}} {
		cut := func(_, _ []float64, _ contract.Info) (int, float64) { return c.edge, c.at }
		children := contract.Children{Boxes: contract.Boxes{Dim: 2}}
		if boxlist.Bisect(&children, twoParents(), twoParents(), cut) == nil {
			t.Errorf("it cut edge %d at %v", c.edge, c.at)
		}
	}
}
