package smooth

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/kernel"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
	"github.com/ccvmin/ccvmin/internal/reference/brute"
)

var standard = recipe{passes: 2, sweeps: 3, shrink: true, slab: 0.2}

// instance returns a random problem and its planted pairing. Some have an
// outlier, some a row of high leverage.
func instance(t testing.TB, rows, rank int, seed int64) (*framework.Instance, brute.Pairing) {
	t.Helper()
	spec := synthetic.Default()
	spec.Rows, spec.Columns, spec.Seed = rows, rank, seed
	spec.Design, spec.SNR = synthetic.Designs[seed%3], []float64{40, 25, math.Inf(1), 15, 60}[seed%5]
	problem, truth := spec.Generate()
	problem.Intercept = seed%2 == 1
	switch y := &problem.Responses[0].Values[truth.Assignment[0]]; seed % 4 {
	case 1:
		*y += 3
	case 2:
		for _, column := range problem.Design {
			column.Values[0] *= 12
		}
		*y *= 12
	}
	in, err := framework.Presolve(problem)
	if err != nil {
		t.Fatal(err)
	}
	return in, brute.Evaluate(in, each(rows, func(i int) int32 { return int32(truth.Assignment[i]) }))
}

func boxesAround(rng *rand.Rand, point []float64, count int) *framework.Boxes {
	boxes := &framework.Boxes{Dim: len(point)}
	lo, hi := slices.Clone(point), slices.Clone(point)
	for range count {
		size, corner := math.Pow(10, -3*rng.Float64()*rng.Float64()), rng.IntN(3) > 0
		for k, z := range point {
			width, share := size*rng.Float64(), rng.Float64()
			if corner {
				share = math.Round(share)
			}
			lo[k], hi[k] = max(-1, z-share*width), min(1, z+(1-share)*width)
		}
		boxes.Add(lo, hi)
	}
	return boxes
}

var everyBox = each(capacity, func(i int) int { return i })

// losses counts the boxes from which the test drops a pairing that it must keep.
func losses(t *testing.T, r recipe, isa kernel.ISA, boxesEach int) (lost int) {
	t.Helper()
	rng := rand.New(rand.NewPCG(1, 2))
	for seed := range int64(24) {
		rows := []int{5, 6, 12, 40, 100, 300}[seed%6]
		in, planted := instance(t, rows, 2+int(seed)%min(rows-3, 7), seed)
		pairings := slices.Repeat([]brute.Pairing{planted}, 20)
		if rows <= 6 {
			pairings = brute.All(in)
		}
		d := newDecider(newBoxTest(newFeatures(in, maxHarmonics, 1), r), isa)
		for _, p := range pairings {
			boxes := boxesAround(rng, p.Point, boxesEach)
			d.decide(boxes, everyBox[:boxesEach], p.Residual)
			for i, info := range boxes.Info {
				if info.Lower >= p.Residual || !boxes.Holds(i, p.Point, 1e-13) {
					lost++
				}
			}
		}
	}
	return lost
}

func TestNoPairingAtTheCutoffIsLost(t *testing.T) {
	for _, isa := range kernel.Available() {
		if lost := losses(t, standard, isa, map[bool]int{true: 16, false: capacity}[isa == kernel.Go]); lost > 0 {
			t.Errorf("%s: %d boxes lost their pairing", isa, lost)
		}
	}
}

func TestPairingsAreLostWithoutAllowanceOrRemainder(t *testing.T) {
	noAllowance, noRemainder := standard, standard
	noAllowance.noAllowance, noRemainder.noRemainder = true, true
	for _, r := range []recipe{noAllowance, noRemainder} {
		if losses(t, r, kernel.Available()[0], capacity) == 0 {
			t.Errorf("the check does not notice %+v", r)
		}
	}
}

// overshoot returns the most by which a minorant, as computed in T, exceeds the
// function that it stands for, at sampled points of random boxes.
func overshoot[T float](t *testing.T, r recipe, engineFor func(*boxTest) engine[T]) float64 {
	t.Helper()
	r.noAllowance, r.slab = true, 0 // which leaves a minorant of D itself
	rng, worst := rand.New(rand.NewPCG(3, 4)), math.Inf(-1)
	for seed := range int64(12) {
		in, _ := instance(t, []int{7, 30, 100, 1100}[seed%4], 2+int(seed)%5, seed)
		f, n := newFeatures(in, maxHarmonics, 1), in.Rank
		program := layOut(f, r)
		kept := program.reserve(f.count() + 1 + n + n*(n+1)/2)
		program.measure()
		alpha := program.chooseFunction()
		q := program.minorise(alpha)
		for i, v := range slices.Concat(alpha, []value{q.level}, q.halfSlope, slices.Concat(q.matrix...)) {
			program.store(kept[i], v)
		}
		program.allocate()
		m := newMachine(program, engineFor(program))
		direction := each(n, func(int) float64 { return rng.NormFloat64() })
		length := numeric.Norm(direction)
		m.decide(boxesAround(rng, each(n, func(k int) float64 { return direction[k] / length }), kernel.Lanes),
			everyBox[:kernel.Lanes], 1e-4)

		for lane := range kernel.Lanes {
			read := func(values []value) []float64 {
				return each(len(values), func(i int) float64 { return float64(m.slots[values[i]][lane]) })
			}
			centre, radius, numbers := read(m.centre), read(m.radius), read(kept)
			weights, q := numbers[:f.count()], quadratic(numbers[f.count():])
			for sample := range 12 {
				u := each(n, func(int) float64 { return max(-1, min(1, float64(sample)*rng.NormFloat64()/3)) })
				z := each(n, func(k int) float64 { return centre[k] + radius[k]*u[k] })
				discrepancy := -numeric.Dot(weights, f.mean)
				for i := range f.rows {
					features := f.at(numeric.Dot(z, f.v[i*n:]))
					discrepancy += numeric.Dot(weights, features.value[:]) / float64(f.rows)
				}
				worst = max(worst, q.at(u)-discrepancy)
			}
		}
	}
	return worst
}

