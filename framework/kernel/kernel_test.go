package kernel

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

type fixture struct {
	u, y, points []float64
	blocks       []int
	rank         int
}

func randomFixture(rng *rand.Rand, rows, rank, points int, blocked, ties bool) fixture {
	draw := func(n int, scale float64) []float64 {
		values := make([]float64, n)
		for i := range values {
			values[i] = rng.NormFloat64()
			if ties {
				values[i] = math.Round(values[i])
			}
			values[i] *= scale / math.Sqrt(float64(n))
		}
		return values
	}
	f := fixture{draw(rows*rank, math.Sqrt(float64(rank))), draw(rows, 1), draw(points*rank, math.Sqrt(float64(points))), []int{0}, rank}
	for end := 0; end < rows; f.blocks = append(f.blocks, end) {
		end = min(rows, end+1+rng.IntN(20))
		if !blocked {
			end = rows
		}
	}
	return f
}

// leastCost is the definition, with the library's sort and exact summation.
func (f fixture) leastCost(w []float64) float64 {
	t, y := make([]float64, len(f.y)), slices.Clone(f.y)
	for i := range t {
		t[i] = numeric.PreciseDot(w, f.u[i*f.rank:])
	}
	for b, end := range f.blocks[1:] {
		slices.Sort(t[f.blocks[b]:end])
		slices.Sort(y[f.blocks[b]:end])
	}
	numeric.AddScaled(t, -1, y)
	return numeric.PreciseDot(t, t)
}

func eachFixture(check func(f fixture)) {
	rng := rand.New(rand.NewPCG(1, 2))
	sizes := []int{255, 256, 257, 300, 513, 1000, 1025, 4099}
	for rows := 1; rows < 140; rows++ {
		sizes = append(sizes, rows)
	}
	for _, rows := range sizes {
		for shape := range 4 {
			check(randomFixture(rng, rows, 1+rng.IntN(13), 1+rng.IntN(40), shape&1 != 0, shape&2 != 0))
		}
	}
}

func TestBoundIsValidAndTight(t *testing.T) {
	eachFixture(func(f fixture) {
		count := len(f.points) / f.rank
		results := map[ISA][]float64{}
		for _, isa := range Available() {
			lower, cost := make([]float64, count), make([]float64, count)
			NewMatcher(isa, f.u, f.y, f.blocks).Bound(f.points, lower, cost)
			for i := range count {
				want := f.leastCost(f.points[i*f.rank:][:f.rank])
				if lower[i] > want || math.Sqrt(want)-math.Sqrt(lower[i]) > 3e-5*(1+want) {
					t.Fatalf("%s, %d rows: bound %g, least cost %g", isa, len(f.y), lower[i], want)
				}
			}
			results[isa] = lower
		}
		if results[AVX512] != nil && !slices.Equal(results[AVX2], results[AVX512]) {
			t.Fatalf("%d rows: AVX2 and AVX-512 differ", len(f.y))
		}
	})
}

func TestBoundAllowsForRoundingAtAPerfectFit(t *testing.T) {
	f := randomFixture(rand.New(rand.NewPCG(3, 4)), 100, 8, 1, false, false)
	for i := range f.y {
		f.y[i] = numeric.PreciseDot(f.points, f.u[i*f.rank:])
	}
	for _, isa := range Available() {
		lower, cost := make([]float64, 2), make([]float64, 2)
		NewMatcher(isa, f.u, f.y, f.blocks).Bound(slices.Repeat(f.points, 2), lower, cost)
		if lower[0] != 0 || cost[0] == 0 {
			t.Errorf("%s: bound %g and computed cost %g; want 0 and rounding noise", isa, lower[0], cost[0])
		}
	}
}

