package presolve

import (
	"errors"
	"fmt"
	"math"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// Beyond these sizes of the responses, their squared errors overflow or underflow.
const (
	largestScale  = 1e150
	smallestScale = 1e-140
)

// reduceResponses sets Y, given the angle by which the design may miss the constant.
func (r *Reduction) reduceResponses(constantError float64) error {
	r.Y = make([]float64, r.Rows*r.Responses)
	r.means = make([]float64, r.Responses)
	for k, column := range r.Problem.Responses {
		for i, row := range r.responseRows {
			r.Y[i*r.Responses+k] = column.Values[row]
		}
	}
	exponent := numeric.ScaleToUnit(r.Y)
	whole := math.Sqrt(numeric.PreciseDot(r.Y, r.Y))
	if r.Centred() {
		for k := range r.Responses {
			// The second pass removes what rounding the mean left behind.
			r.means[k] = math.Ldexp(r.centre(k)+r.centre(k), exponent)
		}
	}
	spread := math.Sqrt(numeric.PreciseDot(r.Y, r.Y))
	r.scale = math.Ldexp(spread, exponent)
	if r.scale > largestScale || (r.scale < smallestScale && spread > 0) {
		return fmt.Errorf("column %q has size about %.0e, so its squared errors do not fit a float64: rescale it",
			r.responseNames()[0], min(r.scale, math.MaxFloat64))
	}
	if spread > 0 {
		divide(r.Y, spread)
		// Where the design misses the constant, it fails to fit that share of the
		// means, and fits as large a share of the rest that we take it not to.
		r.Slack += constantError * math.Sqrt2 * whole / spread
	}
	// No coefficient exceeds this sum, since no coordinate of a point exceeds 1.
	largest := numeric.SumAbs(r.means) * numeric.SumAbs(r.constant)
	for _, term := range r.terms {
		largest += r.scale * numeric.SumAbs(term)
	}
	if !numeric.Finite(largest) {
		return errors.New("the responses are so much larger than the design " +
			"that coefficients overflow a float64: rescale them")
	}
	return nil
}

// centre subtracts the mean of column k of Y, and returns it.
func (r *Reduction) centre(k int) float64 {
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
