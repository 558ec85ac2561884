package verdict

import (
	"fmt"
	"math"

	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

const (
	// AbsoluteGap is the share of the TSS within which a lower bound certifies a
	// fit that is too close for the relative gap to be proven.
	AbsoluteGap = 1e-12
	// usedTolerance leaves a little of the tolerance for the conversion to the
	// data's units.
	usedTolerance = 0.99
)

// A Criterion is what counts as optimal for one problem. It stays the same
// through all the runs and parts of a search.
type Criterion struct {
	Reduction *presolve.Reduction
	// Gap is the relative distance between RSS and lower bound that counts as optimal.
	Gap float64
	// HasBounds says that a bound is configured. Without one there is no tree.
	HasBounds bool
}

// NewCriterion returns a configuration's criterion.
func NewCriterion(reduction *presolve.Reduction, config model.Config) Criterion {
	return Criterion{Reduction: reduction, Gap: config.Search.Gap, HasBounds: len(config.Bounds) > 0}
}

// Cutoff is the residual that a box must be able to beat to stay open. Where it
// is positive, it falls with the best residual.
func (c Criterion) Cutoff(best float64) float64 {
	return c.ceiling(best) - usedTolerance*c.Tolerance(best)
}

// CutoffBelow is Cutoff for a fit of another case, given the most that its residual may be in this
// one. That case's rounding decides its certificate, so this one's must not widen the gap.
func (c Criterion) CutoffBelow(elsewhere float64) float64 {
	return elsewhere * (1 - usedTolerance*c.Gap)
}

// Tolerance is the gap that the search aims for: the relative one or, where
// rounding is coarser, the finest that it allows.
func (c Criterion) Tolerance(residual float64) float64 {
	return max(c.Gap*residual, min(c.Resolution(residual), AbsoluteGap))
}

// Resolution is the least gap at a residual that float64 can be relied on to
// close. The ceiling and the bounds each give away about twice Slack in its
// root, and a rounding for each response value; this has some to spare.
func (c Criterion) Resolution(residual float64) float64 {
	blur := 6 * c.Reduction.Slack
	return blur*(2*math.Sqrt(residual)+blur) + 4*float64(len(c.Reduction.Y)+8)*numeric.Unit*residual
}

// ceiling bounds the exact residual of a pairing, given the computed one.
func (c Criterion) ceiling(residual float64) float64 {
	if c.Reduction.Legacy { // its cutoffs left no room for this
		return residual
	}
	root := math.Sqrt(residual) + 2*c.Reduction.Slack
	return root * root * (1 + float64(len(c.Reduction.Y)+8)*numeric.Unit)
}

// DirectBound bounds every residual, where the best pairing was found without a
// tree. Only rounding then lies between the two.
func (c Criterion) DirectBound(best float64) float64 {
	rounding := float64(len(c.Reduction.Y)+4) * numeric.Unit
	return numeric.ShrinkSquare(max(0, best-rounding*rounding), rounding, 3*c.Reduction.Slack)
}

// LegacyBound is the most that the first release has proven of the boxes that it
// excluded. It did so within 10⁻¹² of the TSS that it stored, which was centred
// only for an intercept.
func (c Criterion) LegacyBound(best, storedTSS float64) float64 {
	tss := c.Reduction.TSS()
	if tss == 0 {
		return math.Inf(1)
	}
	tolerance := max(c.Gap*best, AbsoluteGap*storedTSS/tss)
	return max(0, best-usedTolerance*tolerance)
}

// MostRSS bounds the exact RSS of a pairing, given its computed residual.
func (c Criterion) MostRSS(residual float64) float64 { return c.Reduction.RSS(c.ceiling(residual)) }

// provenGap bounds by how much a pairing's exact RSS exceeds a lower bound on the RSS.
func (c Criterion) provenGap(best, lowerBound float64) float64 {
	return c.MostRSS(best) - lowerBound
}

// certifies reports whether a lower bound on the RSS is close enough for a certificate.
func (c Criterion) certifies(e Evidence, lowerBound float64) bool {
	return c.provenGap(e.Best, lowerBound) <= max(c.Gap*c.Reduction.RSS(e.Best), AbsoluteGap*e.PairedTSS)
}

// Contradiction returns an error if a pairing's residual beats one that was proven.
func (c Criterion) Contradiction(found, proven float64) error {
	if c.ceiling(found) >= proven {
		return nil
	}
	return fmt.Errorf("a pairing has an %s of %.7g, although %.7g was proven to be a lower bound",
		c.Reduction.Problem.ObjectiveName(), c.Reduction.RSS(found), c.Reduction.RSS(proven))
}
