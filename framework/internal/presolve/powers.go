package presolve

import (
	"fmt"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// powerError bounds the relative error of a working power with its low part.
// Each of its multiplications adds three products in a Sum, and neglects a fourth.
const powerError = 16 * model.MaxDegree * numeric.Unit * numeric.Unit

// conditionPowers replaces the columns x, x², … of each polynomial by others
// with the same span. With t = x − centre, they are t, t², … if the design holds
// the constant exactly, and otherwise x, x·t, x·t², …
func conditionPowers(columns []workingColumn, polynomials []model.Polynomial) {
	if len(polynomials) == 0 {
		return
	}
	ones := exactOnes(columns, polynomials)
	for _, p := range polynomials {
		replacePowers(columns[1+p.Column:][:p.Degree], ones)
	}
}

// exactOnes returns parts that add up to exactly 1 in every row, or nil. It
// finds an intercept, a constant column, and a factor with all its levels.
func exactOnes(columns []workingColumn, polynomials []model.Polynomial) []part {
	plain := slices.Clone(columns)
	for _, p := range polynomials {
		clear(plain[1+p.Column:][:p.Degree])
	}
	for first := range plain {
		if ones := coverRows(plain[first:]); ones != nil {
			return ones
		}
	}
	return nil
}

// coverRows returns the parts of 1 if the first few columns are constant where
// they are not zero, and exactly one of them is not zero in each row.
func coverRows(columns []workingColumn) (ones []part) {
	covered := make([]bool, len(columns[0].values))
	for _, c := range columns {
		level := 0.0
		for i, value := range c.values {
			if value == 0 {
				continue
			}
			if covered[i] || level != 0 && value != level {
				return nil
			}
			covered[i] = true
			level = value
		}
		if level == 0 {
			return nil
		}
		ones = append(ones, part{column: c.parts[0].column, factor: 1 / level})
		if !slices.Contains(covered, false) {
			return ones
		}
	}
	return nil
}

// replacePowers conditions the columns of one polynomial.
func replacePowers(powers []workingColumn, ones []part) {
	x := powers[0].values
	firstColumn := powers[0].parts[0].column
	centre, radius := midRange(x)
	// In this unit, no power of t overflows.
	_, unit := math.Frexp(radius)
	centre = math.Ldexp(centre, -unit)

	// The present column, and the same as a polynomial in the scaled x.
	column := make([]numeric.Sum, len(x))
	expansion := []float64{0, 1}
	if ones != nil {
		expansion[0] = -centre
	}
	t := make([]numeric.Sum, len(x))
	for i, value := range x {
		value = math.Ldexp(value, -unit)
		t[i] = numeric.ExactSum(value, -centre)
		column[i] = numeric.ExactSum(value, expansion[0])
	}
	for k := range powers {
		c := &powers[k]
		if ones != nil || k > 0 {
			c.name += " (centred)" // a proof without this column is not one without the raw power
		}
		c.low = make([]float64, len(x))
		for i := range column {
			c.values[i], c.low[i] = column[i].Parts()
			column[i] = column[i].Times(t[i])
		}
		c.parts = nil
		for _, one := range ones {
			c.parts = append(c.parts, part{column: one.column, factor: one.factor * expansion[0]})
		}
		for j, factor := range expansion[1:] {
			c.parts = append(c.parts, part{column: firstColumn + j, factor: factor, exponent: -unit * (j + 1)})
		}
		timesX := append([]float64{0}, expansion...)
		numeric.AddScaled(timesX[:len(expansion)], -centre, expansion)
		expansion = timesX
	}
}

func midRange(x []float64) (centre, radius float64) {
	low, high := slices.Min(x)/2, slices.Max(x)/2
	return high + low, high - low
}

// warnOfCancellation says where the coefficients of raw powers cannot carry the fit.
func (r *Reduction) warnOfCancellation() {
	const mostDigitsLost = 10 // of about 16
	names := r.ColumnNames()
	for _, p := range r.Problem.Polynomials {
		centre, radius := midRange(numeric.WithoutNaN(r.Problem.Design[p.Column].Values))
		lost := float64(p.Degree) * math.Log10(1+2*math.Abs(centre)/radius)
		if radius == 0 || lost <= mostDigitsLost {
			continue
		}
		r.Warnings = append(r.Warnings, model.Warning{Code: model.WarnCancellingPowers, Message: fmt.Sprintf(
			"the powers of %s cancel in up to %.0f digits, so predictions from their coefficients may be poor. "+
				"The pairing, the RSS and the fitted values are not affected. For coefficients to compute with, "+
				"subtract %.6g from the column", names[p.Column], lost, centre)})
	}
}

// checkPolynomials makes sure that the columns which presolve replaces are the powers.
func checkPolynomials(p *model.Problem) error {
	const tolerance = 1e-13 // far above the rounding of any way to take a power
	free := 0               // the first column after the previous polynomial
	for _, polynomial := range p.Polynomials {
		first, degree := polynomial.Column, polynomial.Degree
		if degree < 2 || degree > model.MaxDegree {
			return fmt.Errorf("a polynomial has degree %d, which is not from 2 to %d", degree, model.MaxDegree)
		}
		if first < free || first > len(p.Design)-degree {
			return fmt.Errorf("the polynomial at column index %d is out of order, or leaves the design", first)
		}
		free = first + degree
		for k := 2; k <= degree; k++ {
			for i, got := range p.Design[first+k-1].Values {
				want := math.Pow(p.Design[first].Values[i], float64(k))
				if math.Abs(got-want) > tolerance*math.Abs(got)+0x1p-1000 {
					return fmt.Errorf("row %d, column %q: %v is not the power %d that its polynomial declares",
						i+1, names(p.Design, designPrefix)[first+k-1], got, k)
				}
			}
		}
	}
	return nil
}
