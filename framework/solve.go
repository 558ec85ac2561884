package framework

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/ccvmin/ccvmin/framework/internal/counting"
	"github.com/ccvmin/ccvmin/framework/internal/diagnosis"
	"github.com/ccvmin/ccvmin/framework/internal/models"
	"github.com/ccvmin/ccvmin/framework/internal/models/pairs"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/internal/rivals"
	"github.com/ccvmin/ccvmin/framework/internal/search"
	"github.com/ccvmin/ccvmin/framework/internal/verdict"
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
	limit := settings.Config.Search.TimeLimit
	if problem.Pairs == AutoPairs {
		c := newChooser(&problem, options)
		if err := c.choose(ctx, limit); err != nil {
			return c.scout.Failed, err
		}
		return c.solve(ctx, settings)
	}
	cases, err := prepare(ctx, &problem, &options, presolve.Options{}, limit)
	if err != nil {
		return nil, err
	}
	result, _, err := solve(ctx, cases, options, settings)
	if err == nil && problem.Pairs != 0 {
		ctx, cancel := withTimeLimit(ctx, options.Began, limit)
		defer cancel()
		err = counting.NewScout(&problem, options).Doubt(ctx, result)
	}
	return result, err
}

// Resume is Solve, going on from a checkpoint. Take settings.Config from the
// checkpoint's Config; all of it may change but the gap, and whether there is a
// bound. Its limits count from now, while the result's nodes and seconds count
// from the start of the search or, for a part, from the split.
//
// With AutoPairs it chooses the count afresh, if that was cut short or had no evidence.
// It also starts anew if a better fit speaks for another count. A part keeps its count.
//
// A part that ends has StatusPartFinished: only a Merger can certify it.
func Resume(ctx context.Context, from *Checkpoint, settings Settings) (*Result, error) {
	if err := from.stored.Allows(settings.Config); err != nil {
		return nil, err
	}
	options := settings.engineOptions()
	options.From = *from.stored
	cases, problem := from.stored.Reductions(), from.Problem()
	mayChoose := problem.Pairs == AutoPairs && from.Part() == ""
	if mayChoose && !pairs.ChoiceOf(cases[0]).Settled {
		settings.Start = Start{Fits: from.Result().Fits}
		return Solve(ctx, problem, settings)
	}
	result, reports, err := solve(ctx, cases, options, settings)
	if c := newChooser(&problem, options); mayChoose && err == nil && c.changesMind(result, reports) {
		return c.solve(ctx, settings)
	}
	return result, err
}

// solve runs the stages after those of prepare: the search, the hunt for rivals, the verdict and the diagnosis.
// It also returns the reports behind the result.
func solve(
	ctx context.Context, cases []*presolve.Reduction, options search.Options, s Settings,
) (*Result, []verdict.Report, error) {
	options.Tree, options.Census = s.Tree, s.Census
	relay, err := search.New(ctx, cases, options)
	if err != nil {
		return nil, nil, err
	}
	if cases[0].Partial {
		ended, cancel := withTimeLimit(ctx, options.Began, s.Config.Search.TimeLimit)
		defer cancel()
		relay.Stop(ended)
		err := relay.Close()
		return conclude(relay, cases, s), relay.Reports(), err
	}
	ctx, cancel := withTimeLimit(ctx, options.Began.Add(relay.Startup()), s.Config.Search.TimeLimit)
	defer cancel()
	if err := relay.Begin(ctx); err != nil {
		return nil, nil, errors.Join(err, relay.Close())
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
	if !s.Config.Search.SkipRivals {
		rivals.Seek(ctx, relay, cases)
	}
	err = errors.Join(relay.Err(), relay.Close())
	if !savedEarly || relay.Void() {
		callbacks.save()
	}
	return conclude(relay, cases, s), relay.Reports(), err
}

func conclude(relay *search.Relay, cases []*presolve.Reduction, s Settings) *Result {
	result := diagnosis.Result(relay.Reports())
	result.Census = relay.Census()
	ofRun := slices.Concat(s.Registry.Warnings(result.Config), s.unheeded(cases), relay.Warnings())
	result.Warnings = append(result.Warnings, ofRun...)
	return result
}

// Check returns the error with which Solve would refuse a problem, if any. It
// presolves and constructs the plugins, but does not search. Of the settings it
// uses Registry and Config, without the time limit.
func Check(ctx context.Context, problem Problem, settings Settings) error {
	options := settings.engineOptions()
	cases, err := prepare(ctx, &problem, &options, presolve.Options{}, 0)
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
	options := search.Options{Config: Config{Search: Search{Rotate: true}}}
	cases, err := prepare(context.Background(), &problem, &options, presolve.Options{Undivided: true}, 0)
	if err != nil {
		return nil, err
	}
	return cases[0].Instance, nil
}

// prepare runs the stages before the search, and books them in the options: presolve, the models' estimates
// and the test of the given order. If they outlast the time limit or the context, there is one case, which is partial.
func prepare(
	ctx context.Context, problem *Problem, options *search.Options, how presolve.Options, limit time.Duration,
) ([]*presolve.Reduction, error) {
	limited, cancel := withTimeLimit(ctx, options.Began, limit)
	defer cancel()
	last := time.Now()
	book := func(name string) {
		options.Stages = append(options.Stages, Stage{Name: name, Calls: 1, Seconds: time.Since(last).Seconds()})
		last = time.Now()
	}
	clock := presolve.NewClock(limited)
	how.Rotate = options.Config.Search.Rotate
	cases, err := models.All.Cases(clock, problem, how)
	if errors.Is(err, presolve.ErrStopped) {
		return nil, cmp.Or(ctx.Err(), error(&InputError{Err: err}))
	}
	book("presolve")
	for _, r := range cases {
		for _, facet := range r.Facets {
			if facet.Estimate(clock) {
				book("estimate")
			}
		}
		if diagnosis.JudgeOrder(r) {
			book("order")
		}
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
