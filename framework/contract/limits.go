package contract

import (
	"math"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
	"github.com/ccvmin/ccvmin/internal/base/slabs"
)

// A Slab is the limits on one coefficient, in the space of points: a point w
// keeps to them if Low ≤ Normal·w ≤ High. Either end may be infinite.
type Slab struct {
	// Normal has length 1. Of its Dim numbers, only those of one response are not zero.
	Normal    []float64
	Low, High float64
}

// Excess returns the greatest distance by which a point is beyond a limit. It is
// negative, and the distance to the nearest limit, if the point is within all.
func (in *Instance) Excess(w []float64) float64 {
	excess := math.Inf(-1)
	for _, limit := range in.Limits {
		excess = max(excess, slabs.Slab(limit).Excess(w))
	}
	return excess
}

// MeetsLimit reports whether a ball may reach a limit, or beyond one. If not,
// every pairing whose point is in the ball has the same point without limits.
func (in *Instance) MeetsLimit(centre []float64, squaredRadius float64) bool {
	if len(in.Limits) == 0 {
		return false
	}
	radius := math.Sqrt(squaredRadius)
	return in.Excess(centre) >= -radius-in.limitError(centre, radius)
}

// limitError bounds how far the exact limits and their faces are from the stored ones, within a ball.
func (in *Instance) limitError(centre []float64, radius float64) float64 {
	return in.Slack * (1 + numeric.Norm(centre) + radius)
}

// Faces carries the envelope bound over to the balls that meet limits.
//
// A pairing whose point z is held by some limits costs at most f + ‖a − z‖² at
// a point a, but only if a lies on those limits too. Let a be the nearest to the
// centre of such points that keep to all limits. Then z is no further from a
// than from the centre. So f ≥ the least cost at a − radius², for one of a few anchors a.
type Faces struct {
	instance  *Instance
	projector *slabs.Projector
}

// NewFaces returns Faces for one thread.
func (in *Instance) NewFaces() *Faces {
	return &Faces{instance: in, projector: slabs.NewProjector(in.slabs(), in.Dim())}
}

// Confine moves a point to the nearest one within the limits.
func (in *Instance) Confine(w []float64) { slabs.Confine(in.slabs(), w) }

func (in *Instance) slabs() []slabs.Slab {
	list := make([]slabs.Slab, len(in.Limits))
	for j, limit := range in.Limits {
		list[j] = slabs.Slab(limit)
	}
	return list
}

// AppendAnchors appends a ball's anchors to points. The least of their Bounds
// holds for every pairing whose point is in the ball; without any, there is no
// such pairing. If the ball meets too many limits, it appends none and reports false.
func (f *Faces) AppendAnchors(points, centre []float64, squaredRadius float64) (_ []float64, ok bool) {
	radius := math.Sqrt(squaredRadius)
	return f.projector.Append(points, centre, radius, 2*f.instance.limitError(centre, radius))
}

// Bound is EnvelopeBound for an anchor, given a lower bound on the anchor's least cost.
func (f *Faces) Bound(leastCost float64, anchor []float64, squaredRadius float64) float64 {
	// The exact anchor is within limitError. Distance allows for all of that but the radius's share.
	d := max(0, f.instance.Distance(leastCost, anchor)-2*f.instance.Slack*math.Sqrt(squaredRadius))
	return d*d*(1-4*numeric.Unit) - squaredRadius
}
