// Package exact is arithmetic of 400 bits, for tests. In it the sums and
// products of a few float64 values are exact, and all else is near enough to
// stand for the truth.
package exact

import (
	"math"
	"math/big"
)

const precision = 400

// Of returns x as an exact number.
func Of(x float64) *big.Float { return new(big.Float).SetPrec(precision).SetFloat64(x) }

// The usual operations, which leave their operands as they are.

func Plus(a, b *big.Float) *big.Float  { return Of(0).Add(a, b) }
func Minus(a, b *big.Float) *big.Float { return Of(0).Sub(a, b) }
func Times(a, b *big.Float) *big.Float { return Of(0).Mul(a, b) }
func Square(a *big.Float) *big.Float   { return Times(a, a) }
func Root(a *big.Float) *big.Float     { return Of(0).Sqrt(a) }

// Nearest rounds a to a float64.
func Nearest(a *big.Float) float64 {
	x, _ := a.Float64()
	return x
}

// Below returns the largest float64 that is at most a.
func Below(a *big.Float) float64 {
	x, accuracy := a.Float64()
	if accuracy == big.Above {
		return math.Nextafter(x, math.Inf(-1))
	}
	return x
}

// Above returns the least float64 that is at least a.
func Above(a *big.Float) float64 { return -Below(Of(0).Neg(a)) }

// Exceeds reports whether x > a.
func Exceeds(x float64, a *big.Float) bool { return Of(x).Cmp(a) > 0 }
