package pairing

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// DistinctShare is the Separation beyond which two fits are clearly different, whatever the noise.
const DistinctShare = 0.3

// Apart reports whether two points differ by much of their size, or by more than a squared distance.
func Apart(a, b []float64, noise float64) bool {
	const rounding = 1e-7 // of the points of exact fits
	return Separation(a, b) > DistinctShare || floats.Distance(a, b, 2) > math.Sqrt(max(noise, 0))+rounding
}

// Separation is the distance between two fits' predictions, relative to their size.
func Separation(a, b []float64) float64 {
	const leastSquare = 1e-24 // two fits of zero are alike
	return floats.Distance(a, b, 2) / math.Sqrt(max(numeric.Dot(a, a), numeric.Dot(b, b), leastSquare))
}
