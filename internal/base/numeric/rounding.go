package numeric

import "math"

// The largest relative error of one rounding, in float64 and in float32.
const (
	Unit   = 0x1p-53
	Unit32 = 0x1p-24
)

// ShrinkSquare returns a lower bound on d², given that square is (d+e)² up to
// the relative error given, for some |e| ≤ shift.
func ShrinkSquare(square, relative, shift float64) float64 {
	root := math.Sqrt(square)*(1-relative/2-4*Unit) - shift
	if root > 0 {
		return root * root * (1 - 4*Unit)
	}
	return 0
}

// A Sum adds products as if in twice the working precision (Ogita, Rump and
// Oishi's Dot2). The zero value is an empty sum.
type Sum struct{ high, low float64 }

// AddProduct adds a·b.
func (s *Sum) AddProduct(a, b float64) {
	product := float64(a * b) // the conversion forbids fusing
	total := s.high + product
	part := total - s.high
	s.low += (s.high - (total - part)) + (product - part) + math.FMA(a, b, -product)
	s.high = total
}

// Value returns the sum, rounded.
func (s *Sum) Value() float64 { return s.high + s.low }

// ExactSum returns a + b without error.
func ExactSum(a, b float64) Sum {
	s := Sum{high: a}
	s.AddProduct(1, b)
	return s
}

// Parts returns the sum rounded, and what the rounding left out.
func (s Sum) Parts() (rounded, rest float64) {
	exact := ExactSum(s.high, s.low)
	return exact.high, exact.low
}

// Times returns the product of two sums, with a relative error below 16·Unit².
func (s Sum) Times(other Sum) Sum {
	a, aRest := s.Parts()
	b, bRest := other.Parts()
	var product Sum
	product.AddProduct(a, b)
	product.AddProduct(a, bRest)
	product.AddProduct(aRest, b)
	return product
}

// PreciseDot is Dot through a Sum.
func PreciseDot(a, b []float64) float64 {
	var sum Sum
	for i, x := range a {
		sum.AddProduct(x, b[i])
	}
	return sum.Value()
}
