package framework

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ccvmin/ccvmin/internal/numeric"
)

// A reduction is an Instance with the way back to its Problem.
type reduction struct {
	*Instance
	problem                  *Problem
	designRows, responseRows []int32 // the problem's row for each of the instance's

	scale    float64   // Y is the responses, less their means, over scale
	means    []float64 // zero unless the constant direction was removed
	tss      float64
	terms    [][]float64 // column j of U as coefficients, the intercept last
	constant []float64   // the column of ones likewise, if it was removed
	warnings []Warning
}

// Presolve returns the instance that Solve would hand to its plugins.
func Presolve(problem Problem) (*Instance, error) {
	r, err := reduce(context.Background(), &problem)
	if err != nil {
		return nil, err
	}
	return r.Instance, nil
}

func reduce(ctx context.Context, p *Problem) (*reduction, error) {
	if err := p.validate(); err != nil {
		return nil, &InputError{err}
	}
	r := &reduction{Instance: &Instance{Rows: p.rows(), Responses: len(p.Responses)}, problem: p}
	var err error
	if r.designRows, r.responseRows, r.BlockStart, err = p.groupRows(); err != nil {
		return nil, &InputError{err}
	}
	constantError, err := r.reduceDesign(ctx)
	if err != nil {
		return nil, err
	}
	if err := r.reduceResponses(constantError); err != nil {
		return nil, &InputError{err}
	}
	return r, nil
}

// reduceDesign sets U. If the design spans the constant direction only up to
// rounding, it returns the angle by which it may miss.
func (r *reduction) reduceDesign(ctx context.Context) (constantError float64, err error) {
	// The ones come first, so that every later vector is orthogonal to them.
	columns := [][]float64{slices.Repeat([]float64{1}, r.Rows)}
	for _, column := range r.problem.Design {
		values := make([]float64, r.Rows)
		for i, row := range r.designRows {
			values[i] = column.Values[row]
		}
		columns = append(columns, values)
	}
	exponents := make([]int, len(columns))
	for j, column := range columns {
		exponents[j] = scaleToUnit(column)
	}
	b, err := newBasis(ctx, columns)
	if err != nil {
		return 0, err
	}
	vectors, weights, null := b.vectors[1:], b.weights[1:], b.null
	ones := make([]float64, len(columns))
	ones[0] = math.Ldexp(1, exponents[0])

	if !r.problem.Intercept {
		if ones, constantError, null = eliminateOnes(null, ones[0]); ones == nil {
			// The design does not span the ones, so leave them out.
			clear(columns[0])
			if b, err = newBasis(ctx, columns); err != nil {
				return 0, err
			}
			vectors, weights, null = b.vectors, b.weights, b.null[1:]
		} else {
			for _, w := range weights {
				numeric.AddScaled(w, math.Ldexp(w[0], -exponents[0]), ones)
				w[0] = 0
			}
		}
	}

	r.Rank, r.Slack = len(vectors), b.slack()
	r.U = make([]float64, r.Rows*r.Rank)
	for j, v := range vectors {
		for i, value := range v {
			r.U[i*r.Rank+j] = value
		}
	}
	r.setTerms(weights, ones, null, exponents)
	return constantError, nil
}

// eliminateOnes looks for a dependence that involves the ones, which are column
// 0 times the given size. It returns them as weights of the other columns, or
// nil; the relative error of that; and the dependences that are left.
func eliminateOnes(null [][]float64, size float64) (ones []float64, relativeError float64, rest [][]float64) {
	// A weight this small is rounding noise, or the ones are so faint in the
	// design that centring would lose the digits that a proof needs.
	pick := slices.IndexFunc(null, func(w []float64) bool { return math.Abs(w[0]) > 1e-2*sumAbs(w)/float64(len(w)) })
	if pick < 0 {
		return nil, 0, nil
	}
	pivot := null[pick]
	ones = make([]float64, len(pivot))
	numeric.AddScaled(ones[1:], -size/pivot[0], pivot[1:])
	for i, w := range null {
		if i != pick {
			numeric.AddScaled(w, -w[0]/pivot[0], pivot)
			rest = append(rest, w)
		}
	}
	return ones, 2 * dependence * sumAbs(pivot) / math.Abs(pivot[0]), rest
}

func sumAbs(values []float64) float64 {
	sum := 0.0
	for _, v := range values {
		sum += math.Abs(v)
	}
	return sum
}

