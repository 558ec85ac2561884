package presolve

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
	"github.com/ccvmin/ccvmin/internal/base/slabs"
	"github.com/ccvmin/ccvmin/internal/base/suggest"
)

// An interval is all the limits on one coefficient of one response. The
// intercept is the coefficient after the last column's.
type interval struct {
	response, coefficient int
	lower, upper          float64
}

// closed reports whether it has two ends.
func (i interval) closed() bool { return numeric.Finite(i.lower, i.upper) }

// findIntervals looks up the names in limits, and joins those on the same coefficient.
func findIntervals(p *model.Problem, limits []model.Limit) (intervals []interval, err error) {
	responses := names(p.Responses, responsePrefix)
	for _, limit := range limits {
		coefficient, err := findCoefficient(p, limit.Column)
		if err != nil {
			return nil, fmt.Errorf("the limit %s: %w", limit, err)
		}
		if limit.Response != "" && !slices.Contains(responses, limit.Response) {
			return nil, fmt.Errorf("the limit %s: there is no response %q%s",
				limit, limit.Response, suggest.Hint(limit.Response, responses))
		}
		for k, response := range responses {
			if limit.Response != "" && limit.Response != response {
				continue
			}
			var joined interval
			intervals, joined = narrow(intervals, interval{k, coefficient, limit.Lower, limit.Upper})
			if !(joined.lower <= joined.upper) || math.IsInf(joined.lower, 1) || math.IsInf(joined.upper, -1) {
				return nil, fmt.Errorf("the limits on %q allow no value: they run from %v to %v",
					limit.Column, joined.lower, joined.upper)
			}
		}
	}
	isOpen := func(i interval) bool { return math.IsInf(i.lower, -1) && math.IsInf(i.upper, 1) }
	return slices.DeleteFunc(intervals, isOpen), nil
}

func findCoefficient(p *model.Problem, name string) (int, error) {
	if p.Intercept && (name == model.InterceptName || name == "("+model.InterceptName+")") {
		return len(p.Design), nil
	}
	columns := names(p.Design, designPrefix)
	j := slices.Index(columns, name)
	switch {
	case j >= 0 && slices.Contains(columns[j+1:], name):
		return 0, fmt.Errorf("two design columns are called %q", name)
	case j >= 0:
		return j, nil
	case name == model.InterceptName:
		return 0, errors.New("the fit has no intercept")
	case p.Intercept:
		columns = append(columns, model.InterceptName)
	}
	return 0, fmt.Errorf("there is no design column %q%s", name, suggest.Hint(name, columns))
}

// narrow adds an interval to a list, or intersects it with the one on the same coefficient.
func narrow(list []interval, added interval) (_ []interval, joined interval) {
	for at, old := range list {
		if old.response == added.response && old.coefficient == added.coefficient {
			list[at].lower = max(old.lower, added.lower)
			list[at].upper = min(old.upper, added.upper)
			return list, list[at]
		}
	}
	return append(list, added), added
}

// needsConstant reports whether the constant direction must stay in the basis.
// It can go only if every fit leaves residuals of mean zero over the same rows.
func (r *Reduction) needsConstant() bool {
	holdsConstant := func(i interval) bool { return !r.Problem.Intercept || i.coefficient == len(r.Problem.Design) }
	return r.Pairs > 0 || slices.ContainsFunc(r.intervals, holdsConstant)
}

func (r *Reduction) coefficientName(coefficient int) string {
	return append(r.ColumnNames(), model.InterceptName)[coefficient]
}

// A gradient says how a coefficient depends on a response's predictions: it
// rises by length as they move by a unit along the normal.
type gradient struct {
	normal []float64
	length float64
}

func (r *Reduction) gradientOf(coefficient int) gradient {
	g := gradient{normal: make([]float64, r.Rank)}
	for j, term := range r.terms {
		g.normal[j] = term[coefficient]
	}
	g.length = floats.Norm(g.normal, 2)
	divide(g.normal, cmp.Or(g.length, 1))
	return g
}

// Offset returns a coefficient's value at the origin.
func (r *Reduction) Offset(response, coefficient int) float64 {
	if !r.Centred() {
		return 0
	}
	return r.means[response] * r.constant[coefficient]
}

