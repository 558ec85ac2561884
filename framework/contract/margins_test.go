package contract

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/ccvmin/ccvmin/internal/reference/exact"
)

// Each test here puts a point exactly on the edge of what a rounding margin must cover.

func TestARadiusReachesEveryCorner(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 2000 {
		dim := 1 + trial%8
		// In a narrow box the centre's rounding matters most, and in a wide one the sum's.
		width := math.Pow(10, -14*rng.Float64())
		lo, hi := make([]float64, dim), make([]float64, dim)
		for k := range dim {
			lo[k] = (2*rng.Float64() - 1) * max(width, float64(trial%2))
			hi[k] = lo[k] + width*rng.Float64()
		}
		boxes, centre := &Boxes{Dim: dim}, make([]float64, dim)
		boxes.Add(lo, hi)
		squaredRadius := boxes.Centre(0, centre)
		farthest := exact.Of(0)
		for k, c := range exact.VectorOf(centre) {
			down, up := exact.Minus(c, exact.Of(lo[k])), exact.Minus(exact.Of(hi[k]), c)
			if down.Cmp(up) > 0 {
				up = down
			}
			farthest = exact.Plus(farthest, exact.Square(up))
		}
		if squaredRadius < exact.Above(farthest) {
			t.Fatalf("the box from %v to %v has the squared radius %v, but a corner at %v",
				lo, hi, squaredRadius, farthest)
		}
	}
}

// With one coordinate w, the exact u and y are unit vectors, and the stored ones
// are each moved by Slack in the way that most overstates ‖uw − y‖.
func TestDistanceAndEnvelopeAllowForSlackAndRounding(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	gaussian := func() exact.Vector {
		return exact.VectorOf([]float64{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()})
	}
	for trial := range 2000 {
		in := &Instance{Slack: []float64{0, 1e-14, 1e-9}[trial%3]}
		u := gaussian().Unit()
		y := u.PlusScaled(exact.Of(math.Pow(10, -8*rng.Float64())), gaussian()).Unit()
		z := u.Dot(y)
		w := exact.Nearest(z) - math.Pow(10, -9*rng.Float64())*rng.Float64()*exact.Nearest(z)
		misfit := func(u, y exact.Vector) exact.Vector { return y.PlusScaled(exact.Of(-w), u) }
		squaredNorm := func(v exact.Vector) *big.Float { return v.Dot(v) }

		away := misfit(u, y).Unit()
		storedU := u.PlusScaled(exact.Of(-math.Copysign(in.Slack, w)), away)
		storedY := y.PlusScaled(exact.Of(in.Slack), away)
		leastCost := exact.Below(squaredNorm(misfit(storedU, storedY)))

		if got, want := in.Distance(leastCost, []float64{w}),
			exact.Root(squaredNorm(misfit(u, y))); exact.Exceeds(got, want) {
			t.Fatalf("with the slack %g, Distance is %v and the truth %v", in.Slack, got, want)
		}
		squaredRadius := exact.Above(exact.Square(exact.Minus(z, exact.Of(w))))
		if got, want := in.EnvelopeBound(leastCost, []float64{w}, squaredRadius),
			exact.Minus(exact.Of(1), exact.Square(z)); exact.Exceeds(got, want) {
			t.Fatalf("with the slack %g, EnvelopeBound is %v and the residual %v", in.Slack, got, want)
		}
	}
}

// The stored limit is w ≥ 1, and the exact one is higher by all that Slack allows. The pairing
// costs ‖w·u − y‖² = w², so the exact limit holds it back.
func TestFacesAllowForTheErrorOfALimit(t *testing.T) {
	in := &Instance{Rank: 1, Responses: 1, Slack: 1e-6, Limits: []Slab{{Normal: []float64{1}, Low: 1, High: math.Inf(1)}}}
	const radius = 0.5
	held := 1 + 2*in.Slack
	centre := []float64{held + radius}
	if !in.MeetsLimit(centre, radius*radius) {
		t.Error("the ball reaches the exact limit")
	}
	if anchors, _ := in.NewFaces().AppendAnchors(nil, centre, radius*radius); len(anchors) != 2 || anchors[1] != 1 {
		t.Errorf("the anchors are %v", anchors)
	}
	if got := in.EnvelopeBound(centre[0]*centre[0], centre, radius*radius); got > held*held {
		t.Errorf("the envelope gives %v, above %v", got, held*held)
	}
	// In a large ball the exact limit may be lower by Slack times its radius.
	const large = 100
	lowest := 1 - in.Slack*(2+large)
	if got := in.NewFaces().Bound(1, []float64{1}, large*large) + large*large; got > lowest*lowest {
		t.Errorf("the anchor's cost is taken for %v, and may be %v", got, lowest*lowest)
	}
}
