package verdict

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/internal/chance"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/model"
)

// gravity lists the warnings that put the whole answer in doubt, the gravest
// first. The others only qualify it, and follow in the order in which they arose.
var gravity = []string{
	model.WarnPartialPresolve,
	model.WarnMostlyPaired,
	model.WarnRandomOrder,
	model.WarnOutlier,
	model.WarnShapeOnly,
	model.WarnAmbiguous,
	model.WarnFarRows,
	model.WarnRegion,
}

// warnings is never nil, so that it is not null in JSON.
func (c Criterion) warnings(verdict Verdict, findings Findings, pool []model.Rival) []model.Warning {
	warnings := append([]model.Warning{}, slices.Concat(
		c.Reduction.Warnings,
		c.caveats(verdict, findings.Best.Residual),
		c.ambiguity(verdict, findings.Best, pool),
		c.outlierHint(findings.Best),
		c.shapeOnly(findings),
	)...)
	rank := func(w model.Warning) int {
		if place := slices.Index(gravity, w.Code); place >= 0 {
			return place
		}
		return len(gravity)
	}
	slices.SortStableFunc(warnings, func(a, b model.Warning) int { return cmp.Compare(rank(a), rank(b)) })
	return warnings
}

// shapeOnly warns if unrelated columns of the same shapes would fit about as well.
func (c Criterion) shapeOnly(findings Findings) []model.Warning {
	r, best := c.Reduction, findings.Best
	// A heuristic's own estimate may rest on more than the shapes.
	if findings.Proposal != nil || !c.hasNoiseToJudge(best) {
		return nil
	}
	fit := chance.Fit{
		Instance:      r.Instance,
		LacksConstant: r.LacksConstant(),
		Point:         best.Point,
		Residual:      best.Residual,
	}
	if !fit.ShapesExplain() {
		return nil
	}
	return []model.Warning{{Code: model.WarnShapeOnly, Message: "this fit is no evidence of a pairing: " +
		"once sorted, unrelated columns of the same shapes fit about as well"}}
}

// nearlyAsGood returns the residual up to which a rival makes a result ambiguous.
func (c Criterion) nearlyAsGood(best *pairing.Candidate) float64 {
	const factor, odds = 2, 20
	r := c.Reduction
	if r.MovePenalty == nil {
		return factor * best.Residual
	}
	// The penalties weigh the pairings, so a rise by d divides a pairing's probability by exp(d/2σ²).
	variance := (best.Residual - best.Penalty) / float64(max(r.Freedom(), 1)*r.Responses)
	return best.Residual + 2*variance*math.Log(odds)
}

// ambiguity warns if a rival comes close to the best fit.
func (c Criterion) ambiguity(verdict Verdict, best *pairing.Candidate, pool []model.Rival) []model.Warning {
	if len(pool) < 2 || pool[1].Minimised() > c.Reduction.RSS(c.nearlyAsGood(best)+c.Resolution(best.Residual)) {
		return nil
	}
	rival := fmt.Sprintf("a clearly different fit has an %s of %.4g, against %.4g",
		c.Reduction.Problem.ObjectiveName(), pool[1].Minimised(), c.Reduction.RSS(best.Residual))
	// Short of a proof, a far better fit than both may yet be found.
	message := "the search has found no clear winner yet: " + rival
	if verdict.treeEnded() {
		message = "the data do not determine the coefficients: " + rival +
			". Blocks, known pairs or fewer predictors would help"
	}
	return []model.Warning{{Code: model.WarnAmbiguous, Message: message}}
}

// caveats says where a verdict proves less than the settings ask for.
func (c Criterion) caveats(verdict Verdict, best float64) (warnings []model.Warning) {
	warn := func(code, message string) { warnings = append(warnings, model.Warning{Code: code, Message: message}) }
	rss := c.Reduction.RSS(best)
	gap := c.provenGap(best, verdict.LowerBound)
	missesGap := rss > 0 && gap > c.Gap*rss
	if missesGap && verdict.Certified {
		warn(model.WarnAbsoluteGap, fmt.Sprintf(
			"the proof holds within %.3g in %s, which is at most 1e-12 of the total sum of squares, "+
				"but not within the relative gap of %v", gap, c.Reduction.Problem.ObjectiveName(), c.Gap))
	}
	ended := verdict.Certified || verdict.Status == model.StatusPrecision
	if missesGap && ended && c.Reduction.Legacy && c.Cutoff(best) > 0 {
		warn(model.WarnEarlierRelease,
			"an earlier release began this search, and proved less on such data than this one can: solve them afresh")
	}
	if len(c.Reduction.Region) > 0 && !verdict.Certified {
		warn(model.WarnRegion, fmt.Sprintf("%s, so only a region was searched. "+
			"If the fit is known to lie there, %s makes the result a proof; more pairs may do so too",
			c.Reduction.WhyRegion(), c.Reduction.RegionFlags()))
	}
	if c.Reduction.Partial {
		warn(model.WarnPartialPresolve, "the run was stopped during presolve. The rows are paired as given, "+
			"the fit may be incomplete, and there is no search to save: give it more time")
	}
	return warnings
}

// hasNoiseToJudge reports whether a fit's residuals are enough, in number and in size, to draw conclusions from.
func (c Criterion) hasNoiseToJudge(best *pairing.Candidate) bool {
	const leastFreedom = 5
	r := c.Reduction
	return !r.Partial && !r.Trivial() && r.Freedom() >= leastFreedom && best.Residual >= AbsoluteGap
}