// setTerms turns weights of the scaled columns into coefficients of least
// norm, and warns of dependent columns.
func (r *reduction) setTerms(weights [][]float64, ones []float64, null [][]float64, exponents []int) {
	unscale := func(w []float64, shift int) []float64 {
		coefficients := make([]float64, len(w))
		for j := range w {
			coefficients[(j+len(w)-1)%len(w)] = math.Ldexp(w[j], shift-exponents[j])
		}
		return coefficients
	}
	columnNames := append([]string{"the intercept"}, names(r.problem.Design, "x")...)
	var directions [][]float64
	var groups []string
	for _, w := range null {
		// Noise in a weight would be magnified by unscaling, so drop it.
		var group []string
		noise, smallest := 1e-13*sumAbs(w), math.MaxInt
		for j := range w {
			if math.Abs(w[j]) <= noise {
				w[j] = 0
				continue
			}
			group, smallest = append(group, columnNames[j]), min(smallest, exponents[j])
		}
		groups = append(groups, "{"+strings.Join(group, ", ")+"}")
		direction := unscale(w, smallest)
		removeDirections(direction, directions)
		directions = append(directions, direction)
	}
	for _, w := range weights {
		r.terms = append(r.terms, removeDirections(unscale(w, 0), directions))
	}
	if ones != nil {
		r.constant = removeDirections(unscale(ones, 0), directions)
	}
	if len(groups) > 0 {
		r.warnings = append(r.warnings, Warning{WarnRankDeficient, fmt.Sprintf(
			"these columns are zero or linearly dependent: %s. Their coefficients are not unique; those of least norm are shown",
			strings.Join(groups, ", "))})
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
	norm := math.Sqrt(numeric.PreciseDot(r.Y, r.Y))
	r.scale = math.Ldexp(norm, exponent)
	total := r.scale
	if !r.problem.Intercept {
		total = math.Ldexp(whole, exponent)
	}
	r.tss = total * total
	if total > 1e150 || (total < 1e-140 && norm > 0) {
		return fmt.Errorf("column %q has size about %.0e, so its squared errors do not fit a float64: rescale it",
			names(r.problem.Responses, "y")[0], min(total, math.MaxFloat64))
	}
	if norm > 0 {
		for i := range r.Y {
			r.Y[i] /= norm
		}
		r.Slack += constantError * whole / norm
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

// rss converts a residual to the units of the data.
func (r *reduction) rss(residual float64) float64 { return residual * r.scale * r.scale }

// fits returns the coefficients of a point.
func (r *reduction) fits(point []float64) []Fit {
	n := len(r.problem.Design)
	fits := make([]Fit, r.Responses)
	for k, name := range names(r.problem.Responses, "y") {
		x := make([]float64, n+1)
		for j, term := range r.terms {
			numeric.AddScaled(x, r.scale*point[k*r.Rank+j], term)
		}
		if r.constant != nil {
			numeric.AddScaled(x, r.means[k], r.constant)
		}
		fits[k] = Fit{Response: name, Coefficients: x[:n]}
		if r.problem.Intercept {
			fits[k].Intercept = x[n]
		}
	}
	return fits
}

// point returns a point that has the same best pairing as the coefficients.
func (r *reduction) point(fits []Fit) ([]float64, error) {
	if len(fits) != r.Responses {
		return nil, fmt.Errorf("got coefficients for %d responses, but there are %d", len(fits), r.Responses)
	}
	w := make([]float64, r.Dim())
	for k, fit := range fits {
		if len(fit.Coefficients) != len(r.problem.Design) {
			return nil, fmt.Errorf("got %d coefficients for %d design columns", len(fit.Coefficients), len(r.problem.Design))
		}
		fitted := r.problem.Fitted(fit)
		for i, row := range r.designRows {
			numeric.AddScaled(w[k*r.Rank:][:r.Rank], fitted[row], r.U[i*r.Rank:])
		}
	}
	if !numeric.Finite(w...) {
		return nil, fmt.Errorf("the coefficients, or their predictions, are not finite")
	}
	scaleToUnit(w) // a positive factor changes no best pairing
	return w, nil
}

// assignment converts a pairing to the problem's row numbers.
func (r *reduction) assignment(pairing []int32) []int {
	assignment := make([]int, r.Rows)
	for i, j := range pairing {
		assignment[r.designRows[i]] = int(r.responseRows[j])
	}
	return assignment
}

// pairing is the inverse of assignment, for input that may be wrong.
func (r *reduction) pairing(assignment []int) ([]int32, error) {
	if len(assignment) != r.Rows {
		return nil, fmt.Errorf("the assignment has %d entries for %d rows", len(assignment), r.Rows)
	}
	position := make([]int32, r.Rows)
	for j, row := range r.responseRows {
		position[row] = int32(j)
	}
	pairing := make([]int32, r.Rows)
	for i, row := range r.designRows {
		j := assignment[row]
		if j < 0 || j >= r.Rows {
			return nil, fmt.Errorf("the assignment gives row %d the response %d, outside 0..%d", row, j, r.Rows-1)
		}
		pairing[i] = position[j]
	}
	if r.CheckPairing(pairing) != nil {
		return nil, fmt.Errorf("the assignment uses a response row twice, or pairs rows of different blocks")
	}
	return pairing, nil
}
