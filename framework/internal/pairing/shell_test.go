package pairing

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ccvmin/ccvmin/internal/reference/exact"
)

// Each test here puts a point exactly on the edge of what a rounding margin must cover.

func TestTheShellKeepsPointsOnItsSurfaces(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range 4000 {
		dim := 2 + trial%7
		thickness := math.Pow(10, -12*rng.Float64())
		outer := trial%2 == 0
		radius := exact.Of(1)
		if !outer {
			radius = exact.Root(exact.Minus(exact.Of(1), exact.Of(thickness)))
		}
		// The box reaches away from the shell, so it meets that only next to the point.
		direction := make(exact.Vector, dim)
		for k := range direction {
			direction[k] = exact.Of(rng.Float64())
		}
		direction = direction.Unit()
		z, lo, hi := make(exact.Vector, dim), make([]float64, dim), make([]float64, dim)
		for k := range z {
			z[k] = exact.Times(radius, direction[k])
			lo[k], hi[k] = exact.Below(z[k]), exact.Above(z[k])
			if outer {
				hi[k] += rng.Float64()
			} else {
				lo[k] *= rng.Float64()
			}
		}
		kept := shell{inner: 1 - thickness, outer: 1}.shrink(lo, hi)
		for k := range z {
			kept = kept && lo[k] <= exact.Below(z[k]) && exact.Above(z[k]) <= hi[k]
		}
		if !kept {
			t.Fatalf("the shell of thickness %g lost the point %v", thickness, z)
		}
	}
}

func TestTheShellAllowsForSlack(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for range 200 {
		slack := math.Pow(10, -6-14*rng.Float64())
		cutoff := rng.Float64()
		if need := exact.Square(exact.Plus(exact.Root(exact.Of(cutoff)), exact.Of(slack))); exact.Exceeds(
			freeShell(cutoff, slack).inner-0x1p-53, exact.Minus(exact.Of(1), need)) { // shrink allows for that last rounding
			t.Fatalf("with the slack %g and the cutoff %g, the shell is thinner than %v", slack, cutoff, need)
		}
	}
}
