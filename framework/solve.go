package framework

import (
	"context"
	"errors"
	"time"

	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/internal/search"
)

// Solve finds the pairing with the least RSS, and proves it if the limits allow.
//
// When the context ends, Solve returns the best result so far and no error,
// unless presolve has not finished. The time limit always leaves a result.
// Unusable data or settings give an *InputError. If a plugin fails, or a pairing
// turns up that beats the proven bound (ErrRefuted), Solve returns a *PluginError
// together with the best result so far, uncertified.
func Solve(ctx context.Context, problem Problem, settings Settings) (*Result, error) {
	options := settings.engineOptions()
	reduction, err := reduce(ctx, &problem, &options, settings.Config.Search.TimeLimit)
	if err != nil {
		return nil, err
	}
	return solve(ctx, reduction, options, settings)
}

// Resume is Solve, going on from a checkpoint. Take settings.Config from the
// checkpoint's Config; all of it may change but the gap, and whether there is a
// bound. Its limits count from now, while the result's nodes and seconds count
// from the start of the search or, for a part, from the split.
//
// A part that ends has StatusPartFinished: only a Merger can certify it.
func Resume(ctx context.Context, from *Checkpoint, settings Settings) (*Result, error) {
	if err := from.stored.Allows(settings.Config); err != nil {
		return nil, err
	}
	options := settings.engineOptions()
	options.From = from.stored
	return solve(ctx, from.stored.Problem.Reduction, options, settings)
}

// seekRivals is a variable so that tests can see what the tree finds alone.
var seekRivals = (*search.Engine).SeekRivals

func solve(ctx context.Context, reduction *presolve.Reduction, options search.Options, s Settings) (*Result, error) {
	options.Tree, options.Census = s.Tree, s.Census
	engine, err := search.New(ctx, reduction, options)
	if err != nil {
		return nil, err
	}
	if reduction.Partial {
		err := engine.Close()
		return engine.Result(), err
	}
	ctx, cancel := withTimeLimit(ctx, options.Began.Add(engine.Startup()), s.Config.Search.TimeLimit)
	defer cancel()
	if err := engine.Begin(ctx); err != nil {
		return nil, errors.Join(err, engine.Close())
	}

	callbacks := newCallbacks(engine, reduction, options, s)
	stopCallbacks := callbacks.start()
	engine.Run(ctx)
	stopCallbacks()
	callbacks.exchange()

	// Whoever stops a run may not wait long for its checkpoint.
	savedEarly := ctx.Err() != nil
	if savedEarly {
		callbacks.save()
	}
	seekRivals(engine, ctx)
	err = errors.Join(engine.Err(), engine.Close())
	if !savedEarly || engine.Void() {
		callbacks.save()
	}
	return engine.Result(), err
}

// Check returns the error with which Solve would refuse a problem, if any. It
// presolves and constructs the plugins, but does not search. Of the settings it
// uses Registry and Config, without the time limit.
func Check(ctx context.Context, problem Problem, settings Settings) error {
	options := settings.engineOptions()
	reduction, err := reduce(ctx, &problem, &options, 0)
	if err != nil {
		return err
	}
	engine, err := search.New(ctx, reduction, options)
	if err != nil {
		return err
	}
	return errors.Join(engine.Check(ctx), engine.Close())
}

// Presolve returns the instance that Solve would hand to its plugins by default.
func Presolve(problem Problem) (*Instance, error) {
	reduction, err := presolve.Reduce(context.Background(), &problem, presolve.Options{Rotate: true})
	if err != nil {
		return nil, err
	}
	return reduction.Instance, nil
}

// reduce presolves. If that outlasts the time limit, the reduction is partial.
// If it outlasts the context, that is an error.
func reduce(
	ctx context.Context, problem *Problem, options *search.Options, limit time.Duration,
) (*presolve.Reduction, error) {
	limited, cancel := withTimeLimit(ctx, options.Began, limit)
	defer cancel()
	reduction, err := presolve.Reduce(limited, problem, presolve.Options{Rotate: options.Config.Search.Rotate})
	if err == nil && reduction.Partial && ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return reduction, err
}

// withTimeLimit returns a context that ends so long after the start. A limit of 0 is none.
func withTimeLimit(ctx context.Context, start time.Time, limit time.Duration) (context.Context, context.CancelFunc) {
	if limit == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithDeadline(ctx, start.Add(limit))
}
