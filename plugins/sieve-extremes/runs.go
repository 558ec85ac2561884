package extremes

import (
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
)

// A run is the responses from one rank to another. A list says which rows have them, but not in
// which order. That saves it from going through orders that hardly differ.
type run struct{ first, last int32 }

func (r run) size() int { return int(r.last-r.first) + 1 }

func (r run) pickFor(row int32) contract.Pick {
	return contract.Pick{Row: row, First: r.first, Last: r.last}
}

// spread returns the mean of some responses, and the sum of their squared distances from it.
func spread(responses []float64) (mean, squares float64) {
	for _, y := range responses {
		mean += y - responses[0]
	}
	mean = responses[0] + mean/float64(len(responses)) // which is exact if all are equal
	for _, y := range responses {
		squares += (y - mean) * (y - mean)
	}
	return mean, squares
}

// divideIntoRuns sets the run of each rank from first up to end. Equal responses stay together.
// A run of k saves k! orders, and its spread loosens the ellipsoids. The division has the best
// balance of the two, where a spread of the given scale weighs as much as a factor of e.
func divideIntoRuns(runs []run, sorted []float64, first, end int, scale float64) {
	const longestUnequal = 6
	loss := make([]float64, end-first+1) // of the best division up to each rank
	for next := first + 1; next <= end; next++ {
		if next < end && sorted[next] == sorted[next-1] {
			loss[next-first] = math.Inf(1)
			continue
		}
		equalFrom, _ := slices.BinarySearch(sorted[first:next], sorted[next-1])
		best := first + equalFrom
		least := loss[best-first] - logFactorial(next-best)
		for from := best - 1; from >= max(first, next-longestUnequal) && scale > 0; from-- {
			_, squares := spread(sorted[from:next])
			if total := loss[from-first] + math.Sqrt(squares)/scale - logFactorial(next-from); total < least {
				best, least = from, total
			}
		}
		loss[next-first], runs[next-1] = least, run{int32(best), int32(next - 1)}
	}
	for rank := end - 2; rank >= first; rank-- {
		if int(runs[rank+1].first) <= rank {
			runs[rank] = runs[rank+1]
		}
	}
}

func logFactorial(k int) float64 {
	value, _ := math.Lgamma(float64(k + 1))
	return value
}
