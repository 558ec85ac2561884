package framework

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// Presolve returns the instance that Solve would hand to its plugins.
func Presolve(problem Problem) (*Instance, error) {
	r, err := reduce(context.Background(), &problem)
	if err != nil {
		return nil, err
	}
	return r.Instance, nil
}

// reduce presolves a problem. If the context ends first, the reduction is partial.
func reduce(ctx context.Context, p *Problem) (*reduction, error) {
	if err := p.validate(); err != nil {
		return nil, &InputError{err}
	}
	r := &reduction{Instance: &Instance{Rows: p.rows(), Responses: len(p.Responses)}, problem: p}
	var err error
	if r.designRows, r.responseRows, r.BlockStart, err = p.groupRows(); err != nil {
		return nil, &InputError{err}
	}
	constantError := r.reduceDesign(&presolveClock{ctx: ctx})
	if err := r.reduceResponses(constantError); err != nil {
		return nil, &InputError{err}
	}
	return r, nil
}

// nearlyConstant is the angle within which a design counts as spanning the
// constant. Shares that add up to 1 miss it by their rounding.
const nearlyConstant = 1e-12

// reduceDesign sets U. If it removes the constant direction, it returns the
// angle by which the design may miss that.
func (r *reduction) reduceDesign(clock *presolveClock) (constantError float64) {
	b, exponents := r.designBasis(clock)
	ones, constantError := r.removeConstant(b, exponents[0])
	r.Rank = len(b.vectors)
	r.Slack = b.slack()
	r.U = make([]float64, r.Rows*r.Rank)
	for j, v := range b.vectors {
		for i, value := range v {
			r.U[i*r.Rank+j] = value
		}
	}
	r.setTerms(b, ones, exponents, clock)
	r.partial = clock.spent
	return constantError
}

// designBasis returns a basis for the design, whose columns it has multiplied
// by 2^-exponents. Column 0 is the intercept's, and is zero without one.
func (r *reduction) designBasis(clock *presolveClock) (b *basis, exponents []int) {
	columns := [][]float64{make([]float64, r.Rows)}
	if r.problem.Intercept {
		columns[0] = slices.Repeat([]float64{1}, r.Rows)
	}
	for _, column := range r.problem.Design {
		values := make([]float64, r.Rows)
		for i, row := range r.designRows {
			values[i] = column.Values[row]
		}
		columns = append(columns, values)
	}
	for _, column := range columns {
		exponents = append(exponents, scaleToUnit(column))
	}
	return newBasis(columns, r.problem.Intercept, clock), exponents
}

// removeConstant takes the constant direction out of a basis that spans it: no
// pairing changes the responses' part along it. It returns the column of ones as
// weights of the basis's columns, or nil, and the angle by which those miss it.
func (r *reduction) removeConstant(b *basis, interceptExponent int) (ones []float64, angle float64) {
	if r.problem.Intercept {
		b.remove(0)
		ones = make([]float64, len(b.columns))
		ones[0] = math.Ldexp(1, interceptExponent)
		return ones, 0
	}
	constant := slices.Repeat([]float64{1}, r.Rows)
	length := math.Sqrt(float64(r.Rows))
	ones, distance := b.project(constant)
	if distance > nearlyConstant*length {
		return nil, 0
	}
	b.removeDirection(divide(constant, length))
	return ones, distance / length
}

