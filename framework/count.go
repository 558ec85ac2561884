package framework

import (
	"context"
	"time"

	"github.com/ccvmin/ccvmin/framework/internal/counting"
	"github.com/ccvmin/ccvmin/framework/internal/models/pairs"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/internal/search"
	"github.com/ccvmin/ccvmin/framework/internal/verdict"
)

// A chooser runs a problem that has AutoPairs.
type chooser struct {
	scout   *counting.Scout
	problem *Problem
	options search.Options // without the chosen start
	settled bool           // as in presolve.Choice
}

func newChooser(problem *Problem, options search.Options) *chooser {
	return &chooser{scout: counting.NewScout(problem, options), problem: problem, options: options, settled: true}
}

// choose leaves a fifth of any time limit for the search at the count that it chose.
func (c *chooser) choose(ctx context.Context, limit time.Duration) (err error) {
	ctx, cancel := withTimeLimit(ctx, c.options.Began, limit-limit/5)
	defer cancel()
	c.settled, err = c.scout.Choose(ctx)
	return err
}

// prepare is the function of that name for the best count so far. It returns the options of that count's search.
func (c *chooser) prepare(ctx context.Context, limit time.Duration) ([]*presolve.Reduction, search.Options, error) {
	best, options := c.scout.Best(), c.options
	if best.Pairs > 0 { // a partial presolve would lose its fit, and others of this size have ended in time
		ctx, limit = context.WithoutCancel(ctx), 0
		options.Start = counting.StartAt(options.Start, best.Pairs)
		options.Start.Fits, options.StartSource = best.Fits, "counting"
		options.Known = counting.StartAt(options.Known, best.Pairs)
	}
	options.Earlier = c.scout.Work
	if !pairs.HasEvidence(best.PairCount) { // a proof would be long, and of no use
		options.Work = max(options.Config.Search.Counting/8, 1)
	}
	choice := presolve.Choice{Pairs: best.Pairs, Counts: c.scout.Counts(), Settled: c.settled}
	cases, err := prepare(ctx, c.problem, &options, presolve.Options{Choice: choice}, limit)
	return cases, options, err
}

// solve searches the best count, and then another if the fit that it finds there speaks for that.
func (c *chooser) solve(ctx context.Context, settings Settings) (*Result, error) {
	const mostSearches = 8
	for searches := 1; ; searches++ {
		cases, options, err := c.prepare(ctx, settings.Config.Search.TimeLimit)
		if err != nil {
			return nil, err
		}
		result, reports, err := solve(ctx, cases, options, settings)
		if err == nil && options.Work > 0 {
			markGivenUp(result)
		}
		if err != nil || searches == mostSearches || !c.changesMind(result, reports) {
			return result, err
		}
	}
}

// markGivenUp corrects the status of a search that has met the limit of work for a count without evidence.
func markGivenUp(result *Result) {
	usersLimit := result.Config.Search.NodeLimit
	if result.Status == StatusNodeLimit && (usersLimit == 0 || result.Nodes < usersLimit) {
		result.Status = StatusNoEvidence
	}
}

// changesMind takes in a search, if it has found evidence for another count than its own, or the first of any.
func (c *chooser) changesMind(result *Result, reports []verdict.Report) bool {
	own := pairs.CountOf(result)
	best, wasGivenUp := pairs.NewSurvey(result.Counts).Best(), result.Status == StatusNoEvidence
	if !pairs.HasEvidence(best.PairCount) || best.Pairs == own && !wasGivenUp {
		return false
	}
	c.scout.Work = verdict.History{} // the search has counted it as its own
	c.scout.Take(reports)
	c.options.From, c.settled = nil, true
	return c.scout.Best().Pairs != own || wasGivenUp
}
