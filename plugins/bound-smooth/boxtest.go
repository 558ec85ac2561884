package smooth

import "github.com/ccvmin/ccvmin/framework/kernel"

// unit32 is the largest relative error of one rounding in float32.
const unit32 = 0x1p-24

// A recipe holds the choices that shape the test.
type recipe struct {
	passes int     // of chooseFunction
	sweeps int     // of chooseShift
	slab   float64 // the weight of slabTerm, in units of M₂
	shrink bool    // a box that survives is cut down
	// Tests set these, to show that they notice an invalid bound.
	noAllowance, noRemainder bool
}

// A boxTest is the program that decides boxes, and the slots that it shares
// with the two passes over the rows. A box is z = centre + radius∘u with u in
// [−1, 1]ⁿ, and t = Vz are its predictions.
type boxTest struct {
	*program
	*features
	recipe
	// rounding bounds the relative error of any one sum, from the rows to the end.
	rounding float64

	// What goes in.
	centre, radius []value
	rootCutoff     value
	// The first pass gives Σ wave(t_i), and mean(V_ik·wave(t_i)) by k.
	waveSums, moments []value
	// The steps before half set the weights, from which the second pass gives
	// the hessian, mean(q_i·V_ik·V_il)/2, as a lower triangle by rows.
	half             int
	weights, hessian []value
	// It also goes over the responses with the gainWeights, and sums their gains.
	gainWeights []value
	gains       value
	// What comes out. The box is excluded if deficit is negative. Otherwise so
	// many radii can be cut from each end.
	deficit         value
	cutLow, cutHigh []value

	// What measure finds.
	squaredRadius value
	discrepancy   []value   // by feature: mean φ(t) − mean φ(Y), at the centre
	gradient      [][]value // by feature and coordinate
}

func newBoxTest(f *features, r recipe) *boxTest {
	t := layOut(f, r)
	t.measure()
	alpha := t.chooseFunction()
	t.decide(t.minorise(alpha))
	return t
}

// layOut returns a test with its slots, and no steps yet.
func layOut(f *features, r recipe) *boxTest {
	p, n := new(program), f.rank
	t := &boxTest{program: p, features: f, recipe: r}

	// A row sum is rounded once a row within a chunk and once a chunk. Then come
	// the roundings of the short sums, and the (n+3)·√n of a prediction.
	const inShortSums = 60
	chunk := chunkRows(f.rows)
	t.rounding = float64(chunk+f.rows/chunk+inShortSums+5*(n+3)) * unit32

	t.centre = p.reserve(n)
	t.radius = p.reserve(n)
	t.rootCutoff = p.reserve(1)[0]
	t.waveSums = p.reserve(waveCount)
	t.moments = p.reserve(kernel.RoundUp(n, 2) * waveCount)
	t.weights = p.reserve(weightCount)
	t.hessian = p.reserve(kernel.RoundUp(triangle(n), panelRows))
	t.gainWeights = p.reserve(gainWeightCount)
	t.gains = p.reserve(1)[0]
	t.deficit = p.reserve(1)[0]
	t.cutLow = p.reserve(n)
	t.cutHigh = p.reserve(n)
	return t
}

// triangle counts the entries in the first n rows of a lower triangle.
func triangle(n int) int { return n * (n + 1) / 2 }

// measure finds each feature's discrepancy and its gradient.
func (t *boxTest) measure() {
	p, f := t.program, t.features
	add := func(discrepancy value, gradient []value) {
		t.discrepancy = append(t.discrepancy, discrepancy)
		t.gradient = append(t.gradient, gradient)
	}
	t.squaredRadius = p.dot(zero, t.radius, t.radius)
	for i := range f.waves() {
		// A feature is the integral of its wave: the other wave of that harmonic, signed and scaled.
		overPredictions := times(t.waveSums[partner(i)], sign(i)/f.frequency(i)/float64(f.rows))
		discrepancy := p.combine(zero, times(one, -f.mean[i]), overPredictions)
		add(discrepancy, each(f.rank, func(k int) value { return t.moments[k*waveCount+i] }))
	}
	// The last two need no pass over the rows: mean t = mean(V)·z and mean t² = ‖z‖².
	linear := p.weigh(p.constant(-f.mean[f.linear()]), t.centre, f.meanV)
	square := p.scale(p.dot(p.constant(-1), t.centre, t.centre), 0.5)
	add(linear, each(f.rank, func(k int) value { return p.constant(f.meanV[k]) }))
	add(square, t.centre)
}

// slope returns the derivative of the discrepancy along u_k.
func (t *boxTest) slope(alpha []value, k int) value {
	along := each(len(alpha), func(i int) value { return t.gradient[i][k] })
	return t.mul(t.radius[k], t.dot(zero, alpha, along))
}

// halves returns the steps before and after the second pass.
func (t *boxTest) halves() [2][]step { return [2][]step{t.steps[:t.half], t.steps[t.half:]} }
