package numeric

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestSmallest(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range 3000 {
		values := make([]float64, 1+trial%30)
		for i := range values {
			values[i] = float64(rng.IntN(1 + trial%50))
		}
		count := rng.IntN(len(values) + 1)
		want := slices.Sorted(slices.Values(values))[:count]
		if got := Smallest(values, count); floats.Sum(got) != floats.Sum(want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	}
}

func TestPutFirstKeepsTheOrderOfBothKinds(t *testing.T) {
	items := []int{5, 4, 1, 8, 3, 2}
	even := PutFirst(items, func(item int) bool { return item%2 == 0 })
	if even != 3 || !slices.Equal(items, []int{4, 8, 2, 5, 1, 3}) {
		t.Errorf("%d come first in %v", even, items)
	}
}
