package shuffle

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/internal/reference/exact"
)

func randomUnit(rng *rand.Rand, size int) exact.Vector {
	v := make(exact.Vector, size)
	for k := range v {
		v[k] = exact.Of(rng.NormFloat64())
	}
	return v.Unit()
}

func rounded(v exact.Vector) (values []float64) {
	for _, x := range v {
		values = append(values, exact.Nearest(x))
	}
	return values
}

// reachingOut returns a box that has a point at a corner.
func reachingOut(rng *rand.Rand, z exact.Vector) (lo, hi []float64) {
	for _, x := range z {
		below, above, width := exact.Below(x), exact.Above(x), rng.Float64()*rng.Float64()
		if rng.IntN(2) == 0 {
			lo, hi = append(lo, below-width), append(hi, above)
		} else {
			lo, hi = append(lo, below), append(hi, above+width)
		}
	}
	return lo, hi
}

func holds(lo, hi []float64, z exact.Vector) bool {
	for k, x := range z {
		if !(lo[k] <= exact.Below(x) && exact.Above(x) <= hi[k]) {
			return false
		}
	}
	return true
}

// The residual lies along the constant's part outside U, which puts the point on a face of the slab.
func TestTheSlabOfTheMeansKeepsPointsOnItsFaces(t *testing.T) {
	const rows = 6
	rng := rand.New(rand.NewPCG(4, 4))
	constant := exact.VectorOf(slices.Repeat([]float64{1}, rows)).Unit()
	for trial := range 1000 {
		u := randomUnit(rng, rows)
		outside := constant.PlusScaled(exact.Minus(exact.Of(0), constant.Dot(u)), u).Unit()
		root := math.Pow(10, -8*rng.Float64()) / 2 * float64(1-2*(trial%2))
		z := exact.Root(exact.Minus(exact.Of(1), exact.Square(exact.Of(root))))
		y := exact.VectorOf(make([]float64, rows)).PlusScaled(z, u).PlusScaled(exact.Of(root), outside)
		in := &contract.Instance{Rows: rows, Rank: 1, Responses: 1, U: rounded(u), Y: rounded(y), Slack: 0x1p-53}

		m := NewMeans(in)
		slab := m.Slab(in, root*root)
		lo, hi := []float64{-2}, []float64{2}
		if !slab.Confine(lo, hi) || !holds(lo, hi, exact.Vector{z}) {
			t.Fatalf("with the residual %g, the slab from %v to %v misses %v", root*root, lo, hi, z)
		}
		if at := exact.Nearest(z); min(at-lo[0], hi[0]-at) > 1e-9 {
			t.Fatalf("the slab from %v to %v is wider than it need be for %v", lo, hi, at)
		}
	}
}

// Two responses share one residual, with either sign, or one has all of it. That meets each constraint.
func TestTheProductsKeepPointsOnTheirEdges(t *testing.T) {
	const rank = 3
	rng := rand.New(rand.NewPCG(5, 5))
	half := exact.Root(exact.Of(0.5))
	shares := []exact.Vector{{half, half}, {half, exact.Minus(exact.Of(0), half)}, {exact.Of(1), exact.Of(0)}}
	shrunk := 0
	for trial := range 6000 {
		// U is the first axes, and the residual lies along the next.
		root := math.Pow(10, -7*rng.Float64()) / 2
		length := exact.Root(exact.Minus(exact.Of(1), exact.Square(exact.Of(root))))
		z := exact.VectorOf(make([]float64, 2*rank)).PlusScaled(length, randomUnit(rng, 2*rank))
		var y exact.Vector
		for l := range rank {
			y = append(y, z[l], z[rank+l])
		}
		for _, share := range shares[trial%3] {
			y = append(y, exact.Times(share, exact.Of(root)))
		}
		slack := 0x1p-53
		if trial%2 == 0 { // the stored responses are that much too long, or too short
			slack = 1e-6
			y = y.PlusScaled(exact.Of(0.99*math.Copysign(slack, rng.NormFloat64())), y)
		}
		g := newGram(&contract.Instance{Rows: rank + 1, Rank: rank, Responses: 2, Y: rounded(y)})
		lo, hi := reachingOut(rng, z)
		before := slices.Concat(lo, hi)
		if !g.shrink(lo, hi, root*root, slack) || !holds(lo, hi, z) {
			t.Fatalf("with the residual %g, the products lost %v", root*root, z)
		}
		if !slices.Equal(before, slices.Concat(lo, hi)) {
			shrunk++
		}
	}
	if shrunk < 3000 {
		t.Errorf("only %d boxes were shrunk", shrunk)
	}
}

func TestAProductKeepsAPointOnItsEnd(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	for range 20000 {
		x, y := exact.VectorOf(rounded(randomUnit(rng, 2))), exact.VectorOf(rounded(randomUnit(rng, 2)))
		var first, second edges
		first.lo, first.hi = reachingOut(rng, x)
		second.lo, second.hi = reachingOut(rng, y)
		kept := shrinkToProduct(first, second, exact.Below(x.Dot(y)), exact.Above(x.Dot(y)))
		if !kept || !holds(first.lo, first.hi, x) || !holds(second.lo, second.hi, y) {
			t.Fatalf("lost %v and %v", x, y)
		}
	}
}
