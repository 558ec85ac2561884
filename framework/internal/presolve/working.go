package presolve

import (
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// A workingColumn is a column as the basis takes it. Together they span exactly
// what the design and the intercept span.
type workingColumn struct {
	name   string
	values []float64 // in the instance's order of rows
	// low is what rounding left out of the values, or nil if they are exact.
	low []float64
	// The column is the sum of its parts, times 2^-exponent.
	parts    []part
	exponent int
	// source is the user's column that it stands for, and fixed says that limits leave its coefficient one value.
	source int
	fixed  bool
}

// A part is factor·2^exponent times one of the user's columns. Those are
// numbered as coefficients are, with the intercept last.
type part struct {
	column   int
	factor   float64
	exponent int
}

// workingColumns returns the intercept's column, which is zero if there is
// none, and then one for each design column. Their norms are in [½, 1), or 0.
func (r *Reduction) workingColumns() []workingColumn {
	intercept := workingColumn{
		name:   "the intercept",
		values: make([]float64, r.Rows),
		parts:  []part{{column: len(r.Problem.Design), factor: 1}},
	}
	if r.Problem.Intercept {
		intercept.values = slices.Repeat([]float64{1}, r.Rows)
	}
	columns := []workingColumn{intercept}
	for j, name := range r.ColumnNames() {
		values := make([]float64, r.Rows)
		for i, row := range r.DesignIndex {
			values[i] = r.Problem.Design[j].Values[row]
		}
		if r.isHeldAtZero(j) {
			clear(values)
		}
		column := workingColumn{name: name, values: values, parts: []part{{column: j, factor: 1}}, source: j}
		_, column.fixed = r.fixedAt(j)
		columns = append(columns, column)
	}
	conditionPowers(columns, r.wholePolynomials())
	r.putBlockEffectsFirst(columns[1:])
	putFixedLast(columns[1:])
	for j := range columns {
		columns[j].scaleToUnit()
	}
	return columns
}

func (c *workingColumn) scaleToUnit() {
	c.exponent = numeric.ScaleToUnit(c.values)
	for i, low := range c.low {
		c.low[i] = math.Ldexp(low, -c.exponent)
	}
}

// wholePolynomials returns the polynomials up to their first power that is held at
// zero. Any powers after that are taken as they are.
func (r *Reduction) wholePolynomials() (whole []model.Polynomial) {
	for _, p := range r.Problem.Polynomials {
		degree := 0
		for degree < p.Degree && !r.isHeldAtZero(p.Column+degree) {
			degree++
		}
		if degree >= 2 {
			whole = append(whole, model.Polynomial{Column: p.Column, Degree: degree})
		}
	}
	return whole
}

// putFixedLast moves the columns with a fixed coefficient to the end. The last
// coordinates then depend on those coefficients alone, so the search never divides them.
func putFixedLast(columns []workingColumn) {
	numeric.PutFirst(columns, func(c workingColumn) bool { return !c.fixed })
}

// putBlockEffectsFirst moves to the front the columns that are constant in each
// block, such as its dummy. No pairing changes the responses' part along them.
// Their vectors then mix with no other column, so the search never divides them.
func (r *Reduction) putBlockEffectsFirst(columns []workingColumn) {
	if r.Problem.DesignBlocks == nil {
		return
	}
	numeric.PutFirst(columns, func(c workingColumn) bool { return r.constantInBlocks(c.values) })
}

func (r *Reduction) constantInBlocks(values []float64) bool {
	for b, end := range r.BlockStart[1:] {
		block := values[r.BlockStart[b]:end]
		if slices.Min(block) != slices.Max(block) {
			return false
		}
	}
	return true
}

// coefficientsOf converts weights of the working columns to coefficients of the
// user's, times 2^shift.
func coefficientsOf(columns []workingColumn, weights []float64, shift int) []float64 {
	coefficients := make([]float64, len(columns))
	for j, c := range columns {
		for _, p := range c.parts {
			coefficients[p.column] += math.Ldexp(weights[j]*p.factor, shift+p.exponent-c.exponent)
		}
	}
	return coefficients
}

// termSizes returns, for each coefficient, the norm that it would have over the
// basis's vectors if nothing cancelled in coefficientsOf.
func termSizes(b *basis) []float64 {
	sizes := make([]float64, len(b.columns))
	for j, c := range b.columns {
		square := 0.0
		for _, weights := range b.weights {
			square += weights[j] * weights[j]
		}
		for _, p := range c.parts {
			sizes[p.column] += math.Ldexp(math.Sqrt(square)*math.Abs(p.factor), p.exponent-c.exponent)
		}
	}
	return sizes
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
