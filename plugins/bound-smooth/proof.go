package smooth

import (
	"math"
	"slices"
)

// A recipe holds the choices that shape the test.
type recipe struct {
	passes, sweeps int
	shrink         bool
	slab           float64
	// Tests set these, to show that they notice an invalid bound.
	noAllowance, noRemainder bool
}

// A test is the program that decides boxes, and the slots that it shares with
// the passes over the rows. A box is z = centre + radius∘u with u in [−1, 1]ⁿ,
// and t = Vz are its predictions.
type test struct {
	*program
	*features
	recipe
	// rounding bounds the relative error of any one sum, from the rows to the end.
	rounding float64

	centre, radius []value
	rho            value // the root of the cutoff
	// The first pass gives Σ wave(t_i), and mean(V_ik·wave(t_i)) by k.
	waveSums, moments []value
	// The steps before half give the weights of g″, g‴/3 and g⁗/12 in the waves,
	// then M₅/60 and −M₂. From those the second pass gives mean(q_i·V_ik·V_il)/2.
	half             int
	weights, hessian []value
	// The box is excluded if deficit is negative. Otherwise these many radii
	// can be cut from each end.
	deficit         value
	cutLow, cutHigh []value

	squaredRadius value
	discrepancy   []value   // by feature: mean φ(t) − mean φ(Y), at the centre
	gradient      [][]value // by feature and coordinate
}

// A minorant is level + 2·halfSlope·u + uᵀ·matrix·u. It is at most zero at
// every point of the box that belongs to a pairing below the cutoff.
type minorant struct {
	level     value
	halfSlope []value
	matrix    [][]value // lower triangle
}

// waveError bounds the error of the vector kernel's cosine and sine, with one
// rounding more. The recurrence multiplies it by at most j² in harmonic j.
const waveError = 5e-6

func newTest(f *features, r recipe) *test {
	t := layOut(f, r)
	t.measure()
	t.decide(t.minorise(t.chooseFunction()))
	return t
}

// layOut returns a test with its slots, and no steps yet.
func layOut(f *features, r recipe) *test {
	p, n := new(program), f.rank
	t := &test{program: p, features: f, recipe: r}
	// A row sum is rounded once a row within a chunk and once a chunk. Then come
	// at most 60 roundings in short sums, and the (n+3)·√n of a prediction.
	chunk := chunkRows(f.rows)
	t.rounding = float64(chunk+f.rows/chunk+60+5*(n+3)) * 0x1p-24
	t.centre, t.radius, t.rho = p.reserve(n), p.reserve(n), p.reserve(1)[0]
	t.waveSums, t.moments = p.reserve(waveCount), p.reserve(roundUp(n, 2)*waveCount)
	t.weights, t.hessian = p.reserve(3*waveCount+2), p.reserve(roundUp(n*(n+1)/2, panelRows))
	t.deficit, t.cutLow, t.cutHigh = p.reserve(1)[0], p.reserve(n), p.reserve(n)
	return t
}

func roundUp(n, step int) int { return (n + step - 1) / step * step }

// measure finds each feature's discrepancy and its gradient.
func (t *test) measure() {
	p, f := t.program, t.features
	t.squaredRadius = p.dot(zero, t.radius, t.radius)
	for i := range 2 * f.harmonics {
		// The integral of the cosine is the sine, and of the sine minus the cosine.
		sign := 1 - 2*float64(i%2)
		t.discrepancy = append(t.discrepancy, p.combine(zero, times(one, -f.mean[i]), times(t.waveSums[i^1], sign/f.frequency(i)/float64(f.rows))))
		t.gradient = append(t.gradient, each(f.rank, func(k int) value { return t.moments[k*waveCount+i] }))
	}
	// The last two need no pass over the rows: mean t = mean(V)·z and mean t² = ‖z‖².
	t.discrepancy = append(t.discrepancy,
		p.weigh(p.constant(-f.mean[2*f.harmonics]), t.centre, f.meanV),
		p.scale(p.dot(p.constant(-1), t.centre, t.centre), 0.5))
	t.gradient = append(t.gradient, each(f.rank, func(k int) value { return p.constant(f.meanV[k]) }), t.centre)
}

// slope returns the derivative of the discrepancy along u_k.
func (t *test) slope(alpha []value, k int) value {
	return t.mul(t.radius[k], t.dot(zero, alpha, each(len(alpha), func(i int) value { return t.gradient[i][k] })))
}

