package smooth

import "math"

// The allowance is the most that D can be for a pairing below the cutoff. For one
// with residual f, t = ΠY + e with mean(e²) = f and mean(e·ΠY) = −f. Take any κ,
// and let a = g′(Y) − κY. There are two bounds, and the lesser counts.
//
// The first takes g″ at its worst everywhere, and is least for κ = mean(g′(Y)·Y):
//
//	D ≤ √f·rms(a) + f·((M₂ + λ)/2 − κ).
//
// The second sees that e cannot both follow a and gather where g″ is greatest.
// Take any gap > 0, and charge (gap + M₂ + λ)·e²/2 to each row. What a row can
// still gain is concave in e, and greatest within |e| ≤ |a|/gap. So
//
//	D ≤ mean(a²/(gap + relief))/2 + f·((gap + M₂ + λ)/2 − κ),
//	relief = max(0, M₂ − h″(Y) − M₃·|a|/(3·gap)).

// The places in a boxTest's gainWeights. tools/asmgen has the same layout for the last three.
const (
	// The first are those of the features' derivatives in a.
	gapWeight     = waveCount + 2 + iota
	ceilingWeight // M₂
	twistWeight   // M₃/(3·gap)
	gainWeightCount
)

const (
	// Below this cutoff the second bound saves less than its pass over the responses costs.
	leastRootForGains = 0.014
	// noGains then stands for their sum, so that the first bound is the lesser.
	noGains = 1e20
)

// An allowance holds what both bounds need.
type allowance struct {
	spread value // at least rms(a)
	kappa  value
	gap    value
}

// prepareAllowance also sets the weights of the pass that sums a²/(gap + relief).
func (t *boxTest) prepareAllowance(g function) (a allowance) {
	// Without relief the best gap is rms(a)/√f. These factors were tuned.
	const expectedRelief, leastGapShare = 0.7, 0.5
	p := t.program
	cancellation := p.mul(g.steep, p.scale(g.steep, t.rounding)) // what the form below may lose to rounding
	a.spread = p.sqrt(p.quadratic(cancellation, t.spreadForm, g.alpha))
	a.kappa = p.weigh(zero, g.alpha, t.along)
	plainGap := p.div(a.spread, t.rootCutoff)
	a.gap = p.max(p.total(plainGap, []value{g.m2, g.lambda}, -expectedRelief), p.scale(plainGap, leastGapShare))

	for i, weight := range g.alpha[:t.waves()] {
		p.store(t.gainWeights[i], weight)
	}
	p.store(t.gainWeights[waveCount], g.alpha[t.linear()])
	p.store(t.gainWeights[waveCount+1], p.combine(g.lambda, times(a.kappa, -1)))
	p.store(t.gainWeights[gapWeight], a.gap)
	p.store(t.gainWeights[ceilingWeight], g.m2)
	third := t.overHarmonics(g, func(_, w float64) float64 { return w * w / 3 })
	if t.noRemainder {
		third = zero
	}
	p.store(t.gainWeights[twistWeight], p.div(third, a.gap))
	return a
}

// allowanceFor returns the lesser of the two bounds.
func (t *boxTest) allowanceFor(g function, a allowance, cutoff value) value {
	p := t.program
	bend := p.combine(zero, times(g.m2, 0.5), times(g.lambda, 0.5), times(a.kappa, -1))
	first := p.dot(zero, []value{t.rootCutoff, cutoff}, []value{a.spread, p.max(bend, zero)})

	// An error in a relief, which matters only up to 2M₂, is as one in the charge.
	// An error in a is at most 2·rounding·steep in the mean square, and costs √f < 1 times that.
	charge := p.combine(bend,
		times(a.gap, 0.5+t.rounding), times(g.m2, 4*t.rounding), times(g.steep, 2*t.rounding))
	gains := p.combine(zero, times(t.gains, (1+t.rounding)/float64(2*t.rows)), times(g.steep, 2*t.rounding))
	second := p.addProduct(gains, cutoff, p.max(charge, zero))
	return p.scale(p.max(p.scale(first, -1), p.scale(second, -1)), -1)
}

// responseTerms returns what the gainWeights multiply in a and in h″, at response j.
func (f *features) responseTerms(j int) (slope, curve [gapWeight]float64) {
	y := f.responses[j]
	d := f.at(y)
	copy(slope[:], d.first[:f.waves()])
	copy(curve[:], d.second[:f.waves()])
	slope[waveCount], slope[waveCount+1] = 1, y
	return slope, curve
}

// gain returns a row's a²/(gap + relief). It is the vector kernel's twin.
func gain(a, curve, gap, ceiling, twist float64) float64 {
	return a * a / (gap + max(0, ceiling-curve-twist*math.Abs(a)))
}
