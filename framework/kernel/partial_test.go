package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
	"github.com/ccvmin/ccvmin/internal/base/quota"
)

type partialFixture struct {
	fixture
	responseStart []int
	pairs         int
}

// randomPartial has so many blocks, with up to most rows on each side of each.
func randomPartial(rng *rand.Rand, blocks, most int, ties bool) partialFixture {
	rowStart, responseStart := []int{0}, []int{0}
	for b := range blocks {
		rowStart = append(rowStart, rowStart[b]+1+rng.IntN(most))
		responseStart = append(responseStart, responseStart[b]+1+rng.IntN(most))
	}
	f := randomFixture(rng, rowStart[blocks], 1+rng.IntN(5), 1+rng.IntN(20), false, ties)
	f.blocks, f.y = rowStart, randomFixture(rng, responseStart[blocks], 1, 1, false, ties).y
	return partialFixture{f, responseStart, 1 + rng.IntN(quota.Capacity(rowStart, responseStart))}
}

func (f partialFixture) matcher(isa ISA) *PartialMatcher {
	return NewPartialMatcher(isa, f.u, f.y, f.blocks, f.responseStart, f.pairs)
}

func (f partialFixture) block(start []int, row int) int {
	after, _ := slices.BinarySearch(start, row+1)
	return after - 1
}

// leastCost tries every pairing, in or out of order.
func (f partialFixture) leastCost(w []float64, row, missing int, taken uint) float64 {
	if missing == 0 {
		return 0
	}
	if row == f.blocks[len(f.blocks)-1] {
		return math.Inf(1)
	}
	least, b := f.leastCost(w, row+1, missing, taken), f.block(f.blocks, row)
	for j := f.responseStart[b]; j < f.responseStart[b+1]; j++ {
		if d := numeric.PreciseDot(w, f.u[row*f.rank:]) - f.y[j]; taken&(1<<j) == 0 {
			least = min(least, d*d+f.leastCost(w, row+1, missing-1, taken|1<<j))
		}
	}
	return least
}

func TestPartialMatchIsTheBestOfAllPairings(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for trial := range 1500 {
		blocks := 1 + trial%3
		f := randomPartial(rng, blocks, 1+6/blocks, trial%2 == 0)
		w, pairing := f.points[:f.rank], make([]int32, len(f.u)/f.rank)
		lower, cost := f.matcher(Go).Match(w, pairing)
		actual, used := 0.0, map[int32]bool{}
		for i, j := range pairing {
			if j != Unpaired && f.block(f.blocks, i) == f.block(f.responseStart, int(j)) {
				d := numeric.Dot(w, f.u[i*f.rank:]) - f.y[j]
				actual, used[j] = actual+d*d, true
			}
		}
		want := f.leastCost(w, 0, f.pairs, 0)
		if lower > want || max(want-lower, math.Abs(cost-want), math.Abs(actual-want)) > 1e-12*(1+want) || len(used) != f.pairs {
			t.Fatalf("%+v: bound %g, cost %g, pairing %v at %g; want %g", f, lower, cost, pairing, actual, want)
		}
	}
}

func TestPartialBoundAgreesWithItsTwin(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	for trial := range 300 {
		f := randomPartial(rng, 1+trial%4, 3+trial/4, trial%5 == 0)
		count := len(f.points) / f.rank
		results := map[ISA][]float64{}
		for _, isa := range slices.Backward(Available()) { // the twin first
			lower, cost := make([]float64, count), make([]float64, count)
			f.matcher(isa).Bound(f.points, lower, cost)
			results[isa] = lower
			for i, want := range results[Go] {
				if lower[i] > want || math.Sqrt(want)-math.Sqrt(lower[i]) > 3e-5*(1+want) {
					t.Fatalf("%s, %v and %v with %d pairs: bound %g, twin %g", isa, f.blocks, f.responseStart, f.pairs, lower[i], want)
				}
			}
		}
		if results[AVX512] != nil && !slices.Equal(results[AVX2], results[AVX512]) {
			t.Fatalf("trial %d: AVX2 and AVX-512 differ", trial)
		}
	}
}

// Equal terms round the same way, again and again, so a long sum of them is as wrong as one can be.
func TestPartialBoundAllowsForTheRoundingOfALongSum(t *testing.T) {
	const rows = 4000
	for trial := range 20 {
		value := float64(float32(0.011 + 0.0007*float64(trial)))
		y := slices.Repeat([]float64{value}, rows+1)
		for _, isa := range Available() {
			lower, cost := make([]float64, 2), make([]float64, 2)
			NewPartialMatcher(isa, make([]float64, rows), y, []int{0, rows}, []int{0, rows + 1}, rows).Bound([]float64{0, 0}, lower, cost)
			if want := numeric.PreciseDot(y[:rows], y); lower[0] > want {
				t.Fatalf("%s: the bound %v is above %v", isa, lower[0], want)
			}
		}
		value += 1e-9 // whose square float64 must round
		y = slices.Repeat([]float64{value}, rows+1)
		lower, _ := NewPartialMatcher(Go, make([]float64, rows), y, []int{0, rows}, []int{0, rows + 1}, rows).Match([]float64{0}, nil)
		if want := numeric.PreciseDot(y[:rows], y); lower > want {
			t.Fatalf("in float64 the bound %v is above %v", lower, want)
		}
	}
}

func TestPartialBoundAllowsForRoundingAtAPerfectFit(t *testing.T) {
	f := randomFixture(rand.New(rand.NewPCG(3, 4)), 100, 8, 1, false, false)
	for i := range f.y {
		f.y[i] = numeric.PreciseDot(f.points, f.u[i*f.rank:])
	}
	for _, isa := range Available() {
		lower, cost := make([]float64, 2), make([]float64, 2)
		NewPartialMatcher(isa, f.u, f.y[:90], f.blocks, []int{0, 90}, 88).Bound(slices.Repeat(f.points, 2), lower, cost)
		if lower[0] != 0 || cost[0] == 0 {
			t.Errorf("%s: bound %g and computed cost %g; want 0 and rounding noise", isa, lower[0], cost[0])
		}
	}
}