// minorise bounds D(z) = mean g(t) − mean g(Y), less its allowance, from below.
//
// Allowance. For a pairing with residual f, t = ΠY + e with mean(e²) = f and
// mean(e·ΠY) = −f. Write g = h + λt²/2 and κ = mean(g′(Y)·Y). Then
// D ≤ √f·rms(g′(Y) − κY) + f·((M₂ + λ)/2 − κ), where M_k bounds h's k-th derivative.
//
// Minorant. Within the box t_i moves by some |s| ≤ p_i, and by Taylor's theorem
// h(t_i + s) ≥ h + h′s + q_i·s²/2 for
// q_i = max(−M₂, h″ − |h‴|·p_i/3 + min(h⁗, 0)·p_i²/12 − M₅·p_i³/60).
func (t *test) minorise(alpha []value) minorant {
	p, f, n := t.program, t.features, t.rank
	lambda := alpha[len(alpha)-1]
	amplitudes := each(f.harmonics, func(j int) value { return p.sqrt(p.dot(p.constant(tiny), alpha[2*j:2*j+2], alpha[2*j:])) })
	sum := func(weight func(j, w float64) float64) value {
		return p.weigh(zero, amplitudes, each(f.harmonics, func(j int) float64 { return weight(float64(j+1), f.frequency(2*j)) }))
	}
	relative := func(j float64) float64 { return t.rounding + j*j*waveError } // the error of harmonic j's terms
	m2 := sum(func(_, w float64) float64 { return w * (1 + t.rounding) })

	remainder := 1.0
	if t.noRemainder {
		remainder = 0
	}
	for i := range 2 * f.harmonics {
		w := f.frequency(i)
		turned := w * (1 - 2*float64(i%2)) // differentiating swaps cosine and sine
		p.store(t.weights[i], p.scale(alpha[i^1], turned))
		p.store(t.weights[waveCount+i], p.scale(alpha[i], -remainder*w*w/3))
		p.store(t.weights[2*waveCount+i], p.scale(alpha[i^1], -remainder*turned*w*w/12))
	}
	// With x = jωp, 1 + x/3 + x²/12 + x³/60 ≤ 3·(1 + x³/60). So the error of q_i is
	// within 5·relative times M₂ + M₅p³/60. The second part is allowed for here.
	p.store(t.weights[3*waveCount], sum(func(j, w float64) float64 { return remainder * w * w * w * w * (1 + 5*relative(j)) / 60 }))
	p.store(t.weights[3*waveCount+1], p.scale(m2, -1))
	t.half = len(p.steps)

	// steep bounds |g′| over Y in the mean square, term by term.
	steep := p.combine(sum(func(_, _ float64) float64 { return 1.5 }), times(p.abs(alpha[len(alpha)-2]), 1), times(p.abs(lambda), 1))
	level, cutoff := p.dot(zero, alpha, t.discrepancy), p.mul(t.rho, t.rho)
	if !t.noAllowance {
		spread := p.sqrt(p.quadratic(p.mul(steep, p.scale(steep, t.rounding)), f.slope, alpha))
		bend := p.max(p.combine(p.scale(p.weigh(zero, alpha, f.along), -1), times(m2, 0.5), times(lambda, 0.5)), zero)
		level = p.minusDot(level, []value{t.rho, cutoff}, []value{spread, bend})
	}

	// On the shell, x = centre·(z − centre) = (‖z‖² − ‖centre‖² − ‖z − centre‖²)/2
	// lies in a thin slab, so μ·(x − low)·(x − high) ≤ 0 may be added. It keeps
	// the corners far from the sphere from spoiling the test.
	extent := p.combine(p.dot(one, t.centre, t.centre), times(t.squaredRadius, 1)) // (1 + (‖centre‖+‖radius‖)²)/2 at least
	high := p.combine(p.scale(t.discrepancy[len(alpha)-1], -1), times(extent, t.rounding))
	low := p.combine(high, times(cutoff, -0.5), times(t.squaredRadius, -0.5), times(extent, -2*t.rounding))
	mu := p.scale(m2, t.slab)
	level = p.addProduct(level, mu, p.mul(low, high))
	middle := p.combine(zero, times(low, 0.5), times(high, 0.5))
	normal := each(n, func(k int) value { return p.mul(t.centre[k], t.radius[k]) })
	muNormal := each(n, func(k int) value { return p.mul(mu, normal[k]) })

	// Rounding. Harmonic j's terms in D, in the slope and in the matrix are at
	// most 3, 1.5x and 4x² times its amplitude in g, where x² = (jω)²·mean p² and
	// mean p² ≤ n·‖radius‖². The other terms are bounded through steep and μ.
	margin := p.dot(sum(func(j, w float64) float64 { return 4 * relative(j) / w }),
		[]value{t.squaredRadius, p.scale(extent, 4*t.rounding)},
		[]value{sum(func(j, w float64) float64 { return 5 * relative(j) * w * float64(n) }), p.addProduct(steep, mu, extent)})

	return minorant{
		level:     p.combine(level, times(margin, -1)),
		halfSlope: each(n, func(k int) value { return p.minusProduct(p.scale(t.slope(alpha, k), 0.5), middle, muNormal[k]) }),
		matrix: each(n, func(k int) []value {
			return each(k+1, func(l int) value {
				entry := t.hessian[k*(k+1)/2+l]
				if k == l {
					entry = p.combine(entry, times(lambda, 0.5))
				}
				return p.dot(zero, []value{p.mul(entry, t.radius[k]), muNormal[k]}, []value{t.radius[l], normal[l]})
			})
		}),
	}
}