// intervalsOf returns one response's limits, but for those on columns of zeros, which hold no fit back.
func (r *Reduction) intervalsOf(response int) (list []interval) {
	for _, i := range r.intervals {
		moves := func(term []float64) bool { return term[i.coefficient] != 0 }
		if i.response == response && slices.ContainsFunc(r.terms, moves) {
			list = append(list, i)
		}
	}
	return list
}

// fixedAt returns the value of a coefficient that is fixed alike in every response.
func (r *Reduction) fixedAt(coefficient int) (value float64, fixed bool) {
	value, _ = r.LimitsOn(0, coefficient)
	for k := range r.Responses {
		if lower, upper := r.LimitsOn(k, coefficient); lower != value || upper != value {
			return 0, false
		}
	}
	return value, true
}

// isHeldAtZero reports whether a column takes no part in any fit, and can be left out of the basis.
func (r *Reduction) isHeldAtZero(column int) bool {
	isZero := func(j int) bool {
		value, fixed := r.fixedAt(j)
		return fixed && value == 0
	}
	if !isZero(column) {
		return false
	}
	// The search needs a coordinate.
	for j := range r.Problem.Design {
		if !isZero(j) {
			return true
		}
	}
	return r.Problem.Intercept
}

// slabsOf returns one response's limits, for points that are its predictions over a scale.
func (r *Reduction) slabsOf(response int, scale float64) (list []slabs.Slab) {
	for _, i := range r.intervalsOf(response) {
		g, offset := r.gradientOf(i.coefficient), r.Offset(response, i.coefficient)
		list = append(list, slabs.Slab{
			Normal: g.normal,
			Low:    (i.lower - offset) / g.length / scale,
			High:   (i.upper - offset) / g.length / scale,
		})
	}
	return list
}

// nearestPoint returns the point within some slabs that is nearest to the origin.
func (r *Reduction) nearestPoint(list []slabs.Slab) []float64 {
	point := make([]float64, r.Rank)
	slabs.Confine(list, point)
	return point
}

// limitDistance returns the least norm of the predictions of a fit within the limits, less the means.
func (r *Reduction) limitDistance() (distance float64) {
	for k := range r.Responses {
		distance = math.Hypot(distance, floats.Norm(r.nearestPoint(r.slabsOf(k, 1)), 2))
	}
	return distance
}

// scaleToLimits enlarges the scale if that is what it takes for some point of norm 1 to keep to the limits.
func (r *Reduction) scaleToLimits() error {
	distance := r.limitDistance()
	if !(distance <= largestScale) {
		return errors.New("the limits keep every fit so far from the responses that its RSS overflows a float64")
	}
	if distance > r.scale {
		floats.Scale(r.scale/distance, r.Y)
		r.scale = distance
	}
	return nil
}

// limitError bounds how far the faces of a response's slabs are from the exact ones, near the unit ball.
//
// The weights behind the terms give the basis within its Slack, so a normal is
// off by as little, unless the way to the user's columns cancels. Nearly
// parallel slabs magnify that where they meet.
func (r *Reduction) limitError(response int, list []slabs.Slab) float64 {
	worst := 0.0
	for _, i := range r.intervalsOf(response) {
		length := r.gradientOf(i.coefficient).length
		inNormal := 4 * r.Slack * max(1, r.termSizes[i.coefficient]/length)
		inOffset := 8 * numeric.Unit * math.Abs(r.Offset(response, i.coefficient)) / length / r.scale
		if !r.Problem.Intercept { // the constant is then a combination of columns, as the basis is
			inOffset += inNormal * math.Abs(r.means[response]) * math.Sqrt(float64(r.Rows)) / r.scale
		}
		worst = max(worst, inNormal+inOffset)
	}
	return worst * slabs.Sensitivity(list)
}

// keepToLimits removes what rounding took a response's coefficients beyond their limits.
func (r *Reduction) keepToLimits(response int, coefficients []float64) {
	for _, i := range r.intervals {
		if i.response == response {
			coefficients[i.coefficient] = min(max(coefficients[i.coefficient], i.lower), i.upper)
		}
	}
}

// LimitsOn returns the ends between which a coefficient is kept.
func (r *Reduction) LimitsOn(response, coefficient int) (lower, upper float64) {
	for _, i := range r.intervals {
		if i.response == response && i.coefficient == coefficient {
			return i.lower, i.upper
		}
	}
	return math.Inf(-1), math.Inf(1)
}
