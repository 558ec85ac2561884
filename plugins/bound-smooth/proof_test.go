package smooth

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/kernel"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// These tests take the steps of the proof one at a time. In the whole test,
// what one step has to spare hides a fault in another.

// A quadratic is a minorant in numbers: its level, half slope and lower triangle.
type quadratic []float64

func (q quadratic) at(u []float64) float64 {
	halfSlope, matrix := q[1:], q[1+len(u):]
	sum := q[0] + 2*numeric.Dot(u, halfSlope)
	for k := range u {
		row := matrix[k*(k+1)/2:]
		sum += u[k] * (2*numeric.Dot(u[:k], row) + u[k]*row[k])
	}
	return sum
}

// minorantFor returns a function that gives the twin's minorant for fixed
// weights α, on the box with a given centre and radius.
func minorantFor(f *features, r recipe, alpha []float64) func(centre, radius []float64, cutoff float64) quadratic {
	program, n := layOut(f, r), f.rank
	kept := program.reserve(1 + n + n*(n+1)/2)
	program.measure()
	q := program.minorise(each(len(alpha), func(i int) value { return program.constant(alpha[i]) }))
	for i, v := range slices.Concat([]value{q.level}, q.halfSlope, slices.Concat(q.matrix...)) {
		program.store(kept[i], v)
	}
	program.allocate()
	m := newMachine(program, plain{program})
	return func(centre, radius []float64, cutoff float64) quadratic {
		boxes := &framework.Boxes{Dim: n}
		boxes.Add(each(n, func(k int) float64 { return centre[k] - radius[k] }),
			each(n, func(k int) float64 { return centre[k] + radius[k] }))
		m.decide(boxes, everyBox[:1], cutoff)
		return each(len(kept), func(i int) float64 { return m.slots[kept[i]][0] })
	}
}

func TestTheSlabTermIsNeverPositiveOnTheShell(t *testing.T) {
	const n = 3
	in, _ := instance(t, 20, n, 0)
	f, rng := newFeatures(in, maxHarmonics, 1), rand.New(rand.NewPCG(7, 8))
	alpha := each(f.count(), func(int) float64 { return rng.NormFloat64() })
	with, without := minorantFor(f, recipe{slab: 1}, alpha), minorantFor(f, recipe{}, alpha)
	for trial := range 400 {
		// The slab's lower end is met at a corner on the inner sphere, and its
		// upper end at the centre on the outer one.
		cutoff, squaredNorm := 0.2*rng.Float64(), 1.0
		u := make([]float64, n)
		if trial%2 == 0 {
			squaredNorm -= cutoff
			u = each(n, func(int) float64 { return math.Copysign(1, rng.NormFloat64()) })
		}
		direction := each(n, func(int) float64 { return 0.5 + rng.Float64() })
		scale := math.Sqrt(squaredNorm / numeric.Dot(direction, direction))
		radius := each(n, func(int) float64 { return 0.05 * rng.Float64() })
		centre := each(n, func(k int) float64 { return scale*direction[k] - radius[k]*u[k] })
		if term := with(centre, radius, cutoff).at(u) - without(centre, radius, cutoff).at(u); term > 0 {
			t.Fatalf("at the cutoff %g, the slab adds %g at a point with ‖z‖² = %g", cutoff, term, squaredNorm)
		}
	}
}

// touching returns a convex quadratic whose least value is exactly zero, and the
// point in the box where it is. Its numbers are so short that float32 holds them.
func touching(t *testing.T, rng *rand.Rand, n int) (q quadratic, u []float64) {
	t.Helper()
	u = each(n, func(int) float64 { return float64(rng.IntN(17)-8) / 32 })
	matrix := each(n, func(k int) []float64 {
		return append(each(k, func(int) float64 { return float64(rng.IntN(7)-3) / 64 }), 1+float64(rng.IntN(64))/64)
	})
	level, halfSlope := new(big.Rat), make([]float64, n)
	for k := range n {
		for l := range n {
			halfSlope[k] -= matrix[max(k, l)][min(k, l)] * u[l]
		}
		level.Sub(level, new(big.Rat).Mul(new(big.Rat).SetFloat64(halfSlope[k]), new(big.Rat).SetFloat64(u[k])))
	}
	rounded, exact := level.Float32()
	if !exact {
		t.Fatalf("float32 does not hold the level %v", level)
	}
	return slices.Concat([]float64{float64(rounded)}, halfSlope, slices.Concat(matrix...)), u
}

// wrongExclusions counts the quadratics that the Cholesky test, run in T, takes
// to be positive at their zero.
func wrongExclusions[T float](t *testing.T, n int, engineFor func(*boxTest) engine[T]) (count int) {
	t.Helper()
	in, _ := instance(t, 30, n, 0)
	program := layOut(newFeatures(in, maxHarmonics, 1), standard)
	given := program.reserve(1 + n + n*(n+1)/2)
	program.half = 1
	program.store(program.deficit, zero) // neither half may be empty
	matrix := each(n, func(k int) []value { return given[1+n+k*(k+1)/2:][:k+1] })
	program.decide(minorant{level: given[0], halfSlope: given[1:][:n], matrix: matrix})
	program.allocate()
	m, rng := newMachine(program, engineFor(program)), rand.New(rand.NewPCG(11, 12))
	for range 200 {
		q, u := touching(t, rng, n)
		for i, slot := range given {
			m.slots[slot][0] = T(q[i])
		}
		m.engine.run(m.slots, 1, 1)
		lost := m.slots[m.deficit][0] < 0
		for k := range n {
			lost = lost || float64(m.slots[m.cutLow[k]][0]) > 1+u[k] || float64(m.slots[m.cutHigh[k]][0]) > 1-u[k]
		}
		if lost {
			count++
		}
	}
	return count
}

func TestTheCholeskyTestKeepsAZeroOfTheMinorant(t *testing.T) {
	for _, n := range []int{2, 3, 5, 8} {
		if count := wrongExclusions(t, n, func(t *boxTest) engine[float64] { return plain{t} }); count > 0 {
			t.Errorf("float64, rank %d: %d zeros were lost", n, count)
		}
		for _, isa := range kernel.Available() {
			r := routinesFor[isa]
			if r == nil {
				continue
			}
			if count := wrongExclusions(t, n, func(t *boxTest) engine[float32] { return newVector(t, r) }); count > 0 {
				t.Errorf("%s, rank %d: %d zeros were lost", isa, n, count)
			}
		}
	}
}
