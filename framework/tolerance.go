package framework

import (
	"math"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

const (
	// absoluteGap is the share of the TSS within which a lower bound certifies a
	// fit that is too close for the relative gap to be proven.
	absoluteGap = 1e-12
	// usedTolerance leaves a little of the tolerance for the conversion to the
	// data's units.
	usedTolerance = 0.99
)

// ceiling bounds the exact residual of a pairing, given the computed one.
func (r *reduction) ceiling(residual float64) float64 {
	if r.legacy { // its cutoffs left no room for this
		return residual
	}
	root := math.Sqrt(residual) + 2*r.Slack
	return root * root * (1 + float64(len(r.Y)+8)*numeric.Unit)
}

// resolution is the least gap at a residual that float64 can be relied on to
// close. The ceiling and the bounds each give away about twice Slack in its
// root, and a rounding for each response value; this has some to spare.
func (in *Instance) resolution(residual float64) float64 {
	blur := 6 * in.Slack
	return blur*(2*math.Sqrt(residual)+blur) + 4*float64(len(in.Y)+8)*numeric.Unit*residual
}

// tolerance is the gap that the search aims for: the relative one or, where
// rounding is coarser, the finest that it allows.
func (p *plan) tolerance(residual float64) float64 {
	return max(p.search.Gap*residual, min(p.resolution(residual), absoluteGap))
}

// cutoff is the residual that a box must be able to beat to stay open. Where it
// is positive, it falls with the best residual.
func (p *plan) cutoff(best *candidate) float64 {
	if p.goal != nil {
		return p.goal.cutoff
	}
	return p.ceiling(best.residual) - usedTolerance*p.tolerance(best.residual)
}

// provenGap bounds by how much a pairing's exact RSS exceeds a lower bound.
func (p *plan) provenGap(best *candidate, lowerBound float64) float64 {
	return p.rss(p.ceiling(best.residual)) - lowerBound
}

// certifies reports whether a lower bound on the RSS is close enough for a certificate.
func (p *plan) certifies(best *candidate, lowerBound float64) bool {
	return p.provenGap(best, lowerBound) <= max(p.search.Gap*p.rss(best.residual), absoluteGap*p.tss())
}
