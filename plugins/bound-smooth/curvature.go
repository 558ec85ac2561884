package smooth

import "math"

// Within the box a row's prediction t moves by some |s| ≤ p. Taylor's theorem to
// the seventh order gives h(t + s) = h + h′s + Q·s²/2, where for s = ±τp
//
//	Q ≥ h″ ± τ·h‴p/3 + τ²·h⁗p²/12 ± τ³·h⁽⁵⁾p³/60 + τ⁴·(h⁽⁶⁾p⁴/360 − M₇p⁵/2520).
//
// From τ = 0 to 1, a polynomial is at least the least of its Bernstein
// coefficients. Q is also h″ at some point, and so at least −M₂.

// The places in a boxTest's weights. tools/asmgen has the same layout.
const (
	// The first are those of the waves in h′, each times its frequency.
	remainderWeight = waveCount // M₇/(2520·ω⁵)
	floorWeight     = waveCount + 1
	weightCount     = waveCount + 2
)

// taylorFactors are those above, with the sign that a wave gets from two derivatives.
var taylorFactors = [5]float64{1, 1.0 / 3, -1.0 / 12, -1.0 / 60, 1.0 / 360}

// curvatureError bounds the error of a curvature, in units of harmonicError times
// M₂ + M₇p⁵/2520. With y = jωp, the terms of harmonic j are its share of M₂ times
// √2·(1 + y/3 + y²/12 + y³/60 + y⁴/360), which is below 6·(1 + y⁵/2520).
const curvatureError = 7

// storeCurvatureWeights prepares the second pass. It allows for the second part
// of curvatureError, and roundingMargin for the first.
func (t *boxTest) storeCurvatureWeights(g function) {
	p := t.program
	for i := range t.waves() {
		p.store(t.weights[i], p.scale(g.alpha[i], t.frequency(i)))
	}
	p.store(t.weights[remainderWeight], t.overHarmonics(g, func(j, w float64) float64 {
		return w * math.Pow(j, 5) * (1 + curvatureError*t.harmonicError(j)) / 2520
	}))
	p.store(t.weights[floorWeight], p.scale(g.m2, -1))
}

// leastCurvature bounds Q for a row with these waves and the reach x = ωp. It is the vector kernel's twin.
func leastCurvature(weights *[weightCount]float64, waves *[waveCount]float64, x float64) float64 {
	var c [len(taylorFactors)]float64
	for i := 0; i < waveCount; i += 2 {
		a, b := weights[i], weights[i+1]
		cos, sin := waves[i], waves[i+1]
		// Up to their signs, the harmonic's derivatives are these two in turn, each time scaled by jω.
		even, odd := b*cos-a*sin, a*cos+b*sin
		y := float64(i/2+1) * x
		square := y * y
		c[0] += even
		c[1] += odd * y
		c[2] += even * square
		c[3] += odd * y * square
		c[4] += even * square * square
	}
	for order, factor := range taylorFactors {
		c[order] *= factor
	}
	c[4] -= weights[remainderWeight] * x * x * x * x * x
	least := min(
		-math.Abs(c[1])/4,
		c[2]/6-math.Abs(c[1])/2,
		c[2]/2-math.Abs(3*c[1]+c[3])/4,
		c[2]+c[4]-math.Abs(c[1]+c[3]),
	)
	return max(c[0]+least, weights[floorWeight])
}

// reachScale turns p into x.
func (t *boxTest) reachScale() float64 {
	if t.noRemainder {
		return 0
	}
	return t.omega
}
