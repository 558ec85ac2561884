package framework

import (
	"context"
	"errors"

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
	options := settings.engineOptions()
	timeLimit := settings.Config.Search.TimeLimit
	reduction, err := reduce(ctx, &problem, &options, timeLimit)
	if err != nil {
		return nil, err
	}
	if reduction.Partial {
		return nil, errors.New("the time limit ended during presolve, before any range was known: give a longer one")
	}
	options.RangeTarget, err = ranges.NewTarget(reduction, query)
	if err != nil {
		return nil, &InputError{Err: err}
	}
	engine, err := search.New(ctx, reduction, options)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, engine.Close()) }()

	ctx, cancel := withTimeLimit(ctx, options.Began.Add(engine.Startup()), timeLimit)
	defer cancel()
	if err := engine.Begin(ctx); err != nil {
		return nil, err
	}
	engine.Run(ctx)
	list, status, err := engine.Ranges(ctx)
	if err != nil {
		return nil, err
	}
	done := engine.History()
	return &Ranges{
		Version:   ResultVersion,
		Status:    status,
		MaxRSS:    options.RangeTarget.MaxRSS,
		RSS:       reduction.RSS(engine.Best().Residual),
		Ranges:    list,
		Nodes:     done.Nodes,
		Seconds:   done.Seconds,
		Warnings:  append([]Warning{}, reduction.Warnings...),
		DependsOn: done.DependsOn,
	}, nil
}
