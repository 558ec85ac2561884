package extremes

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ccvmin/ccvmin/framework/kernel"
)

// sweep runs pair, hold and reach on seeded numbers. It returns what they wrote, and the rows that they named.
func sweep[F real](k *kernelSet[F], width, depth int) (numbers []float64, rows []uint64) {
	rng := rand.New(rand.NewPCG(uint64(width), uint64(depth)))
	vector := func(size int, low, high float64) (v []F) {
		for range size {
			v = append(v, F(float32(low+(high-low)*rng.Float64())))
		}
		return v
	}
	const guard = 16 // entries past the end, which must stay as they are
	factor, covariance := vector((depth+1)*width+guard, -0.2, 0.2), vector(width, -1, 1)
	mean, variance := vector(width, -1, 1), vector(width, 3, 4)
	limits := slices.Concat(vector(width, -0.9, -0.5), vector(width, 0.5, 0.9))
	newMean, newVariance, weight := vector(width+guard, 0, 1), vector(width+guard, 0, 1), vector(width+guard, 0, 1)
	var tags []int32
	for i := range width {
		tags = append(tags, int32(i))
	}
	m := &move[F]{row: int32(rng.IntN(width)), depth: int32(depth), scale: 0.75, step: -0.5}
	m.keep = math.MaxUint32 << bits.Len(uint(width-1))
	k.pair(m, factor, covariance, mean, newMean, weight, limits, tags, variance, newVariance)
	rows = append(rows, uint64(m.worst&^m.keep))
	m.row, m.depth, m.step = int32(rng.IntN(width)), m.depth+1, 0.625
	k.hold(m, factor, covariance, newMean, newMean, weight, limits, tags)
	rows = append(rows, uint64(m.worst&^m.keep))
	notTop, notBottom := newRowSet(width), newRowSet(width)
	k.reach(notTop, notBottom, newMean[:width], newVariance, &[3]F{0.0625, 0.75, -0.5})
	for _, value := range slices.Concat(factor, newMean, newVariance, weight) {
		numbers = append(numbers, float64(value))
	}
	return numbers, slices.Concat(rows, notTop, notBottom)
}

func TestTheKernelsAgreeWithTheirTwin(t *testing.T) {
	for _, isa := range kernel.Available() {
		for width := kernel.Lanes; width <= 208 && isa != kernel.Go; width += kernel.Lanes {
			for _, depth := range []int{0, 1, 2, 7} {
				got, gotRows := sweep(routinesFor[isa], width, depth)
				want, wantRows := sweep(plain, width, depth)
				isNear := func(a, b float64) bool { return math.Abs(a-b) < 2e-6 }
				if !slices.EqualFunc(got, want, isNear) || !slices.Equal(gotRows, wantRows) {
					t.Errorf("%s, %d rows, depth %d: it names %x, and its twin %x", isa, width, depth, gotRows, wantRows)
				}
			}
		}
	}
}

func TestRunsKeepEqualResponsesTogetherAndMergeOnlyCloseOnes(t *testing.T) {
	sorted := []float64{9, -3, -1, -0.99, 0, 0, 0, 0, 0, 0, 0, 0, 0.01, 2, 2.02, 2.03}
	for scale, want := range map[float64][]int32{
		0:    {1, 2, 3, 4, 12, 13, 14, 15},
		0.05: {1, 2, 4, 12, 13},
	} {
		runs := make([]run, len(sorted))
		divideIntoRuns(runs, sorted, 1, len(sorted), scale)
		var firsts []int32
		for rank, r := range slices.Compact(slices.Clone(runs[1:])) {
			if firsts = append(firsts, r.first); runs[r.first] != r || runs[r.last] != r {
				t.Errorf("run %d is %v, in %v", rank, r, runs)
			}
		}
		if !slices.Equal(firsts, want) {
			t.Errorf("at the scale %v, runs begin at %v; want %v", scale, firsts, want)
		}
	}
}
