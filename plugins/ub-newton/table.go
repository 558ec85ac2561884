package newton

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/fit"
	"github.com/ccvmin/ccvmin/framework/kernel"
)

// A table is rows of U, each of which stands for some number of rows, and all the responses.
type table struct {
	rank       int
	u, weights []float64
	blockStart []int
	// sums holds the sums of the first so many responses, when each block's are in rising order.
	sums  []float64
	edges []int // of the bins, as places among the sorted rows

	prediction, mean, system []float64
}

func newTable(rank int, u, weights, sums []float64, blockStart []int) *table {
	t := &table{
		rank: rank, u: u, weights: weights, blockStart: blockStart, sums: sums,
		prediction: make([]float64, len(weights)), mean: make([]float64, rank), system: make([]float64, rank*(rank+1)),
	}
	// The bins are even, but ever finer towards each end, where rows lie far apart.
	const evenBins = 32
	for b, end := range blockStart[1:] {
		first := blockStart[b]
		for bin := range evenBins + 1 {
			t.edges = append(t.edges, first+bin*(end-first)/evenBins)
		}
		for size := 1; size < (end-first)/evenBins; size *= 2 {
			t.edges = append(t.edges, first+size, end-size)
		}
	}
	slices.Sort(t.edges)
	t.edges = slices.Compact(t.edges)
	return t
}

func wholeTable(in *contract.Instance) *table {
	sums := []float64{0}
	for _, j := range kernel.Order(in.Y, in.BlockStart) {
		sums = append(sums, sums[len(sums)-1]+in.Y[j])
	}
	return newTable(in.Rank, in.U, slices.Repeat([]float64{1}, in.Rows), sums, in.BlockStart)
}

func (t *table) row(i int) []float64 { return t.u[i*t.rank:][:t.rank] }

// sample draws rows of one block by their leverage. It keeps all the extreme ones, which tell similar shapes apart.
func (t *table) sample(rng *rand.Rand) *table {
	const size, evenShare = 2000, 0.2
	rows := len(t.weights)
	var u, weights []float64
	position := rng.Float64()
	for i := range rows {
		leverage := floats.Dot(t.row(i), t.row(i)) / float64(t.rank)
		chance := min(1, size*(leverage+evenShare/float64(rows)))
		if position += chance; position >= 1 {
			position--
			u, weights = append(u, t.row(i)...), append(weights, 1/chance)
		}
	}
	floats.Scale(float64(rows)/floats.Sum(weights), weights)
	return newTable(t.rank, u, weights, t.sums, []int{0, len(weights)})
}

// sumUpTo returns the sum of so many responses, of which the last may count in part.
func (t *table) sumUpTo(count float64) float64 {
	whole := min(int(count), len(t.sums)-2)
	return t.sums[whole] + (count-float64(whole))*(t.sums[whole+1]-t.sums[whole])
}

// step returns the squared misfit of a point's bins. It leaves the equations for the next point in the system.
func (t *table) step(point []float64) (misfit float64) {
	for i := range t.prediction {
		t.prediction[i] = floats.Dot(t.row(i), point)
	}
	order := kernel.Order(t.prediction, t.blockStart)
	clear(t.system)
	before := 0.0 // the rows that the earlier bins stand for
	for bin, end := range t.edges[1:] {
		members, weight := order[t.edges[bin]:end], 0.0
		clear(t.mean)
		for _, i := range members {
			weight += t.weights[i]
			for k, value := range t.row(int(i)) {
				t.mean[k] += t.weights[i] * value
			}
		}
		floats.Scale(1/weight, t.mean)
		response := (t.sumUpTo(before+weight) - t.sumUpTo(before)) / weight
		before += weight

		// A bin counts for the rows that it really has.
		count := float64(len(members))
		misfit += count * math.Pow(floats.Dot(t.mean, point)-response, 2)
		for k, value := range t.mean {
			equation := t.system[k*(t.rank+1):][:t.rank+1]
			floats.AddScaled(equation[:t.rank], count*value, t.mean)
			equation[t.rank] += count * value * response
		}
	}
	return misfit
}

// descend returns the best point on the way from a start, and adds its steps to a count.
func (t *table) descend(ctx context.Context, start []float64, steps *int64) reached {
	const mostSteps, mostWithoutGain, leastGain = 20, 2, 0.02
	best, point := reached{start, math.Inf(1)}, start
	for step, withoutGain := 0, 0; step < mostSteps && withoutGain < mostWithoutGain && ctx.Err() == nil; step++ {
		misfit := t.step(point)
		*steps++
		if withoutGain++; misfit < (1-leastGain)*best.residual {
			withoutGain = 0
		}
		if misfit < best.residual {
			best = reached{point, misfit}
		}
		point = make([]float64, t.rank)
		if !fit.Solve(t.system, point) {
			break
		}
	}
	return best
}
