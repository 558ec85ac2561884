package framework

import (
	"cmp"
	"context"
	"errors"

	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/internal/ranges"
	"github.com/ccvmin/ccvmin/framework/internal/search"
)

// FindRanges bounds each coefficient over all pairings that fit well enough. It
// is the search of Solve with the cutoff held fixed: each coefficient is linear
// in a pairing's point, so the boxes that survive enclose it.
//
// It ignores the settings Save, SaveEvery and Exchange: a search for ranges has
// no checkpoint. A time limit that ends during presolve is an error, since no
// range is known before.
func FindRanges(ctx context.Context, problem Problem, settings Settings, query RangeQuery) (_ *Ranges, err error) {
	if len(settings.Config.Bounds) == 0 {
		return nil, &InputError{Err: errors.New("ranges need a bound, and none is configured")}
	}
	if problem.Pairs == AutoPairs {
		return nil, &InputError{Err: errors.New("ranges hold for a given number of pairs: " +
			"give the number that solve --pairs auto chooses")}
	}
	options := settings.engineOptions()
	timeLimit := settings.Config.Search.TimeLimit
	how := presolve.Options{KeepRank: true} // or a case would say nothing of a coefficient that it leaves free
	cases, err := prepare(ctx, &problem, &options, how, timeLimit)
	if err != nil {
		return nil, err
	}
	if cases[0].Partial {
		return nil, cmp.Or(ctx.Err(),
			errors.New("the time limit ended during presolve, before any range was known: give a longer one"))
	}
	for _, reduction := range cases {
		target, err := ranges.NewTarget(reduction, query)
		if err != nil {
			return nil, &InputError{Err: err}
		}
		options.RangeTargets = append(options.RangeTargets, target)
	}
	relay, err := search.New(ctx, cases, options)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, relay.Close()) }()

	ctx, cancel := withTimeLimit(ctx, options.Began.Add(relay.Startup()), timeLimit)
	defer cancel()
	if err := relay.Begin(ctx); err != nil {
		return nil, err
	}
	relay.Run(ctx)
	list, status, err := relay.Ranges(ctx)
	if err != nil {
		return nil, err
	}
	done := relay.History()
	_, rss := relay.Best()
	return &Ranges{
		Version:   ResultVersion,
		Status:    status,
		MaxRSS:    options.RangeTargets[0].MaxRSS,
		RSS:       rss,
		Ranges:    list,
		Nodes:     done.Nodes,
		Seconds:   done.Seconds,
		Warnings:  append(append([]Warning{}, cases[0].Warnings...), settings.unheeded(cases)...),
		DependsOn: done.DependsOn,
	}, nil
}
