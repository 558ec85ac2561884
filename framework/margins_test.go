package framework_test

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/ccvmin/ccvmin/framework"
)

// Each test here puts a point exactly on the edge of what a rounding margin must cover.

func TestARadiusReachesEveryCorner(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 2000 {
		dim := 1 + trial%8
		// In a narrow box the centre's rounding matters most, and in a wide one the sum's.
		width := math.Pow(10, -14*rng.Float64())
		lo := byRow(dim, func(int) float64 { return (2*rng.Float64() - 1) * max(width, float64(trial%2)) })
		hi := byRow(dim, func(k int) float64 { return lo[k] + width*rng.Float64() })
		boxes, centre := &framework.Boxes{Dim: dim}, make([]float64, dim)
		boxes.Add(lo, hi)
		squaredRadius := boxes.Centre(0, centre)
		farthest := exact(0)
		for k, c := range exactly(centre) {
			down, up := minus(c, exact(lo[k])), minus(exact(hi[k]), c)
			if down.Cmp(up) > 0 {
				up = down
			}
			farthest = plus(farthest, square(up))
		}
		if squaredRadius < above(farthest) {
			t.Fatalf("the box from %v to %v has the squared radius %v, but a corner at %v", lo, hi, squaredRadius, farthest)
		}
	}
}

func TestTheShellKeepsPointsOnItsSurfaces(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for trial := range 4000 {
		dim := 2 + trial%7
		thickness := math.Pow(10, -12*rng.Float64())
		outer := trial%2 == 0
		radius := exact(1)
		if !outer {
			radius = root(minus(exact(1), exact(thickness)))
		}
		// The box reaches away from the shell, so it meets that only next to the point.
		direction := exactly(byRow(dim, func(int) float64 { return rng.Float64() })).unit()
		z, lo, hi := make(exactVector, dim), make([]float64, dim), make([]float64, dim)
		for k := range z {
			z[k] = times(radius, direction[k])
			lo[k], hi[k] = below(z[k]), above(z[k])
			if outer {
				hi[k] += rng.Float64()
			} else {
				lo[k] *= rng.Float64()
			}
		}
		kept := framework.Tighten(lo, hi, thickness)
		for k := range z {
			kept = kept && lo[k] <= below(z[k]) && above(z[k]) <= hi[k]
		}
		if !kept {
			t.Fatalf("the shell of thickness %g lost the point %v", thickness, z)
		}
	}
}

func TestTheShellAllowsForSlack(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for range 200 {
		in := &framework.Instance{Slack: math.Pow(10, -6-14*rng.Float64())}
		cutoff := rng.Float64()
		if need := square(plus(root(exact(cutoff)), exact(in.Slack))); framework.ShellThickness(in, cutoff) < above(need) {
			t.Fatalf("with the slack %g and the cutoff %g, the shell is thinner than %v", in.Slack, cutoff, need)
		}
	}
}

// With one coordinate w, the exact u and y are unit vectors, and the stored ones
// are each moved by Slack in the way that most overstates ‖uw − y‖.
func TestDistanceAndEnvelopeAllowForSlackAndRounding(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for trial := range 2000 {
		in := &framework.Instance{Slack: []float64{0, 1e-14, 1e-9}[trial%3]}
		u := exactly(normals(rng, 4)).unit()
		y := u.plusScaled(exact(math.Pow(10, -8*rng.Float64())), exactly(normals(rng, 4))).unit()
		z := u.dot(y)
		w := nearest(z) - math.Pow(10, -9*rng.Float64())*rng.Float64()*nearest(z)
		misfit := func(u, y exactVector) exactVector { return y.plusScaled(exact(-w), u) }
		squaredNorm := func(v exactVector) *big.Float { return v.dot(v) }

		away := misfit(u, y).unit()
		storedU := u.plusScaled(exact(-math.Copysign(in.Slack, w)), away)
		storedY := y.plusScaled(exact(in.Slack), away)
		leastCost := below(squaredNorm(misfit(storedU, storedY)))

		if got, want := in.Distance(leastCost, []float64{w}), root(squaredNorm(misfit(u, y))); exceeds(got, want) {
			t.Fatalf("with the slack %g, Distance is %v and the truth %v", in.Slack, got, want)
		}
		squaredRadius := above(square(minus(z, exact(w))))
		if got, want := in.EnvelopeBound(leastCost, []float64{w}, squaredRadius), minus(exact(1), square(z)); exceeds(got, want) {
			t.Fatalf("with the slack %g, EnvelopeBound is %v and the residual %v", in.Slack, got, want)
		}
	}
}

func TestSlackCoversADesignThatMissesTheConstant(t *testing.T) {
	for seed := range 20 {
		problem := hardProblem("shares", seed)
		in, err := framework.Presolve(problem)
		if err != nil {
			t.Fatal(err)
		}
		y := problem.Responses[0].Values
		spread := newExactSpan([][]float64{ones(in.Rows)}).distance(y)
		want := newExactSpan(designOf(problem)).distance(y) / spread
		pairing, z := make([]int32, in.Rows), make([]float64, in.Dim())
		for i := range pairing {
			pairing[i] = int32(i)
		}
		in.Point(pairing, z)
		if got := math.Sqrt(in.Cost(z, pairing)); in.Rank != 1 || math.Abs(got-want) > in.Slack {
			t.Errorf("seed %d: rank %d; the residual's root is %v, not %v, with a slack of %g", seed, in.Rank, got, want, in.Slack)
		}
	}
}
