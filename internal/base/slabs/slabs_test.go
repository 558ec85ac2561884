package slabs

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func normals(rng *rand.Rand, n int) []float64 {
	v := make([]float64, n)
	for k := range v {
		v[k] = rng.NormFloat64()
	}
	return v
}

func randomSlabs(rng *rand.Rand, count, dim int) (list []Slab) {
	for range count {
		normal, end := normals(rng, dim), rng.NormFloat64()
		floats.Scale(1/floats.Norm(normal, 2), normal)
		ends := [][2]float64{{end, math.Inf(1)}, {math.Inf(-1), end}, {end, end + rng.Float64()}, {end, end}}[rng.IntN(4)]
		list = append(list, Slab{normal, ends[0], ends[1]})
	}
	return list
}

// A point of a convex set is the least of a convex cost if no step to another of its points descends.
func TestNoPointInsideIsCheaperThanTheMinimum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 2000 {
		dim := 1 + trial%5
		count := 1 + rng.IntN(dim)
		if trial%50 == 0 {
			dim, count = 2*manySlabs, manySlabs+rng.IntN(manySlabs)
		}
		list := randomSlabs(rng, count, dim)
		q := Quadratic{Gram: make([]float64, dim*dim), Descent: make([]float64, dim)}
		for range 1 + rng.IntN(2*dim) { // fewer rows than coordinates leave it flat in some direction
			row := normals(rng, dim)
			floats.Scale(1/float64(2*dim), row)
			floats.AddScaled(q.Descent, rng.NormFloat64(), row)
			for k, x := range row {
				floats.AddScaled(q.Gram[k*dim:][:dim], x, row)
			}
		}
		w := make([]float64, dim)
		q.Minimise(list, w)
		q.Minimise(list, w)
		for range 20 {
			other := normals(rng, dim)
			floats.Add(other, w)
			Confine(list, other)
			tolerance := 1e-9 * (1 + floats.Norm(w, 2))
			if outside(list, w, tolerance) || outside(list, other, tolerance) || floats.Dot(q.Descent, other)-floats.Dot(q.Descent, w) > tolerance {
				t.Fatalf("trial %d: within %v, %v is outside or %v is cheaper", trial, list, w, other)
			}
		}
	}
}

// Whatever ends hold a point, one projection lies on them too, and is no further from it than the centre is.
func TestEachPointOfABallHasAProjection(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range 2000 {
		dim := 1 + trial%4
		list := randomSlabs(rng, 1+rng.IntN(min(dim, 3)), dim)
		point, centre := normals(rng, dim), normals(rng, dim)
		Confine(list, point)
		floats.Scale(rng.Float64(), centre)
		floats.Add(centre, point)
		radius := floats.Distance(point, centre, 2)
		tolerance := 1e-9 * (1 + floats.Norm(point, 2))
		projections, ok := NewProjector(list, dim).Append(nil, centre, radius, tolerance)
		serves := func(a []float64) bool {
			return floats.Distance(a, point, 2) <= radius+tolerance && !slices.ContainsFunc(list, func(s Slab) bool {
				return s.Excess(point) > -tolerance && math.Abs(floats.Dot(s.Normal, a)-floats.Dot(s.Normal, point)) > 2*tolerance
			})
		}
		if !ok || !slices.ContainsFunc(slices.Collect(slices.Chunk(projections, dim)), serves) {
			t.Fatalf("trial %d: within %v, none of %v serves %v", trial, list, projections, point)
		}
	}
}

func TestShrinkingKeepsAPointOnTheEdge(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	shrunk := 0
	for trial := range 4000 {
		dim := 1 + trial%6
		// These few digits make the point's value exact.
		normal, point, lo, hi := normals(rng, dim), normals(rng, dim), make([]float64, dim), make([]float64, dim)
		for k := range dim {
			normal[k], point[k] = math.Round(normal[k]*0x1p20)/0x1p20, math.Round(point[k]*0x1p20)/0x1p20
			// The box reaches out of the slab, so only its corner is inside.
			other := point[k] + math.Copysign(rng.Float64(), normal[k])
			lo[k], hi[k] = min(point[k], other), max(point[k], other)
		}
		value := floats.Dot(normal, point)
		slab := Slab{normal, math.Inf(-1), value}
		if trial%2 == 0 {
			slab.Low = value
		}
		kept := slab.Shrink(lo, hi, 0)
		for k, x := range point {
			kept = kept && lo[k] <= x && x <= hi[k]
		}
		if !kept {
			t.Fatalf("%+v lost %v", slab, point)
		}
		if floats.Distance(lo, hi, 2) < 1e-6 {
			shrunk++
		}
	}
	if shrunk < 3900 {
		t.Errorf("only %d boxes shrank to their corner", shrunk)
	}
}

// A counted cost counts its steps, each of which takes a factorisation.
type counted struct {
	Quadratic
	steps *int
}

func (c counted) bestStep(face frame) []float64 {
	*c.steps++
	return c.Quadratic.bestStep(face)
}

func TestManySlabsTakeFewSteps(t *testing.T) {
	const dim = 60
	rng := rand.New(rand.NewPCG(4, 4))
	q := counted{Quadratic{Gram: make([]float64, dim*dim), Descent: normals(rng, dim)}, new(int)}
	var list []Slab
	for k := range dim {
		q.Gram[k*dim+k] = 1
		normal := normals(rng, dim)
		normal[k] += 15
		floats.Scale(1/floats.Norm(normal, 2), normal)
		list = append(list, Slab{normal, 0, math.Inf(1)})
	}
	if minimise(q, list, make([]float64, dim)); *q.steps > 12 {
		t.Errorf("it took %d steps", *q.steps)
	}
}

func TestSquaresFindTheMinimumAlongADirectionThatTheRowsBarelyTell(t *testing.T) {
	limit := []Slab{{[]float64{0, 1}, -1e9, 1e9}}
	for slope, want := range map[float64]float64{1e-7: 3e7, 1e-11: 1e9, 1e-17: 0} {
		w := make([]float64, 2)
		Squares{Rows: []float64{1, 0, 0, slope}, Residuals: []float64{2, 3}}.Minimise(limit, w)
		if !floats.EqualApprox(w, []float64{2, want}, 1e-9) {
			t.Errorf("with %g: %v", slope, w)
		}
	}
}
