package verdict

import (
	"fmt"
	"slices"

	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/model"
)

// A Report is all that the search of one case has to say of itself.
type Report struct {
	Criterion Criterion
	Config    model.Config
	Findings  Findings
	Evidence  Evidence
	History   History
	// NodesLeft is the forecast, or 0 without one.
	NodesLeft float64
}

// Result judges the reports of a problem's cases, and puts them in the user's rows and units.
// It also returns the report of the case with the best fit.
func Result(cases []Report) (*model.Result, Report) {
	report, others := sumUp(cases)
	c := report.Criterion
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
		Sifted:     report.History.Sifted,
		Seconds:    report.History.Seconds,
		Trace:      slices.Clone(report.History.Trace),
		Config:     report.Config,
		// These are never null in JSON.
		DependsOn: append([]string{}, report.History.DependsOn...),
		Plugins:   append([]model.PluginStats{}, report.History.Plugins...),
		Stages:    append([]model.Stage{}, report.History.Stages...),
		Counters:  append([]model.Count{}, report.History.Counters...),
	}
	result.StartupSeconds = report.History.StartupSeconds
	result.RSS, result.Objective = reduction.Score(best)
	if !verdict.Certified {
		result.Region = reduction.Region
	}
	if proposal := report.Findings.Proposal; proposal != nil {
		result.Unpolished = new(reduction.Solution(proposal))
	}
	for _, fit := range report.Findings.Pool {
		rival := model.Rival{Solution: reduction.Solution(fit), Distance: pairing.Separation(fit.Point, best.Point)}
		result.Pool = append(result.Pool, rival)
	}
	result.Pool = withRivalsFrom(others, result)
	result.Warnings = append(append([]model.Warning{}, reduction.Warnings...), c.caveats(verdict, best.Residual)...)
	for _, facet := range reduction.Facets {
		facet.Report(best, result)
	}
	if !TreeEnded(result) && verdict.Status != model.StatusPartFinished {
		result.NodesLeft = report.NodesLeft
	}
	return result, report
}

// TreeEnded reports whether every box was excluded, so that a better fit is not still to come.
func TreeEnded(result *model.Result) bool {
	return result.Certified || result.Status == model.StatusOptimalInRegion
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
	if c.Reduction.Partial {
		warn(model.WarnPartialPresolve, "the run was stopped during presolve. The rows are paired as given, "+
			"the fit may be incomplete, and there is no search to save: give it more time")
	}
	return warnings
}
