package stats

import (
	"fmt"
	"math"
	"reflect"
	"testing"
)

func TestAgainstValuesWorkedOutByHand(t *testing.T) {
	// The clusters' mean log ratios are ln 2 times −1 to 3, with the variance 2.5·ln² 2.
	// For four degrees of freedom Student's quantile is 2.776445.
	var pairs []Pair
	for i, ratio := range []float64{0.5, 1, 2, 4, 8} {
		pairs = append(pairs, Pair{2*3*ratio - 1, 1, fmt.Sprint(i)}, Pair{2*ratio/3 - 1, 1, fmt.Sprint(i)})
	}
	ratio, reach := PairedRatio(pairs, 1), 2.776445*math.Sqrt(2.5/5)
	trace := Trace{Times: []float64{1, 3, 4}, Values: []float64{8, 4, 2}}
	for name, c := range map[string][2]float64{
		"shifted mean":   {ShiftedGeometricMean([]float64{0, 30, 150}, 10), 30}, // ∛(10·40·160) = 40
		"median":         {Median([]float64{9, 1, 4, 2}), 3},
		"ratio":          {ratio.Value, 2},
		"low":            {ratio.Low, math.Pow(2, 1-reach)},
		"high":           {ratio.High, math.Pow(2, 1+reach)},
		"integral":       {trace.PrimalIntegral(10, 2), 1 + 2*0.75 + 0.5},
		"never the best": {trace.PrimalIntegral(10, 1), 1 + 2*0.875 + 0.75 + 6*0.5},
		"short horizon":  {trace.PrimalIntegral(2, 2), 1.75},
	} {
		if !(math.Abs(c[0]/c[1]-1) < 1e-6) {
			t.Errorf("%s: got %v, want %v", name, c[0], c[1])
		}
	}
	if one := PairedRatio([]Pair{{3, 1, ""}}, 1); one.Value != 2 || !math.IsNaN(one.Low) {
		t.Errorf("one pair gives %v", one)
	}
	unsolved := math.Inf(1)
	if got := Profile([][]float64{{1, 6, unsolved, unsolved}, {4, 2, 5, unsolved}}); !reflect.DeepEqual(got, [][]float64{{1, 3}, {1, 1, 4}}) {
		t.Errorf("profile %v", got)
	}
}
