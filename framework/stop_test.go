package framework_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
	"github.com/ccvmin/ccvmin/plugins"
)

// cancelAfter returns a context that ends after so many steps or, for a negative number, at once.
func cancelAfter(t *testing.T, steps int64) (ctx context.Context, step func()) {
	ctx, cancel := context.WithCancel(t.Context())
	t.Cleanup(cancel)
	var taken atomic.Int64
	step = func() {
		if taken.Add(1) > steps {
			cancel()
		}
	}
	if steps < 0 {
		cancel()
	}
	return ctx, step
}

// stoppable has a problem of each model, and of each way through presolve.
func stoppable() map[string]framework.Problem {
	problems := map[string]framework.Problem{"far rows": withFarRows(false), "a region": withDummy(0.1)}
	problems["the full shuffle"] = generated(30, 3, 1)
	problems["pairs"], _ = spoilt(20, 2, 18, 1, 1)
	problems["a penalty"], _ = mostlyRight(60, 2, 0.3, 20, 1)
	limited := generated(20, 3, 1)
	limited.Limits = []framework.Limit{{Column: "a1", Upper: math.Inf(1)}}
	problems["limits"] = limited
	spec := synthetic.Default()
	spec.Rows, spec.Columns, spec.Responses, spec.Blocks = 16, 2, 2, 2
	problems["two responses in blocks"], _ = spec.Generate()
	return problems
}

// stepping has an assigner that takes a step at each call, and when it is built.
func stepping(t *testing.T, step func()) framework.Settings {
	registry := plugins.Registry()
	auto, err := registry.Find(framework.KindLap, "auto")
	if err != nil {
		t.Fatal(err)
	}
	build := auto.New.(framework.NewAssigner)
	auto.Name = "stepping"
	auto.New = framework.NewAssigner(func(s *framework.Setup) (framework.Assigner, error) {
		step()
		inner, err := build(s)
		return steppingAssigner{inner, step}, err
	})
	if err := registry.Add(auto); err != nil {
		t.Fatal(err)
	}
	return settingsWith(t, registry, "default", "lap.use=stepping", "search.threads=1")
}

type steppingAssigner struct {
	framework.Assigner
	step func()
}

func (a steppingAssigner) Assign(ctx context.Context, batch *framework.Assignments) error {
	a.step()
	return a.Assigner.Assign(ctx, batch)
}

func TestACancelledContextStopsEveryPhaseOfEveryModel(t *testing.T) {
	const mostCallsAfter = 3 // to the assigner: a proposal that was cut short is still tried
	for name, problem := range stoppable() {
		whole := solve(t, problem, settings(t, "default"))
		for steps, stopped := int64(-1), true; stopped; steps = 2*steps + 2 {
			ctx, step := cancelAfter(t, steps)
			late := 0
			s := stepping(t, func() {
				if step(); ctx.Err() != nil {
					late++
				}
			})
			var last *framework.Checkpoint
			s.Save, s.SaveEvery = func(c *framework.Checkpoint) { last = c }, time.Hour
			r, err := framework.Solve(ctx, problem, s)
			if err != nil {
				t.Fatalf("%s, after %d steps: %v", name, steps, err)
			}
			stopped = r.Status == framework.StatusInterrupted
			resumed := r
			if stopped {
				from := stored(t, last)
				s := stepping(t, func() {})
				if resumed, err = framework.Resume(t.Context(), from, s); err != nil {
					t.Fatal(err)
				}
			}
			cases := 4 // at most, and each builds an assigner
			if late > mostCallsAfter+cases || r.LowerBound > whole.Minimised() || steps < 0 && !stopped {
				t.Errorf("%s, after %d steps: %s with the bound %g, and %d further calls", name, steps, r.Status, r.LowerBound, late)
			}
			if resumed.Status != whole.Status || math.Abs(resumed.Minimised()/whole.Minimised()-1) > 1e-4 {
				t.Errorf("%s, after %d steps: it ends as %s at %g", name, steps, resumed.Status, resumed.Minimised())
			}
		}
	}
}

func TestACancelledContextStopsTheOtherDrivers(t *testing.T) {
	for name, problem := range stoppable() {
		_, begun := saved(t, problem, settings(t, "default", "search.node_limit=1"))
		ctx, _ := cancelAfter(t, -1)
		s := settings(t, "default")
		_, estimateErr := framework.Estimate(ctx, problem, s, time.Hour)
		_, splitErr := framework.Split(ctx, begun, 2, settingsOf(begun))
		if !errors.Is(estimateErr, context.Canceled) || !errors.Is(splitErr, context.Canceled) {
			t.Errorf("%s: %v, %v", name, estimateErr, splitErr)
		}
		ranges, err := framework.FindRanges(ctx, problem, s, framework.RangeQuery{MaxRSS: 1})
		if !isInputError(err) && (err != nil || ranges.Status != framework.StatusInterrupted || ranges.Nodes > 0) {
			t.Errorf("%s: %+v, %v", name, ranges, err)
		}
	}
}

// Each of these keeps presolve, or the start of the search, busy for many seconds unless it is stopped.
func TestLargeProblemsDoNoWorkUnderACancelledContext(t *testing.T) {
	wide, _ := spoilt(1200, 600, 0, 0, 1)
	wide.Pairs = 1190
	spec := synthetic.Default()
	spec.Rows, spec.Columns, spec.Responses = 300, 3, 2000
	responses, _ := spec.Generate()
	pairs := responses
	pairs.Pairs = 290
	averaged := responses
	averaged.Mismatched = framework.AutoMismatched
	ctx, _ := cancelAfter(t, -1)
	for i, problem := range []framework.Problem{wide, responses, pairs, averaged} {
		r, err := framework.Solve(ctx, problem, settings(t, "default"))
		if err != nil || r.Status != framework.StatusInterrupted || r.Nodes > 0 || len(r.Trace) > 1 {
			t.Fatalf("problem %d: %v", i, err)
		}
	}
	wide.Limits = []framework.Limit{{Column: "a600", Upper: 1}}
	if _, err := framework.Solve(ctx, wide, settings(t, "default")); !errors.Is(err, context.Canceled) {
		t.Errorf("with no fit within the limits: %v", err)
	}
}

func TestCostMatricesAreFittedToTheMemoryLimit(t *testing.T) {
	spec := synthetic.Default()
	spec.Rows, spec.Columns, spec.Responses = 3000, 2, 2 // which takes 103 MB
	problem, _ := spec.Generate()
	ctx, _ := cancelAfter(t, -1)
	for limit, want := range map[int]string{100: "takes 103 MB", 250: "ran on 2 of its 16 threads", 0: ""} {
		r, err := framework.Solve(ctx, problem, settings(t, "default", "search.threads=16", fmt.Sprint("search.memory_limit_mb=", limit)))
		if isInputError(err) != (limit == 100) {
			t.Fatalf("at %d MB: %v", limit, err)
		}
		got := fmt.Sprint(err)
		if err == nil {
			got = warning(r, framework.WarnFewerThreads)
		}
		if !strings.Contains(got, want) || want == "" && strings.Contains(got, "memory_limit_mb") {
			t.Errorf("at %d MB: %s", limit, got)
		}
	}
}
