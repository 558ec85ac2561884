package framework

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/internal/search"
)

// Solve finds the pairing with the least RSS, and proves it if the limits allow.
//
// When the context or the time limit ends, Solve returns the best result so far
// and no error, unless the problem has limits and no fit within them is known yet.
// Unusable data or settings give an *InputError. If a plugin fails, or a pairing
// turns up that beats the proven bound (ErrRefuted), Solve returns a *PluginError
// together with the best result so far, uncertified.
func Solve(ctx context.Context, problem Problem, settings Settings) (*Result, error) {
	options := settings.engineOptions()
	cases, err := reduce(ctx, &problem, settings.presolveOptions(), options.Began, settings.Config.Search.TimeLimit)
	if err != nil {
		return nil, err
	}
	return solve(ctx, cases, options, settings)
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
	options.From = *from.stored
	return solve(ctx, from.stored.Reductions(), options, settings)
}

// seekRivals is a variable so that tests can see what the tree finds alone.
var seekRivals = (*search.Relay).SeekRivals

func solve(ctx context.Context, cases []*presolve.Reduction, options search.Options, s Settings) (*Result, error) {
	options.Tree, options.Census = s.Tree, s.Census
	relay, err := search.New(ctx, cases, options)
	if err != nil {
		return nil, err
	}
	if cases[0].Partial {
		ended, cancel := withTimeLimit(ctx, options.Began, s.Config.Search.TimeLimit)
		defer cancel()
		relay.Stop(ended)
		err := relay.Close()
		return relay.Result(), err
	}
	ctx, cancel := withTimeLimit(ctx, options.Began.Add(relay.Startup()), s.Config.Search.TimeLimit)
	defer cancel()
	if err := relay.Begin(ctx); err != nil {
		return nil, errors.Join(err, relay.Close())
	}

	callbacks := &callbacks{relay: relay, cases: cases, settings: s, began: options.Began, from: options.From}
	stopCallbacks := callbacks.start()
	relay.Run(ctx)
	stopCallbacks()
	callbacks.exchange()

	// Whoever stops a run may not wait long for its checkpoint.
	savedEarly := ctx.Err() != nil
	if savedEarly {
		callbacks.save()
	}
	seekRivals(relay, ctx)
	err = errors.Join(relay.Err(), relay.Close())
	if !savedEarly || relay.Void() {
		callbacks.save()
	}
	return relay.Result(), err
}

// Check returns the error with which Solve would refuse a problem, if any. It
// presolves and constructs the plugins, but does not search. Of the settings it
// uses Registry and Config, without the time limit.
func Check(ctx context.Context, problem Problem, settings Settings) error {
	options := settings.engineOptions()
	cases, err := reduce(ctx, &problem, settings.presolveOptions(), options.Began, 0)
	if err != nil {
		return err
	}
	if cases[0].Partial {
		return ctx.Err()
	}
	relay, err := search.New(ctx, cases, options)
	if err != nil {
		return err
	}
	return errors.Join(relay.Check(ctx), relay.Close())
}

// Presolve returns the instance that Solve would hand to its plugins by default. If far design
// rows may be left out, Solve hands them an instance for each case, and this is one for all.
func Presolve(problem Problem) (*Instance, error) {
	reduction, err := presolve.Reduce(context.Background(), &problem, presolve.Options{Rotate: true})
	if err != nil {
		return nil, err
	}
	return reduction.Instance, nil
}

// reduce presolves. If that outlasts the time limit or the context, there is one case, which is partial.
func reduce(
	ctx context.Context, problem *Problem, how presolve.Options, began time.Time, limit time.Duration,
) ([]*presolve.Reduction, error) {
	limited, cancel := withTimeLimit(ctx, began, limit)
	defer cancel()
	cases, err := presolve.Cases(limited, problem, how)
	if errors.Is(err, presolve.ErrStopped) {
		return nil, cmp.Or(ctx.Err(), error(&InputError{Err: err}))
	}
	return cases, err
}

// withTimeLimit returns a context that ends so long after the start. A limit of 0 is none.
func withTimeLimit(ctx context.Context, start time.Time, limit time.Duration) (context.Context, context.CancelFunc) {
	if limit == 0 {
		return context.WithCancel(ctx)
	}
	return context.WithDeadline(ctx, start.Add(limit))
}
