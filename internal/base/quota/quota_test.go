package quota

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

func TestTheCheapestStepsAreTaken(t *testing.T) {
	// The blocks can make 3, 2 and 1 pairs, so two of those are not made.
	plan := NewPlan([]int{0, 3, 5, 9}, []int{0, 4, 6, 7}, 4)
	costs := []float64{1, 3, 13 /**/, 0, 1, 4 /**/, 0, 20}
	if total := plan.Cheapest(costs); plan.Choices != len(costs) || total > 7 || total < 7-1e-12 || !slices.Equal(plan.Counts, []int{2, 2, 0}) {
		t.Errorf("the total is %v, with the counts %v of %+v", total, plan.Counts, plan.Blocks)
	}
}

func TestCheapestAllowsForRounding(t *testing.T) {
	const blocks = 3000
	rng := rand.New(rand.NewPCG(1, 1))
	start := make([]int, blocks+1)
	for b := range start {
		start[b] = b
	}
	for range 20 {
		costs := slices.Repeat([]float64{rng.Float64()}, blocks)
		if got, want := NewPlan(start, start, blocks).Cheapest(costs), numeric.PreciseDot(costs, slices.Repeat([]float64{1}, blocks)); got > want {
			t.Fatalf("the bound %v is above the sum %v", got, want)
		}
	}
}