func TestProjectAttainsTheSupport(t *testing.T) {
	eachFixture(func(f fixture) {
		want := make([]float64, len(f.points))
		NewMatcher(Go, f.u, f.y, f.blocks).Project(f.points, want)
		for _, isa := range Available() {
			got := make([]float64, len(want))
			NewMatcher(isa, f.u, f.y, f.blocks).Project(f.points, got)
			for at := 0; at < len(got); at += f.rank {
				w := f.points[at : at+f.rank]
				if a, b := numeric.Dot(w, got[at:]), numeric.Dot(w, want[at:]); math.Abs(a-b) > 1e-4 {
					t.Fatalf("%s, %d rows: w·z = %g, want %g", isa, len(f.y), a, b)
				}
			}
		}
	})
}

func TestOrderHandlesClustersAndExtremes(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for _, scale := range []float64{0, 5e-324, 1e-300, 1, 1e307} {
		for _, outlier := range []float64{0, 1.7e308} {
			values, order := make([]float64, 500), make([]int32, 500)
			for i := range values {
				values[i] = scale * rng.NormFloat64()
			}
			values[7], values[9] = outlier, -outlier
			new(sorter).order(values, 0, order)
			got := make([]float64, len(values))
			for i, index := range order {
				got[i] = values[index]
			}
			if slices.Sort(values); !slices.Equal(got, values) {
				t.Errorf("scale %g, outlier %g: not sorted", scale, outlier)
			}
		}
	}
}

func BenchmarkMatcher(b *testing.B) {
	for _, rows := range []int{100, 1000, 100000} {
		// Enough points that the branch predictor cannot learn the scalar sort.
		count := max(Lanes, 102400/rows)
		f := randomFixture(rand.New(rand.NewPCG(1, 1)), rows, 6, count, false, false)
		out := make([]float64, len(f.points))
		for _, isa := range Available() {
			m := NewMatcher(isa, f.u, f.y, f.blocks)
			run := func(name string, call func()) {
				b.Run(fmt.Sprintf("%s/m=%d/%s", name, rows, isa), func(b *testing.B) {
					for b.Loop() {
						call()
					}
					b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*count), "ns/point")
				})
			}
			run("Bound", func() { m.Bound(f.points, out[:count], out[count:2*count]) })
			run("Project", func() { m.Project(f.points, out) })
		}
	}
}

func TestProjectLanesIsProject(t *testing.T) {
	const rank = 5
	f := randomFixture(rand.New(rand.NewPCG(7, 8)), 60, rank, Lanes, true, false)
	points, want := make([]row, rank), make([]float64, len(f.points))
	for at, w := range f.points {
		points[at%rank][at/rank] = float32(w / numeric.Norm(f.points[at-at%rank:][:rank]))
	}
	NewMatcher(Go, f.u, f.y, f.blocks).Project(f.points, want)
	for _, isa := range Available() {
		z := make([]row, rank)
		NewMatcher(isa, f.u, f.y, f.blocks).ProjectLanes(points, z)
		for at := range want {
			if got := float64(z[at%rank][at/rank]); math.Abs(got-want[at]) > 1e-5 {
				t.Fatalf("%s: got %g, want %g", isa, got, want[at])
			}
		}
	}
}

// A declined point stays in its lane, and is sorted with the next ones.
func TestANaNInOnePassDoesNotSpoilTheNext(t *testing.T) {
	f := randomFixture(rand.New(rand.NewPCG(9, 10)), 13, 2, 3, false, false)
	for _, isa := range Available() {
		m, lower, cost := NewMatcher(isa, f.u, f.y, f.blocks), make([]float64, 3), make([]float64, 3)
		m.Bound(append(slices.Clone(f.points[:4]), math.NaN(), 0), lower, cost)
		m.Bound(f.points, lower[:2], cost[:2])
		m.Bound(f.points, lower, cost)
		if want := f.leastCost(f.points[4:]); !(math.Abs(cost[2]-want) < 1e-5) {
			t.Errorf("%s: the cost is %g, want %g", isa, cost[2], want)
		}
	}
}
