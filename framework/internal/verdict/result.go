package verdict

import (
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
func Result(cases []Report) *model.Result {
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
		Seconds:    report.History.Seconds,
		Trace:      slices.Clone(report.History.Trace),
		Config:     report.Config,
		// These are never null in JSON.
		DependsOn: append([]string{}, report.History.DependsOn...),
		Plugins:   append([]model.PluginStats{}, report.History.Plugins...),
		Counters:  append([]model.Count{}, report.History.Counters...),
	}
	result.StartupSeconds = report.History.StartupSeconds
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
	result.Pool = withRivalsFrom(others, result)
	result.Warnings = c.warnings(verdict, report.Findings, result.Pool)
	if !verdict.treeEnded() && verdict.Status != model.StatusPartFinished {
		result.NodesLeft = report.NodesLeft
	}
	return result
}

func (c Criterion) solution(fit *pairing.Candidate) model.Solution {
	rss, objective := c.Reduction.Score(fit)
	return model.Solution{RSS: rss, Objective: objective, Fits: c.Reduction.Fits(fit.Point)}
}
