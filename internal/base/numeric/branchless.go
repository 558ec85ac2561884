package numeric

import "math"

// These compile without a branch, for loops in which one could not be predicted.

// Count is 1 for true and 0 for false.
func Count(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// Choose returns yes if a condition holds, and otherwise no. The compiler picks
// between integers without a branch, but not between floats.
func Choose(condition bool, yes, no float64) float64 {
	chosen, other := math.Float64bits(no), math.Float64bits(yes)
	if condition {
		chosen = other
	}
	return math.Float64frombits(chosen)
}

// Raise returns x, or floor if that is greater. Unlike max, it ignores a floor of NaN.
func Raise(x, floor float64) float64 { return Choose(floor > x, floor, x) }

// Lower is the like of Raise.
func Lower(x, ceiling float64) float64 { return Choose(ceiling < x, ceiling, x) }
