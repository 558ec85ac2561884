// Package numeric holds the small vector and rounding helpers of the framework.
package numeric

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Dot returns Σ a[i]·b[i] over the indices of a.
func Dot(a, b []float64) float64 {
	b = b[:len(a)]
	sum := 0.0
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}

// AddScaled adds scale·x[i] to each dst[i].
func AddScaled(dst []float64, scale float64, x []float64) {
	x = x[:len(dst)]
	for i := range dst {
		dst[i] += scale * x[i]
	}
}

// Finite reports whether every value is neither NaN nor infinite.
func Finite(values ...float64) bool {
	for _, v := range values {
		if v-v != 0 {
			return false
		}
	}
	return true
}

// WithoutNaN returns the values that are not NaN. If that is all of them, it makes no copy.
func WithoutNaN(values []float64) []float64 {
	if !slices.ContainsFunc(values, math.IsNaN) {
		return values
	}
	return slices.DeleteFunc(slices.Clone(values), math.IsNaN)
}

// Norm returns the Euclidean norm. It may overflow; ScaleToUnit does not.
func Norm(v []float64) float64 { return math.Sqrt(Dot(v, v)) }

// TotalSquares returns the sum of the squared values, perhaps about their mean. It may overwrite them.
func TotalSquares(values []float64, centred bool) float64 {
	if centred {
		floats.AddConst(-values[0], values) // so that equal values leave exactly zero
		floats.AddConst(-floats.Sum(values)/float64(len(values)), values)
	}
	return Dot(values, values)
}

// SumAbs returns Σ |values[i]|.
func SumAbs(values []float64) float64 {
	sum := 0.0
	for _, v := range values {
		sum += math.Abs(v)
	}
	return sum
}

// ScaleToUnit multiplies values by 2^-exponent, which brings their norm into
// [½, 1) and changes no digit.
func ScaleToUnit(values []float64) (exponent int) {
	largest := 0.0
	for _, v := range values {
		largest = max(largest, math.Abs(v))
	}
	rescale := func(size float64) {
		_, e := math.Frexp(size)
		// Two factors, since 2^-e alone may overflow.
		first, second := math.Ldexp(1, -e/2), math.Ldexp(1, e/2-e)
		for i := range values {
			values[i] = values[i] * first * second
		}
		exponent += e
	}
	rescale(largest)
	rescale(Norm(values))
	return exponent
}

// Column returns a copy of column j of a matrix that is stored by rows.
func Column(matrix []float64, width, j int) []float64 {
	values := make([]float64, len(matrix)/width)
	for i := range values {
		values[i] = matrix[i*width+j]
	}
	return values
}

// RisesFromZeroTo reports whether values start at 0, rise strictly and end at last, as the starts of blocks do.
func RisesFromZeroTo(last int, values []int) bool {
	for i := 1; i < len(values); i++ {
		if values[i] <= values[i-1] {
			return false
		}
	}
	return len(values) > 1 && values[0] == 0 && values[len(values)-1] == last
}

// ConstantParts returns the product of each column of a matrix with the constant of norm 1.
func ConstantParts(matrix []float64, columns int) []float64 {
	sums := make([]Sum, columns)
	for at, value := range matrix {
		sums[at%columns].AddProduct(1, value)
	}
	parts := make([]float64, columns)
	for j := range parts {
		parts[j] = sums[j].Value() / math.Sqrt(float64(len(matrix)/columns))
	}
	return parts
}

// Divide divides the values in place, and returns them.
func Divide(values []float64, divisor float64) []float64 {
	for i := range values {
		values[i] /= divisor
	}
	return values
}

// TakeLast removes the last item of a list, if there is one.
func TakeLast[T any](list *[]T) (item T, found bool) {
	last := len(*list) - 1
	if last < 0 {
		return item, false
	}
	item = (*list)[last]
	*list = (*list)[:last]
	return item, true
}

// Mix is the SplitMix64 finaliser. It turns neighbouring numbers into unrelated seeds.
func Mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}
