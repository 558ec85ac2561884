package framework

import (
	"context"
	"errors"
	"time"

	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/internal/search"
)

// trialShare is the share of an estimate's budget that goes into searching.
const trialShare = 0.7

// Estimate predicts the size and time of the search that Solve would run
// without its time and node limits. It searches for most of the budget, and then
// samples the rest of the tree. It keeps to the budget, except that presolve and
// the first sample may always take 0.3 s. It ignores the settings Save, SaveEvery
// and Exchange.
func Estimate(ctx context.Context, problem Problem, settings Settings, budget time.Duration) (_ *Forecast, err error) {
	if len(settings.Config.Bounds) == 0 {
		return nil, &InputError{Err: errors.New("no bound is configured, so there is no proof to estimate")}
	}
	options := settings.engineOptions()
	options.Config.Search.NodeLimit = 0
	var cases []*presolve.Reduction
	if limit := max(budget, search.LeastSampling); problem.Pairs == AutoPairs {
		c := newChooser(&problem, options)
		if err := c.choose(ctx, limit); err != nil {
			return nil, err
		}
		cases, options, err = c.prepare(ctx, limit)
		options.Work = 0
	} else {
		cases, err = prepare(ctx, &problem, &options, presolve.Options{}, limit)
	}
	if err != nil {
		return nil, err
	}
	relay, err := search.New(ctx, cases, options)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, relay.Close()) }()

	forecast := &Forecast{Version: ResultVersion, Threads: relay.Threads(), Partial: cases[0].Partial}
	if !forecast.Partial {
		trial, cancel := context.WithDeadline(ctx, options.Began.Add(time.Duration(trialShare*float64(budget))))
		defer cancel()
		if err := relay.Begin(trial); err != nil {
			return nil, err
		}
		forecast.Finished = relay.Run(trial)
	}
	done := relay.History()
	forecast.Nodes = float64(done.Nodes)
	forecast.Seconds = done.Seconds
	if !forecast.Partial && !forecast.Finished && relay.Err() == nil {
		rest := relay.SampleRest(ctx, options.Began.Add(budget))
		forecast.Nodes += rest.Nodes
		forecast.Seconds += rest.Seconds
		forecast.Partial = rest.Partial
	}
	if err := errors.Join(relay.Err(), ctx.Err()); err != nil {
		return nil, err
	}
	_, forecast.RSS = relay.Best()
	return forecast, nil
}
