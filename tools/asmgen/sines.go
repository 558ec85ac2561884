package main

import "math"

// evenFit returns the coefficients, in x², of the polynomial that matches an
// even function at Chebyshev points of [−½, ½].
func evenFit(f func(float64) float64, terms int) []float64 {
	nodes, c := make([]float64, terms), make([]float64, terms)
	for i := range nodes {
		x := math.Cos(math.Pi*(float64(i)+0.5)/float64(2*terms)) / 2
		nodes[i], c[i] = x*x, f(x)
	}
	for k := 1; k < terms; k++ { // Newton's divided differences
		for i := terms - 1; i >= k; i-- {
			c[i] = (c[i] - c[i-1]) / (nodes[i] - nodes[i-k])
		}
	}
	for k := terms - 2; k >= 0; k-- { // multiplied out
		for i := k; i < terms-1; i++ {
			c[i] -= nodes[k] * c[i+1]
		}
	}
	return c
}

func (l lanes) polynomial(x vector, coefficients []float64) vector {
	last := len(coefficients) - 1
	sum := l.load(float(coefficients[last]))
	for i := last - 1; i >= 0; i-- {
		next := l.load(float(coefficients[i]))
		l.addProduct(next, sum, x)
		sum = next
	}
	return sum
}

// cosineAndSine takes an angle in turns.
func (l lanes) cosineAndSine(angle vector) (cos, sin vector) {
	const terms = 6
	// Adding and removing 1.5·2²³ rounds to a whole number, so x is exact.
	x := l.sub(angle, l.sub(l.add(angle, float(3<<22)), float(3<<22)))
	square := l.mul(x, x)
	cos = l.polynomial(square, evenFit(func(x float64) float64 { return math.Cos(2 * math.Pi * x) }, terms))
	sin = l.polynomial(square, evenFit(func(x float64) float64 { return math.Sin(2*math.Pi*x) / x }, terms))
	return cos, l.mul(x, sin)
}

// A recurrence holds the cosine and sine of a harmonic, and of the one before.
// It goes on by wave[j+1] = 2·cos·wave[j] − wave[j−1].
type recurrence struct {
	twiceCos     vector
	wave, before [2]vector
}

func (l lanes) firstHarmonic(cos, sin vector) recurrence {
	return recurrence{l.add(cos, cos), [2]vector{cos, sin}, [2]vector{l.load(float(1)), l.zero()}}
}

func (l lanes) nextHarmonic(r *recurrence) {
	for i, wave := range r.wave {
		l.fuse(productMinus, r.before[i], r.twiceCos, wave)
	}
	r.wave, r.before = r.before, r.wave
}
