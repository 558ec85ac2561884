package shuffle

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/kernel"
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
		for _, isa := range kernel.Available() {
			boxes := &contract.Children{Boxes: contract.Boxes{Dim: dim}, Parent: []int32{0}}
			boxes.Add(lo, hi)
			newWorkspace(isa).shrinkAll(boxes, Shell{inner: 1 - thickness, outer: 1})
			if boxes.Len() == 0 || !holds(boxes.Ends[:dim], boxes.Ends[dim:], z) {
				t.Fatalf("%s: the shell of thickness %g lost the point %v", isa, thickness, z)
			}
		}
	}
}

func TestTheShellInLanesIsNearlyItsTwin(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	for dim := 1; dim <= 12; dim++ {
		var all contract.Boxes
		for range 203 {
			lo, hi := reachingOut(rng, exact.VectorOf(make([]float64, dim)).PlusScaled(exact.Of(0.8+0.4*rng.Float64()), randomUnit(rng, dim)))
			all.Add(lo, hi)
		}
		shrunk := func(isa kernel.ISA) *contract.Children {
			boxes := &contract.Children{Parent: pairing.Identity(all.Len())}
			boxes.Boxes = contract.Boxes{Dim: dim, Ends: slices.Clone(all.Ends), Info: slices.Clone(all.Info)}
			newWorkspace(isa).shrinkAll(boxes, Shell{inner: 0.99, outer: 1})
			return boxes
		}
		twin := shrunk(kernel.Go)
		for _, isa := range kernel.Available() {
			if got := shrunk(isa); !slices.Equal(got.Parent, twin.Parent) || !floats.EqualApprox(got.Ends, twin.Ends, 1e-3) {
				t.Errorf("%s, %d coordinates: %d boxes are left, unlike the twin's %d", isa, dim, got.Len(), twin.Len())
			}
		}
	}
}

func TestTheShellAllowsForSlack(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for range 200 {
		slack := math.Pow(10, -6-14*rng.Float64())
		cutoff := rng.Float64()
		if need := exact.Square(exact.Plus(exact.Root(exact.Of(cutoff)), exact.Of(slack))); exact.Exceeds(
			FreeShell(cutoff, slack).inner-0x1p-53, exact.Minus(exact.Of(1), need)) { // shrink allows for that last rounding
			t.Fatalf("with the slack %g and the cutoff %g, the shell is thinner than %v", slack, cutoff, need)
		}
	}
}