// setTerms turns weights of the scaled columns into coefficients of least
// norm, and warns of dependent columns.
func (r *reduction) setTerms(b *basis, ones []float64, exponents []int, clock *presolveClock) {
	unscale := func(w []float64, shift int) []float64 {
		coefficients := make([]float64, len(w))
		for j := range w {
			coefficients[(j+len(w)-1)%len(w)] = math.Ldexp(w[j], shift-exponents[j])
		}
		return coefficients
	}
	columnNames := append([]string{"the intercept"}, names(r.problem.Design, "x")...)
	var directions [][]float64
	var groups, dropped []string
	for _, d := range b.dropped {
		if !clock.spend(len(d.weights) * (len(directions) + len(b.weights))) {
			break
		}
		// Noise in a weight would be magnified by unscaling, so drop it.
		var group []string
		noise := 1e-13 * sumAbs(d.weights)
		smallest := math.MaxInt
		for j, w := range d.weights {
			if math.Abs(w) <= noise {
				d.weights[j] = 0
				continue
			}
			group = append(group, columnNames[j])
			smallest = min(smallest, exponents[j])
		}
		groups = append(groups, "{"+strings.Join(group, ", ")+"}")
		dropped = append(dropped, columnNames[d.column])
		directions = append(directions, removeDirections(unscale(d.weights, smallest), directions))
	}
	for _, w := range b.weights {
		r.terms = append(r.terms, removeDirections(unscale(w, 0), directions))
	}
	if ones != nil {
		r.constant = removeDirections(unscale(ones, 0), directions)
	}
	if len(groups) > 0 {
		r.warnings = append(r.warnings, Warning{WarnRankDeficient, fmt.Sprintf(
			"these columns are zero or linearly dependent: %s. The search and its proof are for the design without %s. "+
				"The coefficients are not unique; those of least norm are shown",
			strings.Join(groups, ", "), strings.Join(dropped, ", "))})
	}
}

// removeDirections shifts coefficients along directions that change no
// prediction, to least norm. The intercept, which is last, is not counted in
// the norm. The directions must be orthogonal in the same sense.
func removeDirections(coefficients []float64, directions [][]float64) []float64 {
	for _, d := range directions {
		slopes := d[:len(d)-1]
		if square := numeric.Dot(slopes, slopes); square > 0 {
			numeric.AddScaled(coefficients, -numeric.Dot(slopes, coefficients)/square, d)
		}
	}
	return coefficients
}

// reduceResponses sets Y.
func (r *reduction) reduceResponses(constantError float64) error {
	r.Y, r.means = make([]float64, r.Rows*r.Responses), make([]float64, r.Responses)
	for k, column := range r.problem.Responses {
		for i, row := range r.responseRows {
			r.Y[i*r.Responses+k] = column.Values[row]
		}
	}
	exponent := scaleToUnit(r.Y)
	whole := math.Sqrt(numeric.PreciseDot(r.Y, r.Y))
	if r.constant != nil {
		for k := range r.Responses {
			// The second pass removes what rounding the mean left behind.
			r.means[k] = math.Ldexp(r.centre(k)+r.centre(k), exponent)
		}
	}
	spread := math.Sqrt(numeric.PreciseDot(r.Y, r.Y))
	r.scale = math.Ldexp(spread, exponent)
	if r.scale > 1e150 || (r.scale < 1e-140 && spread > 0) {
		return fmt.Errorf("column %q has size about %.0e, so its squared errors do not fit a float64: rescale it",
			names(r.problem.Responses, "y")[0], min(r.scale, math.MaxFloat64))
	}
	if spread > 0 {
		divide(r.Y, spread)
		// Where the design misses the constant, it fails to fit that share of the
		// means, and fits as large a share of the rest that we take it not to.
		r.Slack += constantError * math.Sqrt2 * whole / spread
	}
	// No coefficient exceeds this sum, since no coordinate of a point exceeds 1.
	largest := sumAbs(r.means) * sumAbs(r.constant)
	for _, term := range r.terms {
		largest += r.scale * sumAbs(term)
	}
	if !numeric.Finite(largest) {
		return fmt.Errorf("the responses are so much larger than the design that coefficients overflow a float64: rescale them")
	}
	return nil
}

// centre subtracts the mean of column k of Y, and returns it.
func (r *reduction) centre(k int) float64 {
	var sum numeric.Sum
	for i := range r.Rows {
		sum.AddProduct(1, r.Y[i*r.Responses+k])
	}
	mean := sum.Value() / float64(r.Rows)
	for i := range r.Rows {
		r.Y[i*r.Responses+k] -= mean
	}
	return mean
}
