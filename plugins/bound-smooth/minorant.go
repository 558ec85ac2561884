package smooth

// A minorant is level + 2·halfSlope·u + uᵀ·matrix·u. It is at most zero at
// every point of the box that belongs to a pairing below the cutoff.
type minorant struct {
	level     value
	halfSlope []value
	matrix    [][]value // lower triangle
}

// A function is the test function g = α·φ = h + λt²/2, where h is the waves and
// the linear term. M_k bounds the k-th derivative of h.
type function struct {
	alpha      []value
	lambda     value
	amplitudes []value // of each harmonic in h′
	m2         value
	steep      value // as steepness gives it
}

// minorise bounds D(z) = mean g(t) − mean g(Y), less its allowance, from below.
// docs/method/smooth-bound.md derives each step.
func (t *boxTest) minorise(alpha []value) minorant {
	p, n := t.program, t.rank
	g := t.describe(alpha)
	t.storeCurvatureWeights(g)
	allowance := t.prepareAllowance(g)
	t.half = len(p.steps)

	level := p.dot(zero, alpha, t.discrepancy)
	cutoff := p.mul(t.rootCutoff, t.rootCutoff)
	if !t.noAllowance {
		level = p.combine(level, times(t.allowanceFor(g, allowance, cutoff), -1))
	}
	slab := t.slabTerm(g, cutoff)
	level = p.addProduct(level, slab.weight, p.mul(slab.low, slab.high))
	level = p.combine(level, times(t.roundingMargin(g, slab), -1))

	q := minorant{level: level, matrix: make([][]value, n)}
	for k := range n {
		halfSlope := p.scale(t.slope(alpha, k), 0.5)
		q.halfSlope = append(q.halfSlope, p.minusProduct(halfSlope, slab.middle, slab.weightedNormal[k]))
	}
	for k := range n {
		for l := range k + 1 {
			curve := t.hessian[triangle(k)+l]
			if k == l {
				curve = p.combine(curve, times(g.lambda, 0.5))
			}
			// The entry is radius_k·curve·radius_l + μ·normal_k·normal_l.
			left := []value{p.mul(curve, t.radius[k]), slab.weightedNormal[k]}
			right := []value{t.radius[l], slab.normal[l]}
			q.matrix[k] = append(q.matrix[k], p.dot(zero, left, right))
		}
	}
	return q
}

func (t *boxTest) describe(alpha []value) function {
	p := t.program
	g := function{alpha: alpha, lambda: alpha[t.square()]}
	for j := range t.harmonics {
		pair := alpha[2*j:][:2]
		g.amplitudes = append(g.amplitudes, p.sqrt(p.dot(p.constant(tiny), pair, pair)))
	}
	g.m2 = t.overHarmonics(g, func(_, w float64) float64 { return w * (1 + t.rounding) })
	g.steep = t.steepness(g)
	return g
}

// overHarmonics sums the amplitudes, weighted by a function of each harmonic's
// number j, from 1, and its frequency w.
func (t *boxTest) overHarmonics(g function, weight func(j, w float64) float64) value {
	weights := each(t.harmonics, func(j int) float64 { return weight(float64(j+1), t.frequency(2*j)) })
	return t.weigh(zero, g.amplitudes, weights)
}

// waveError bounds the error of the vector kernel's cosine and sine, with one
// rounding more. The recurrence multiplies it by at most j² in harmonic j.
const waveError = 5e-6

// harmonicError bounds the relative error of harmonic j's terms.
func (t *boxTest) harmonicError(j float64) float64 { return t.rounding + j*j*waveError }

// steepness bounds |g′| over Y in the mean square, term by term.
func (t *boxTest) steepness(g function) value {
	const overRootTwo = 1.5 // |a| + |b| ≤ √2·amplitude
	p := t.program
	waves := t.overHarmonics(g, func(_, _ float64) float64 { return overRootTwo })
	return p.combine(waves, times(p.abs(g.alpha[t.linear()]), 1), times(p.abs(g.lambda), 1))
}

// A slab is the term weight·(x − low)·(x − high), where x = normal·u.
type slab struct {
	weight, low, high, middle value
	normal, weightedNormal    []value
	extent                    value // at least (1 + (‖centre‖ + ‖radius‖)²)/2, the size of its terms
}

// slabTerm keeps the corners far from the sphere from spoiling the test. On the
// shell, x = centre·(z − centre) = (‖z‖² − ‖centre‖² − ‖z − centre‖²)/2 lies
// between low and high. So the term is never positive there, and may be added.
func (t *boxTest) slabTerm(g function, cutoff value) slab {
	p := t.program
	var s slab
	s.extent = p.combine(p.dot(one, t.centre, t.centre), times(t.squaredRadius, 1))
	toSphere := p.scale(t.discrepancy[t.square()], -1) // (1 − ‖centre‖²)/2
	s.high = p.combine(toSphere, times(s.extent, t.rounding))
	s.low = p.combine(s.high, times(cutoff, -0.5), times(t.squaredRadius, -0.5), times(s.extent, -2*t.rounding))
	s.middle = p.combine(zero, times(s.low, 0.5), times(s.high, 0.5))
	s.weight = p.scale(g.m2, t.slab)
	s.normal = each(t.rank, func(k int) value { return p.mul(t.centre[k], t.radius[k]) })
	s.weightedNormal = each(t.rank, func(k int) value { return p.mul(s.weight, s.normal[k]) })
	return s
}

// roundingMargin bounds the error of the whole minorant, anywhere in the box.
// Harmonic j's terms in D, in the slope and in the matrix are at most 3, 1.5x
// and 5x² times its amplitude in g, where x² = (jω)²·mean p² and
// mean p² ≤ n·‖radius‖². The other terms are bounded through steep and the slab.
func (t *boxTest) roundingMargin(g function, s slab) value {
	p, n := t.program, float64(t.rank)
	atCentre := t.overHarmonics(g, func(j, w float64) float64 { return 4 * t.harmonicError(j) / w })
	perSquaredRadius := t.overHarmonics(g, func(j, w float64) float64 { return 6 * t.harmonicError(j) * w * n })
	otherTerms := p.addProduct(g.steep, s.weight, s.extent)
	theirError := p.scale(s.extent, 4*t.rounding)
	return p.dot(atCentre, []value{t.squaredRadius, theirError}, []value{perSquaredRadius, otherTerms})
}
