package smooth

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/kernel"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// With a single row, no other row's curvature can make up for one that is too high.
func TestTheCurvatureCoversTheTaylorRemainder(t *testing.T) {
	f := newFeatures(&framework.Instance{Rows: 1, Rank: 1, Responses: 1, U: []float64{1}, Y: []float64{1}},
		maxHarmonics, 1)
	rng := rand.New(rand.NewPCG(9, 10))
	for trial := range 600 {
		alpha := each(f.count(), func(int) float64 { return rng.NormFloat64() })
		if trial%3 == 0 {
			// About t = 0 this function's derivatives from the third to the sixth are 0, which leaves all to M₇.
			alpha = []float64{5 * alpha[0], 0, -2 * alpha[0], 0, alpha[0] / 3, 0, 0, 0, 0, 0}
		}
		radius := 0.1 + 0.9*rng.Float64()
		q := minorantFor(f, recipe{noAllowance: true}, alpha)([]float64{0}, []float64{radius}, 1e-4)
		for u := -1.0; u <= 1; u += 1.0 / 16 {
			features := f.at(radius * u)
			discrepancy := numeric.Dot(alpha, features.value[:]) - numeric.Dot(alpha, f.mean)
			if minorant := q.at([]float64{u}); minorant > discrepancy {
				t.Fatalf("for the weights %.3g, the minorant is %g at t = %g, and the function %g",
					alpha, minorant, radius*u, discrepancy)
			}
		}
	}
}

func TestTheCurvatureKernelIsWithinItsErrorBound(t *testing.T) {
	rng := rand.New(rand.NewPCG(13, 14))
	for isa, r := range routinesFor {
		if _, err := isa.Resolve(); err != nil {
			continue
		}
		for range 2000 {
			var weights [weightCount]float64
			var waves [waveCount]float64
			angle, x := float32(rng.Float64()), float32(3*rng.Float64())
			allowed := 0.0
			for f := 0; f < waveCount; f += 2 {
				j := float64(f/2 + 1)
				weights[f], weights[f+1] = float64(float32(rng.NormFloat64())), float64(float32(rng.NormFloat64()))
				waves[f+1], waves[f] = math.Sincos(2 * math.Pi * j * float64(angle))
				size := math.Hypot(weights[f], weights[f+1]) * (1 + math.Pow(j*float64(x), 5)/2520)
				allowed += curvatureError * j * j * waveError * size
			}
			weights[remainderWeight], weights[floorWeight] = 1.0/64, -1e9
			fundamentals, reach := make([]row, 2), []row{{x}}
			r.waves(make([]row, waveCount), make([]row, waveCount), fundamentals, []row{{angle}})
			r.curvature(reach, fundamentals, each(weightCount, func(i int) row { return row{float32(weights[i])} }))
			if got, want := float64(reach[0][0]), leastCurvature(&weights, &waves, float64(x)); math.Abs(got-want) > allowed {
				t.Fatalf("%s: got %g, want %g within %g", isa, got, want, allowed)
			}
		}
	}
}

// worstDiscrepancy climbs to the greatest mean g(Y + e) − mean g(Y) − κ·(mean(e·Y) + f) with mean(e²) = f.
// A pairing's e is among those, and for it the last term is zero.
func worstDiscrepancy(f *features, alpha []float64, residual float64) float64 {
	kappa, rows := numeric.Dot(alpha, f.along), float64(f.rows)
	e, worst := make([]float64, f.rows), math.Inf(-1)
	for range 30 {
		for j, y := range f.responses {
			features := f.at(y + e[j])
			e[j] += 0.05 * (numeric.Dot(alpha, features.first[:]) - kappa*y)
		}
		scale := math.Sqrt(residual * rows / numeric.Dot(e, e))
		discrepancy := -numeric.Dot(alpha, f.mean) - kappa*residual
		for j, y := range f.responses {
			e[j] *= scale
			features := f.at(y + e[j])
			discrepancy += (numeric.Dot(alpha, features.value[:]) - kappa*y*e[j]) / rows
		}
		worst = max(worst, discrepancy)
	}
	return worst
}

// allowanceIn returns the allowance as an engine computes it.
func allowanceIn[T float](f *features, r recipe, alpha []float64, cutoff float64, engineFor func(*boxTest) engine[T]) float64 {
	program := layOut(f, r)
	g := program.describe(each(len(alpha), func(i int) value { return program.constant(alpha[i]) }))
	prepared := program.prepareAllowance(g)
	program.half = len(program.steps)
	program.store(program.deficit, program.allowanceFor(g, prepared, program.mul(program.rootCutoff, program.rootCutoff)))
	program.allocate()
	m := newMachine(program, engineFor(program))
	boxes := &framework.Boxes{Dim: f.rank}
	boxes.Add(make([]float64, f.rank), make([]float64, f.rank))
	m.decide(boxes, everyBox[:1], cutoff)
	return float64(m.slots[m.deficit][0])
}

func TestTheAllowanceIsValidAndNearlyTight(t *testing.T) {
	rng := rand.New(rand.NewPCG(15, 16))
	twin := func(t *boxTest) engine[float64] { return plain{t} }
	closest, missedWithoutRemainder := 0.0, 0
	for trial := range int64(200) {
		in, _ := instance(t, []int{3, 6, 40}[trial%3], 1, 4*trial)
		f := newFeatures(in, maxHarmonics, 1)
		alpha := each(f.count(), func(int) float64 { return rng.NormFloat64() })
		cutoff := math.Pow(10, -1.5-2*rng.Float64())
		worst, allowance := worstDiscrepancy(f, alpha, cutoff), allowanceIn(f, standard, alpha, cutoff, twin)
		if worst > allowance {
			t.Fatalf("at the cutoff %g, D can be %g, but the allowance is %g", cutoff, worst, allowance)
		}
		closest = max(closest, worst/allowance)
		if worst > allowanceIn(f, recipe{noRemainder: true}, alpha, cutoff, twin) {
			missedWithoutRemainder++
		}
		if r := routinesFor[kernel.Available()[0]]; r != nil {
			inLanes := allowanceIn(f, standard, alpha, cutoff, func(t *boxTest) engine[float32] { return newVector(t, r) })
			if math.Abs(inLanes-allowance) > 1e-5 || inLanes < worst {
				t.Fatalf("the allowance is %g in lanes and %g in the twin, and D can be %g", inLanes, allowance, worst)
			}
		}
	}
	if closest < 0.99 || missedWithoutRemainder == 0 {
		t.Errorf("D came to %g of the allowance, and passed it %d times without M₃", closest, missedWithoutRemainder)
	}
}
