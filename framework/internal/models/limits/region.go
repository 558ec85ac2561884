package limits

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// This file chooses the limits that must be added where no root can be proven.

// freeCoefficients holds, for each coefficient, the part of its gradient that
// the coefficients with two limits leave free.
type freeCoefficients [][]float64

func (f *Facet) newFreeCoefficients(response int) (free freeCoefficients) {
	for j := range len(f.Problem.Design) + 1 {
		free = append(free, f.GradientOf(j).normal)
	}
	for _, i := range f.Intervals {
		if i.Response == response && i.Closed() {
			free.take(i.Coefficient)
		}
	}
	return free
}

// take counts a coefficient as limited.
func (f freeCoefficients) take(coefficient int) {
	length := numeric.Norm(f[coefficient])
	if length == 0 {
		return
	}
	direction := numeric.Divide(slices.Clone(f[coefficient]), length)
	for _, own := range f {
		for range 2 { // the second pass removes what the rounding of the first left
			numeric.AddScaled(own, -numeric.Dot(direction, own), direction)
		}
	}
	clear(f[coefficient])
}

// takeLeastDetermined takes the coefficient that changes most along an open
// direction or, without one, that owes least to those which are limited.
func (f freeCoefficients) takeLeastDetermined(open []float64) (coefficient int, found bool) {
	const leastOwn = 1e-12 // below it, the others determine a coefficient
	highest := -1.0
	for j, own := range f {
		score := floats.Norm(own, 2)
		if !(score > leastOwn) {
			continue
		}
		if open != nil {
			score = math.Abs(numeric.Dot(own, open))
		}
		if score > highest {
			coefficient, highest = j, score
		}
	}
	if highest < 0 {
		return 0, false
	}
	f.take(coefficient)
	return coefficient, true
}

// wideInterval limits a coefficient to round numbers, so widely about its middle that its own
// part of the predictions may be several times all the responses. An end that the user gave stays.
func (f *Facet) wideInterval(response, coefficient int) Interval {
	const timesResponses = 4
	lower, upper := f.LimitsOn(response, coefficient)
	middle := f.middleOf(response, coefficient)
	perPrediction, scale := f.GradientOf(coefficient).Length, f.Scale
	// Neither a far row nor a response that only it can fit may set the place or the size.
	if ordinary := f.Ordinary; ordinary != nil {
		middle = min(max(ordinary.middleOf(response, coefficient), lower), upper)
		perPrediction = max(perPrediction, ordinary.GradientOf(coefficient).Length)
		scale = min(scale, cmp.Or(ordinary.Scale, scale))
	}
	halfWidth := timesResponses * math.Sqrt(float64(f.Rows)/float64(f.PairsMade())) * scale * perPrediction
	step := math.Pow(10, math.Floor(math.Log10(halfWidth)))
	if math.IsInf(lower, -1) {
		lower = withoutNoise(step * math.Floor((middle-halfWidth)/step))
	}
	if math.IsInf(upper, 1) {
		upper = withoutNoise(step * math.Ceil((middle+halfWidth)/step))
	}
	return Interval{response, coefficient, lower, upper}
}

// middleOf returns a coefficient's value in the fit that keeps to the limits and predicts least.
func (f *Facet) middleOf(response, coefficient int) float64 {
	g := f.GradientOf(coefficient)
	nearest := f.nearestPoint(f.slabsOf(response, cmp.Or(f.Scale, 1)))
	return f.Offset(response, coefficient) + f.Scale*g.Length*numeric.Dot(g.normal, nearest)
}

// withoutNoise turns 0.30000000000000004 into 0.3.
func withoutNoise(x float64) float64 {
	round, _ := strconv.ParseFloat(fmt.Sprintf("%.15g", x), 64) // it reads what was just written
	return round
}

// AddToRegion adds a limit, and keeps the Region in the order of the coefficients.
func (f *Facet) AddToRegion(added Interval) {
	f.Intervals, _ = narrow(f.Intervals, added)
	f.Added = append(f.Added, added)
	slices.SortFunc(f.Added, func(a, b Interval) int {
		return cmp.Or(a.Response-b.Response, a.Coefficient-b.Coefficient)
	})
	responses, columns := f.ResponseNames(), f.coefficientNames()
	f.Region = nil
	for _, i := range f.Added {
		f.Region = append(f.Region, model.Limit{
			Response: responses[i.Response],
			Column:   columns[i.Coefficient],
			Lower:    i.Lower,
			Upper:    i.Upper,
		})
	}
}

// RegionForAll returns the region that further cases must be searched within.
//
// No limit can hold a coefficient that other columns stand in for. So if the region has such
// a one, it holds the spare columns at 0 too. A user can then give it as it is.
func (f *Facet) RegionForAll() []Interval {
	region := slices.Clone(f.Added)
	if !slices.ContainsFunc(f.Added, f.isUndetermined) {
		return region
	}
	for k := range f.Responses {
		for _, d := range slices.DeleteFunc(slices.Clone(f.Slides), presolve.Slide.IsAlone) {
			region = slices.DeleteFunc(region, func(i Interval) bool {
				return i.Response == k && i.Coefficient == d.Spare
			})
			region = append(region, Interval{k, d.Spare, 0, 0})
		}
	}
	return region
}
