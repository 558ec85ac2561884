package presolve

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// Beyond these sizes of the responses, their squared errors overflow or underflow.
const (
	LargestScale  = 1e150
	smallestScale = 1e-140
)

// reduceResponses sets Y, given the angle by which the design may miss the constant.
func (r *Reduction) reduceResponses(constantError float64) error {
	r.Y = make([]float64, len(r.ResponseIndex)*r.Responses)
	r.Means = make([]float64, r.Responses)
	for k, column := range r.Problem.Responses {
		for i, row := range r.ResponseIndex {
			r.Y[i*r.Responses+k] = column.Values[row]
		}
	}
	exponent := numeric.ScaleToUnit(r.Y)
	whole := math.Sqrt(numeric.PreciseDot(r.Y, r.Y))
	if r.Centred() {
		for k := range r.Responses {
			r.Means[k] = math.Ldexp(r.centre(k), exponent)
		}
	}
	spread := math.Sqrt(numeric.PreciseDot(r.Y, r.Y))
	r.Scale = math.Ldexp(spread, exponent)
	if r.Scale > LargestScale || (r.Scale < smallestScale && spread > 0) {
		return fmt.Errorf("column %q has size about %.0e, so its squared errors do not fit a float64: rescale it",
			r.ResponseNames()[0], min(r.Scale, math.MaxFloat64))
	}
	r.tss = r.RSS(1)
	if spread > 0 {
		numeric.Divide(r.Y, spread)
		r.tss *= r.shareAboutMeans()
		// Where the design misses the constant, it fails to fit that share of the
		// means, and fits as large a share of the rest that we take it not to.
		r.Slack += constantError * math.Sqrt2 * whole / spread
	}
	// No coefficient exceeds this sum, since no coordinate of a point exceeds 1.
	largest := numeric.SumAbs(r.Means) * numeric.SumAbs(r.constant)
	for _, term := range r.Terms {
		largest += r.Scale * numeric.SumAbs(term)
	}
	if !numeric.Finite(largest) {
		return errors.New("the responses are so much larger than the design " +
			"that coefficients overflow a float64: rescale them")
	}
	return nil
}

// centre subtracts the middle of column k of Y, and returns it.
func (r *Reduction) centre(k int) float64 {
	if r.Has(KeepsMoments) {
		// The second pass removes what rounding the mean left behind.
		return r.subtract(k, r.mean(k)) + r.subtract(k, r.mean(k))
	}
	// The constant is still in the basis, so any level will do. An outlier does not move this one.
	column := numeric.Column(r.Y, r.Responses, k)
	slices.Sort(column)
	return r.subtract(k, column[len(column)/2])
}

func (r *Reduction) mean(k int) float64 {
	var sum numeric.Sum
	for at := k; at < len(r.Y); at += r.Responses {
		sum.AddProduct(1, r.Y[at])
	}
	return sum.Value() / float64(r.ResponseRows())
}

// subtract takes a level from column k of Y, and returns the level.
func (r *Reduction) subtract(k int, level float64) float64 {
	for at := k; at < len(r.Y); at += r.Responses {
		r.Y[at] -= level
	}
	return level
}

// shareAboutMeans returns the share of ‖Y‖² = 1 that counts for the TSS. It is at least ½ about a median.
func (r *Reduction) shareAboutMeans() float64 {
	share := 1.0
	if r.Has(KeepsMoments) || !r.Centred() { // no median was taken
		return share
	}
	for k := range r.Responses {
		mean := r.mean(k)
		share -= float64(r.ResponseRows()) * mean * mean
	}
	return share
}