func TestTheMinorantStaysBelowTheFunction(t *testing.T) {
	twin := func(t *boxTest) engine[float64] { return plain{t} }
	if worst := overshoot(t, standard, twin); !(worst <= 0 && worst > -1e-3) {
		t.Errorf("float64: the minorant comes to %g of the function", worst)
	}
	for _, isa := range kernel.Available() {
		if r := routinesFor[isa]; r != nil {
			if worst := overshoot(t, standard,
				func(t *boxTest) engine[float32] { return newVector(t, r) }); !(worst <= 0) {
				t.Errorf("%s: the minorant is %g above the function", isa, worst)
			}
		}
	}
	broken := standard
	if broken.noRemainder = true; overshoot(t, broken, twin) <= 0 {
		t.Error("the check does not notice a missing remainder")
	}
}

func TestWavesAreWithinTheirErrorBound(t *testing.T) {
	r := routinesFor[kernel.Available()[0]]
	if r == nil {
		t.Skip("this machine or build has no vector kernels")
	}
	const rows = 1 << 14
	turns, waves := make([]row, rows), make([]row, rows*waveCount)
	for i := range rows * kernel.Lanes {
		turns[i/kernel.Lanes][i%kernel.Lanes] = float32(float64(i)/(rows*kernel.Lanes)) + float32(i%7*(i%5-2))
	}
	r.waves(make([]row, waveCount), waves, make([]row, 2*rows), turns)
	for i, wave := range waves {
		j := float64(i%waveCount/2 + 1)
		for lane, got := range wave {
			want := math.Cos(2*math.Pi*j*float64(turns[i/waveCount][lane]) - float64(i%2)*math.Pi/2)
			// A fifth of the bound is left for the points between the samples.
			if math.Abs(float64(got)-want) > 0.8*j*j*waveError {
				t.Fatalf("wave %d at %v turns is %v, not %v", i%waveCount, turns[i/waveCount][lane], got, want)
			}
		}
	}
}

func TestKernelsAgreeWithTheTwin(t *testing.T) {
	for rank := 2; rank <= maxRank; rank++ {
		in, _ := instance(t, 90+rank, rank, 0)
		results := map[kernel.ISA]*framework.Boxes{}
		for _, isa := range kernel.Available() {
			point := slices.Repeat([]float64{1 / math.Sqrt(float64(rank))}, rank)
			results[isa] = boxesAround(rand.New(rand.NewPCG(5, 6)), point, capacity)
			newDecider(newBoxTest(newFeatures(in, maxHarmonics, 1), standard), isa).decide(results[isa], everyBox, 1e-4)
		}
		for isa, boxes := range results {
			excluded, differ := 0, 0
			for i, info := range boxes.Info {
				if info.Lower > 0 {
					excluded++
				}
				if info.Lower != results[kernel.Go].Info[i].Lower {
					differ++
				}
			}
			if excluded < 4 || differ > 1 {
				t.Errorf("rank %d, %s: %d boxes excluded, %d unlike the twin", rank, isa, excluded, differ)
			}
		}
		if wide := results[kernel.AVX512]; wide != nil && !slices.Equal(wide.Ends, results[kernel.AVX2].Ends) {
			t.Errorf("rank %d: AVX2 and AVX-512 differ", rank)
		}
	}
}

func BenchmarkDecide(b *testing.B) {
	for _, rows := range []int{100, 1000} {
		in, planted := instance(b, rows, 8, 0)
		source := boxesAround(rand.New(rand.NewPCG(1, 1)), planted.Point, capacity)
		boxes := &framework.Boxes{Dim: source.Dim, Ends: slices.Clone(source.Ends), Info: source.Info}
		for _, isa := range kernel.Available() {
			d := newDecider(newBoxTest(newFeatures(in, maxHarmonics, 1), standard), isa)
			b.Run(fmt.Sprintf("m=%d/%s", rows, isa), func(b *testing.B) {
				for b.Loop() {
					copy(boxes.Ends, source.Ends)
					d.decide(boxes, everyBox, 1e-4)
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*capacity), "ns/box")
			})
		}
	}
}
