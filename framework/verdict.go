package framework

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// lowerBound bounds the residual of every pairing, but for those in other
// parts. Each excluded box was excluded at a cutoff no lower than the present one.
func (r *run) lowerBound() float64 {
	lowest, _ := r.lowestOpen()
	return max(0, min(lowest, r.dropped.deep, r.dropped.tiny))
}

// provenResidual bounds the residual of every pairing, in whichever part.
func (r *run) provenResidual() float64 {
	if len(r.config.Bounds) == 0 || r.partial {
		return 0
	}
	return max(0, min(r.lowerBound(), r.elsewhere))
}

// provenRSS bounds every pairing's RSS.
func (r *run) provenRSS() float64 { return r.boundRSS(r.provenResidual()) }

// boundRSS converts a lower bound on residuals to the units of the data.
func (r *reduction) boundRSS(residual float64) float64 {
	if r.drift > 0 {
		residual = numeric.ShrinkSquare(residual, 0, r.drift)
	}
	return r.rss(residual)
}

func (r *run) status(ctx context.Context) Status {
	if r.err != nil {
		return StatusFailed
	}
	// The tree is at its end if only rounding keeps any box from being excluded.
	ended := len(r.config.Bounds) > 0 && !r.boxesRemain()
	switch {
	case !ended:
		return r.stopReason(ctx)
	case !r.certifies(r.best, r.boundRSS(r.lowerBound())):
		return StatusPrecision
	case len(r.lineage) > 0:
		return StatusPartFinished
	}
	return StatusOptimal
}

// boxesRemain reports whether a box that may hold a residual below the cutoff
// is open, or was dropped at the depth limit.
func (r *run) boxesRemain() bool {
	lowest, _ := r.lowestOpen()
	return max(0, min(lowest, r.dropped.deep)) < r.cutoff(r.best)
}

// stopReason says why a search ended short of a proof. Only rounding is left if nothing else is.
func (r *run) stopReason(ctx context.Context) Status {
	switch {
	case !r.schedule.finished && errors.Is(ctx.Err(), context.DeadlineExceeded):
		return StatusTimeLimit
	case !r.schedule.finished:
		return StatusInterrupted
	case len(r.config.Bounds) == 0:
		return StatusHeuristic
	}
	if lowest, _ := r.lowestOpen(); lowest < r.cutoff(r.best) {
		return StatusNodeLimit
	}
	if r.dropped.deep < r.cutoff(r.best) {
		return StatusDepthLimit
	}
	return StatusPrecision
}

func (r *run) result(status Status, work history) *Result {
	result := &Result{
		Version: ResultVersion, Status: status, RSS: r.rss(r.best.residual), TSS: r.tss(), Centred: r.constant != nil,
		Columns: names(r.problem.Design, "x"), Fits: r.fits(r.best.point), Assignment: r.assignment(r.best.pairing),
		Nodes: work.Nodes, Seconds: work.Seconds, Warnings: append([]Warning{}, r.warnings...), Config: r.config,
		DependsOn: append([]string{}, work.DependsOn...), Trace: slices.Clone(work.Trace), Plugins: append([]PluginStats{}, work.Plugins...),
	}
	if r.proposal != nil {
		result.Unpolished = &Solution{r.rss(r.proposal.residual), r.fits(r.proposal.point)}
	}
	// A plugin that failed may have been wrong before, so its exclusions are void.
	if status != StatusFailed {
		result.LowerBound = r.provenRSS()
	}
	result.Certified = status == StatusOptimal && r.certifies(r.best, result.LowerBound)
	if !result.Certified && status != StatusPartFinished {
		result.NodesLeft = r.nodesLeft()
	}
	result.Warnings = append(result.Warnings, r.caveats(result)...)
	r.describePool(result)
	return result
}

// caveats says where a result proves less than its settings ask for.
func (r *run) caveats(result *Result) (warnings []Warning) {
	gap := r.provenGap(r.best, result.LowerBound)
	short := result.RSS > 0 && gap > r.search.Gap*result.RSS
	if short && result.Certified {
		warnings = append(warnings, Warning{WarnAbsoluteGap, fmt.Sprintf(
			"the proof holds within %.3g in RSS, which is at most 1e-12 of the total sum of squares, "+
				"but not within the relative gap of %v", gap, r.search.Gap)})
	}
	ended := result.Certified || result.Status == StatusPrecision
	if short && ended && r.legacy && r.cutoff(r.best) > 0 {
		warnings = append(warnings, Warning{WarnEarlierRelease,
			"an earlier release began this search, and proved less on such data than this one can: solve them afresh"})
	}
	if r.partial {
		warnings = append(warnings, Warning{WarnPartialPresolve,
			"the time limit ended during presolve. The rows are paired as given, later columns may be left out of the fit, " +
				"and there is no search to save: give a longer limit"})
	}
	return warnings
}

// admit is improve for a pairing that does not come from the tree. A better
// pairing lowers the cutoff, which would hide that it was proven not to exist.
func (r *run) admit(c *candidate) {
	proven := 0.0
	if c.residual < r.best.residual { // finding the bound takes a look at every open box
		proven = r.provenResidual()
	}
	r.improve(c)
	r.upholdBound(proven)
}

// upholdBound fails the run if its best pairing beats a bound that was proven.
func (r *run) upholdBound(proven float64) {
	if evidence := r.contradiction(r.best, proven); evidence != nil {
		r.failIf(r.refutation(evidence))
	}
}

// contradiction returns an error if a pairing beats a bound that was proven.
func (r *reduction) contradiction(found *candidate, proven float64) error {
	if r.ceiling(found.residual) >= proven {
		return nil
	}
	return fmt.Errorf("a pairing has an RSS of %.7g, although %.7g was proven to be a lower bound",
		r.rss(found.residual), r.rss(proven))
}

// ErrRefuted is in the error of a run in which a real pairing contradicts what
// had been proven.
var ErrRefuted = errors.New("it gave a wrong answer")

// refutation returns the error for a proof that a real pairing has shown to be
// false. It blames the plugins that are not built in or, without any, all that
// a proof rests on.
func (r *run) refutation(evidence error) error {
	suspects := r.history().DependsOn
	if len(suspects) == 0 {
		for _, s := range r.slots {
			if s.Kind().provesBounds() {
				suspects = append(suspects, s.label())
			}
		}
	}
	cause := fmt.Errorf("%w: %w; solve --verify looks for the box that was lost", ErrRefuted, evidence)
	return &PluginError{strings.Join(suspects, " or "), wrongAnswer{cause}}
}
