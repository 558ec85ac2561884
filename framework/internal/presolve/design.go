package presolve

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// nearlyConstant is the angle within which a design counts as spanning the
// constant. Shares that add up to 1 miss it by their rounding.
const nearlyConstant = 1e-12

// reduceDesign sets U. If it removes the constant direction, it returns the
// angle by which the design may miss that.
func (r *Reduction) reduceDesign(clock *clock) (constantError float64) {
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
	r.Partial = clock.spent
	return constantError
}

// designBasis returns a basis for the design, whose columns it has multiplied
// by 2^-exponents. Column 0 is the intercept's, and is zero without one.
func (r *Reduction) designBasis(clock *clock) (b *basis, exponents []int) {
	columns := [][]float64{make([]float64, r.Rows)}
	if r.Problem.Intercept {
		columns[0] = slices.Repeat([]float64{1}, r.Rows)
	}
	for _, column := range r.Problem.Design {
		values := make([]float64, r.Rows)
		for i, row := range r.designRows {
			values[i] = column.Values[row]
		}
		columns = append(columns, values)
	}
	for _, column := range columns {
		exponents = append(exponents, numeric.ScaleToUnit(column))
	}
	return newBasis(columns, r.Problem.Intercept, clock), exponents
}

// removeConstant takes the constant direction out of a basis that spans it: no
// pairing changes the responses' part along it. It returns the column of ones as
// weights of the basis's columns, or nil, and the angle by which those miss it.
func (r *Reduction) removeConstant(b *basis, interceptExponent int) (ones []float64, angle float64) {
	if r.Problem.Intercept {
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

// weightNoise is the share of a dependence below which a weight is rounding error.
const weightNoise = 1e-13

// setTerms turns weights of the scaled columns into coefficients of least
// norm, and warns of dependent columns.
func (r *Reduction) setTerms(b *basis, ones []float64, exponents []int, clock *clock) {
	// The basis has the intercept first, and coefficients have it last.
	unscale := func(w []float64, shift int) []float64 {
		coefficients := make([]float64, len(w))
		for j := range w {
			coefficients[(j+len(w)-1)%len(w)] = math.Ldexp(w[j], shift-exponents[j])
		}
		return coefficients
	}
	columnNames := append([]string{"the intercept"}, r.ColumnNames()...)
	var directions [][]float64
	var groups, dropped []string
	for _, d := range b.dropped {
		if !clock.spend(len(d.weights) * (len(directions) + len(b.weights))) {
			break
		}
		// Noise in a weight would be magnified by unscaling, so drop it.
		var group []string
		noise := weightNoise * numeric.SumAbs(d.weights)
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
		r.Warnings = append(r.Warnings, model.Warning{Code: model.WarnRankDeficient, Message: fmt.Sprintf(
			"these columns are zero or linearly dependent: %s. "+
				"The search and its proof are for the design without %s. "+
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
