package presolve

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// This file chooses the limits that presolve must add where it can prove no root.

// freeCoefficients holds, for each coefficient, the part of its gradient that
// the coefficients with two limits leave free.
type freeCoefficients [][]float64

func (r *Reduction) newFreeCoefficients(response int) (free freeCoefficients) {
	for j := range len(r.Problem.Design) + 1 {
		free = append(free, r.gradientOf(j).normal)
	}
	for _, i := range r.intervals {
		if i.response == response && i.closed() {
			free.take(i.coefficient)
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
	direction := divide(slices.Clone(f[coefficient]), length)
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
func (r *Reduction) wideInterval(response, coefficient int, ordinary *Reduction) interval {
	const timesResponses = 4
	lower, upper := r.LimitsOn(response, coefficient)
	middle := r.middleOf(response, coefficient)
	perPrediction, scale := r.gradientOf(coefficient).length, r.scale
	if ordinary != nil { // neither a far row nor a response that only it can fit may set the place or the size
		middle = min(max(ordinary.middleOf(response, coefficient), lower), upper)
		perPrediction = max(perPrediction, ordinary.gradientOf(coefficient).length)
		scale = min(scale, cmp.Or(ordinary.scale, scale))
	}
	halfWidth := timesResponses * math.Sqrt(float64(r.Rows)/float64(r.PairsMade())) * scale * perPrediction
	step := math.Pow(10, math.Floor(math.Log10(halfWidth)))
	if math.IsInf(lower, -1) {
		lower = withoutNoise(step * math.Floor((middle-halfWidth)/step))
	}
	if math.IsInf(upper, 1) {
		upper = withoutNoise(step * math.Ceil((middle+halfWidth)/step))
	}
	return interval{response, coefficient, lower, upper}
}

// middleOf returns a coefficient's value in the fit that keeps to the limits and predicts least.
func (r *Reduction) middleOf(response, coefficient int) float64 {
	g := r.gradientOf(coefficient)
	nearest := r.nearestPoint(r.slabsOf(response, cmp.Or(r.scale, 1)))
	return r.Offset(response, coefficient) + r.scale*g.length*numeric.Dot(g.normal, nearest)
}

// withoutNoise turns 0.30000000000000004 into 0.3.
func withoutNoise(x float64) float64 {
	round, _ := strconv.ParseFloat(fmt.Sprintf("%.15g", x), 64) // it reads what was just written
	return round
}

// addToRegion adds a limit, and keeps the Region in the order of the coefficients.
func (r *Reduction) addToRegion(added interval) {
	r.intervals, _ = narrow(r.intervals, added)
	r.added = append(r.added, added)
	slices.SortFunc(r.added, func(a, b interval) int {
		return cmp.Or(a.response-b.response, a.coefficient-b.coefficient)
	})
	responses, columns := r.ResponseNames(), append(r.ColumnNames(), model.InterceptName)
	r.Region = nil
	for _, i := range r.added {
		r.Region = append(r.Region, model.Limit{
			Response: responses[i.response],
			Column:   columns[i.coefficient],
			Lower:    i.lower,
			Upper:    i.upper,
		})
	}
}

// adoptRegion makes a reduction's region that of all further ones.
//
// No limit can hold a coefficient that other columns stand in for. So if the region has such
// a one, it holds the spare columns at 0 too. A user can then give it as it is.
func (p *presolver) adoptRegion(r *Reduction) {
	p.region = slices.Clone(r.added)
	if !slices.ContainsFunc(r.added, r.isUndetermined) {
		return
	}
	for k := range r.Responses {
		for _, d := range slices.DeleteFunc(slices.Clone(r.dependences), slide.isAlone) {
			p.region = slices.DeleteFunc(p.region, func(i interval) bool {
				return i.response == k && i.coefficient == d.spare
			})
			p.region = append(p.region, interval{k, d.spare, 0, 0})
		}
	}
}

// lacksRegion reports whether the region has changed since a case was reduced.
func (p *presolver) lacksRegion(r *Reduction) bool {
	return slices.ContainsFunc(p.region, func(i interval) bool { return !slices.Contains(r.added, i) })
}

// WhyRegion says why there is a Region.
func (r *Reduction) WhyRegion() string {
	why := fmt.Sprintf("some %d design rows may leave the coefficients undetermined, "+
		"by being dependent or by lacking an extreme row", r.PairsMade())
	if far := r.setAside(); len(far) > 0 {
		why += fmt.Sprintf(", or may let a huge coefficient fit a far response (%s)", listRows(far))
	}
	return why
}

// RegionFlags spells the Region for the command line.
func (r *Reduction) RegionFlags() string {
	var words []string
	for _, limit := range r.Region {
		if r.Responses == 1 {
			limit.Response = ""
		}
		words = append(words, "--within", limit.String())
	}
	return display.CommandWords(words...)
}
