package verdict

import (
	"fmt"
	"slices"

	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/model"
)

// nearlyAsGood is the multiple of the best RSS within which a rival makes a result ambiguous.
const nearlyAsGood = 2

// A Report is all that a search has to say of itself.
type Report struct {
	Config   model.Config
	Findings Findings
	Evidence Evidence
	History  History
	// NodesLeft is the forecast, or 0 without one.
	NodesLeft float64
}

// Result judges a report, and puts it in the user's rows and units.
func (c Criterion) Result(report Report) *model.Result {
	reduction := c.Reduction
	best := report.Findings.Best
	verdict := c.Judge(report.Evidence)
	result := &model.Result{
		Version:    model.ResultVersion,
		Status:     verdict.Status,
		Certified:  verdict.Certified,
		LowerBound: verdict.LowerBound,
		TSS:        reduction.TSS(),
		Centred:    reduction.Centred(),
		Columns:    reduction.ColumnNames(),
		Fits:       reduction.Fits(best.Point),
		Fitted:     reduction.Fitted(best.Point),
		Assignment: reduction.Assignment(best.Pairing),
		Nodes:      report.History.Nodes,
		Seconds:    report.History.Seconds,
		Trace:      slices.Clone(report.History.Trace),
		Config:     report.Config,
		// These are never null in JSON.
		Warnings:  append([]model.Warning{}, reduction.Warnings...),
		DependsOn: append([]string{}, report.History.DependsOn...),
		Plugins:   append([]model.PluginStats{}, report.History.Plugins...),
	}
	result.RSS, result.Objective = reduction.Score(best)
	if reduction.Problem.Penalised() {
		result.Moved = new(reduction.Moved(best.Pairing))
		result.MovePenalty = reduction.CommonPenalty()
		result.AsGiven = new(c.solution(reduction.AsGiven()))
		result.Averaged = reduction.Averaged()
	}
	result.LeftOut = reduction.LeftOut(result.Assignment)
	if !verdict.Certified {
		result.Region = reduction.Region
	}
	if proposal := report.Findings.Proposal; proposal != nil {
		result.Unpolished = new(c.solution(proposal))
	}
	for _, fit := range report.Findings.Pool {
		rival := model.Rival{Solution: c.solution(fit), Distance: separation(fit.Point, best.Point)}
		result.Pool = append(result.Pool, rival)
	}
	if !verdict.treeEnded() && verdict.Status != model.StatusPartFinished {
		result.NodesLeft = report.NodesLeft
	}
	result.Warnings = append(result.Warnings, c.caveats(verdict, best.Residual)...)
	result.Warnings = append(result.Warnings, c.ambiguity(verdict, report.Findings)...)
	result.Warnings = append(result.Warnings, c.outlierHint(best)...)
	return result
}

func (c Criterion) solution(fit *pairing.Candidate) model.Solution {
	rss, objective := c.Reduction.Score(fit)
	return model.Solution{RSS: rss, Objective: objective, Fits: c.Reduction.Fits(fit.Point)}
}

// caveats says where a verdict proves less than the settings ask for.
func (c Criterion) caveats(verdict Verdict, best float64) (warnings []model.Warning) {
	warn := func(code, message string) { warnings = append(warnings, model.Warning{Code: code, Message: message}) }
	rss := c.Reduction.RSS(best)
	gap := c.provenGap(best, verdict.LowerBound)
	missesGap := rss > 0 && gap > c.Gap*rss
	if missesGap && verdict.Certified {
		warn(model.WarnAbsoluteGap, fmt.Sprintf(
			"the proof holds within %.3g in RSS, which is at most 1e-12 of the total sum of squares, "+
				"but not within the relative gap of %v", gap, c.Gap))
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
		warn(model.WarnPartialPresolve, "the time limit ended during presolve. The rows are paired as given, "+
			"later columns may be left out of the fit, and there is no search to save: give a longer limit")
	}
	return warnings
}

// ambiguity warns if a rival comes close to the best fit.
func (c Criterion) ambiguity(verdict Verdict, findings Findings) []model.Warning {
	best := findings.Best.Residual
	if len(findings.Pool) < 2 || findings.Pool[1].Residual > nearlyAsGood*best+c.Resolution(best) {
		return nil
	}
	rival := fmt.Sprintf("a clearly different fit has an RSS of %.4g, against %.4g",
		c.Reduction.RSS(findings.Pool[1].Residual), c.Reduction.RSS(best))
	// Short of a proof, a far better fit than both may yet be found.
	message := "the search has found no clear winner yet: " + rival
	if verdict.treeEnded() {
		message = "the data do not determine the coefficients: " + rival +
			". Blocks, known pairs or fewer predictors would help"
	}
	return []model.Warning{{Code: model.WarnAmbiguous, Message: message}}
}
