// Package stats holds the statistics that compare solvers.
package stats

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// ShiftedGeometricMean returns (Π(v + shift))^(1/n) − shift, or NaN without
// values. The shift keeps very small values from dominating.
func ShiftedGeometricMean(values []float64, shift float64) float64 {
	sum := 0.0
	for _, v := range values {
		sum += math.Log1p(v / shift)
	}
	return shift * math.Expm1(sum/float64(len(values)))
}

// Median returns the median, or NaN without values.
func Median(values []float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[len(sorted)/2] + sorted[(len(sorted)-1)/2]) / 2
}

// A Ratio is an estimate with its 95% confidence interval, which is NaN with too few clusters.
type Ratio struct {
	Value, Low, High float64
	Clusters         int
}

// A Pair is two solvers' costs on one instance. Pairs are independent only if their clusters differ.
type Pair struct {
	A, B    float64
	Cluster string
}

// LeastClusters is the fewest that give an interval. With fewer, its coverage
// would rest wholly on the logarithms being normal.
const LeastClusters = 5

// PairedRatio returns the geometric mean of (A + shift)/(B + shift). Its interval
// is Student's on the logarithms, with the variance from leaving out each cluster
// in turn. For clusters of one size that is Student's interval on their means.
func PairedRatio(pairs []Pair, shift float64) Ratio {
	var sums, sizes []float64
	places := map[string]int{}
	for _, pair := range pairs {
		place, known := places[pair.Cluster]
		if !known {
			place = len(sums)
			places[pair.Cluster] = place
			sums, sizes = append(sums, 0), append(sizes, 0)
		}
		sums[place] += math.Log((pair.A + shift) / (pair.B + shift))
		sizes[place]++
	}
	total, count := floats.Sum(sums), float64(len(pairs))
	mean, reach := total/count, math.NaN()
	if len(sums) >= LeastClusters {
		without := make([]float64, len(sums))
		for c := range without {
			without[c] = (total - sums[c]) / (count - sizes[c])
		}
		freedom := float64(len(sums) - 1)
		deviation := math.Sqrt(freedom * stat.PopVariance(without, nil))
		reach = distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(0.975) * deviation
	}
	return Ratio{Value: math.Exp(mean), Low: math.Exp(mean - reach), High: math.Exp(mean + reach), Clusters: len(sums)}
}

// Profile takes times[solver][instance], with +Inf for unsolved, and returns
// each solver's ratios to the fastest, ascending, on the instances that it
// solved. Dolan and Moré's profile rises by one instance at each.
func Profile(times [][]float64) [][]float64 {
	ratios := make([][]float64, len(times))
	for s, own := range times {
		for i, time := range own {
			fastest := time
			for _, other := range times {
				fastest = min(fastest, other[i])
			}
			if !math.IsInf(time, 1) {
				ratios[s] = append(ratios[s], time/fastest)
			}
		}
		slices.Sort(ratios[s])
	}
	return ratios
}

// A Trace is a run's best value over time.
type Trace struct{ Times, Values []float64 }

// Gap returns the primal gap at a time: (value − best)/value, and 1 before the first value.
func (t Trace) Gap(time, best float64) float64 {
	gap := 1.0
	for i := 0; i < len(t.Times) && t.Times[i] <= time; i++ {
		if gap = 0; t.Values[i] > best {
			gap = 1 - best/t.Values[i]
		}
	}
	return gap
}

// PrimalIntegral integrates the gap from 0 to the horizon.
func (t Trace) PrimalIntegral(horizon, best float64) float64 {
	integral, from := 0.0, 0.0
	for _, to := range append(slices.Clone(t.Times), horizon) {
		to = min(to, horizon)
		integral, from = integral+(to-from)*t.Gap(from, best), to
	}
	return integral
}
