package envelope

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ccvmin/ccvmin/internal/reference/exact"
)

// A point of the sphere is at a box's corner, and the cut is just not deep enough to exclude it.
func TestACutKeepsAPointOnItsSurface(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 5000 {
		dim := 2 + trial%8
		z := make(exact.Vector, dim)
		for k := range z {
			z[k] = exact.Of(rng.NormFloat64())
		}
		z = z.Unit()
		point, lo, hi := make([]float64, dim), make([]float64, dim), make([]float64, dim)
		farSide := trial%2 == 0 // for the ball; otherwise the corner is the first that the half-space keeps
		for k, x := range z {
			point[k] = exact.Nearest(x) + 0.3*rng.NormFloat64()
			lo[k], hi[k] = exact.Below(x), exact.Above(x)
			switch {
			case farSide:
				lo[k], hi[k] = min(lo[k], point[k]), max(hi[k], point[k])
			case point[k] > 0:
				hi[k] += rng.Float64()
			default:
				lo[k] -= rng.Float64()
			}
		}
		cutoff := math.Pow(10, -10*rng.Float64())
		offset := z.PlusScaled(exact.Of(-1), exact.VectorOf(point))
		depth := exact.Below(exact.Plus(offset.Dot(offset), exact.Of(cutoff)))
		c := readCut(append(point, depth, 0))

		if lower, _ := c.bound(lo, hi); lower > cutoff {
			t.Fatalf("the bound %g is above the residual %g", lower, cutoff)
		}
		kept := c.shrink(lo, hi, cutoff)
		for k, x := range z {
			kept = kept && lo[k] <= exact.Below(x) && exact.Above(x) <= hi[k]
		}
		if !kept {
			t.Fatalf("the half-space lost %v", z)
		}
	}
}