// decide excludes or shrinks the box. With LLᵀ = matrix + diag Δ and
// L·l = halfSlope, the minorant equals
//
//	‖Lᵀu + l‖² + Σ Δ_k·(1 − u_k²) − deficit,   deficit = ‖l‖² + ΣΔ − level.
//
// Neither of the first two terms is negative in the box.
func (t *test) decide(q minorant) {
	p, n := t.program, t.rank
	shift := t.chooseShift(q)
	shifted := each(n, func(k int) []value {
		return append(slices.Clone(q.matrix[k][:k]), p.combine(q.matrix[k][k], times(shift[k], 1)))
	})
	lower := p.cholesky(shifted)
	l := p.forward(lower, q.halfSlope)
	// The computed factor is exact for a nearby matrix. Within the box, that
	// moves the form by at most (n+1)·(n+4) roundings of its trace, and the
	// solves below by as much again.
	bulk := p.total(p.dot(zero, l, l), shift, 1)
	scale := p.total(p.combine(bulk, times(p.abs(q.level), 1)), each(n, func(k int) value { return shifted[k][k] }), 1)
	deficit := p.combine(bulk, times(q.level, -1), times(scale, 4*float64((n+1)*(n+4))*0x1p-24))
	p.store(t.deficit, deficit)
	if !t.shrink {
		return
	}
	for k := range n {
		// With Lx = e_k, Cauchy–Schwarz gives ‖Lᵀu + l‖² ≥ (u_k + x·l)²/‖x‖².
		x := p.forward(lower, append([]value{one}, make([]value, n-k-1)...))
		t.cut(k, p.div(p.constant(1-t.rounding), p.dot(zero, x, x)), p.dot(zero, x, l[k:]), shift[k], deficit)
	}
}

// cut finds how far from each end a·(u + b)² + Δ·(1 − u²) stays above the
// deficit. At a distance d from an end that is c₀ − 2·c₁·d + c₂·d².
func (t *test) cut(k int, a, b, shift, deficit value) {
	p := t.program
	c2 := p.combine(a, times(shift, -1))
	// This covers the rounding of all three coefficients, for d up to 2.
	size := p.addProduct(p.combine(p.abs(deficit), times(shift, 8)), a, p.addProduct(p.constant(18), b, p.scale(b, 2)))
	need := p.combine(deficit, times(size, 16*0x1p-24))
	for end, slot := range []value{t.cutLow[k], t.cutHigh[k]} {
		offset := p.combine(one, times(b, float64(2*end-1)))
		pull := p.mul(a, offset)
		c0 := p.max(p.combine(p.mul(pull, offset), times(need, -1)), zero)
		c1 := p.combine(pull, times(shift, -1))
		// The first root is c₀/(c₁ + √(c₁² − c₀c₂)), and without a root all of
		// the edge goes. Overstating the square root only shortens the cut.
		square, cross := p.mul(c1, c1), p.mul(c0, c2)
		discriminant := p.combine(square, times(cross, -1), times(square, 16*0x1p-24), times(p.abs(cross), 16*0x1p-24))
		below := p.combine(c1, times(p.sqrt(p.max(discriminant, p.constant(tiny))), 1))
		p.store(slot, p.div(c0, p.max(below, p.constant(math.Sqrt(tiny)))))
	}
}

// halves returns the steps before and after the second pass.
func (t *test) halves() [2][]step { return [2][]step{t.steps[:t.half], t.steps[t.half:]} }
