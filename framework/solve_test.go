package framework_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/kernel"
)

func TestEveryCombinationMatchesBruteForce(t *testing.T) {
	cases := smallCases(7, 1, 1)
	for _, lap := range []string{"sort", "jv", "auction"} {
		for _, rule := range []string{"widest", "round-robin", "guided"} {
			for _, point := range []string{"middle", "relaxed"} {
				for _, selection := range []string{"best-first", "depth-first", "breadth-first", "hybrid"} {
					// Without a heuristic, the tree itself must find the optimum.
					overrides := []string{"lap.use=" + lap, "branch.rule=" + rule, "branch.point=" + point, "select.use=" + selection, "heuristic=[]"}
					s := settings(t, "default", overrides...)
					for _, c := range cases {
						c.mustCertify(t, strings.Join(overrides, " "), s)
					}
				}
			}
		}
	}
}

func TestPresetsAndKernelsMatchBruteForce(t *testing.T) {
	for _, c := range smallCases(14, 1, 1) {
		c.mustCertify(t, "paper", settings(t, "paper"))
		c.mustCertify(t, "no gap", settings(t, "default", "search.gap=0"))
		for _, isa := range kernel.Available() {
			c.mustCertify(t, string(isa), settings(t, "default", "search.kernel="+string(isa)))
		}
	}
}

func TestLimitsLeaveAValidBound(t *testing.T) {
	limits := map[string]framework.Status{
		"search.node_limit=1": framework.StatusNodeLimit, "search.node_limit=25": framework.StatusNodeLimit,
		"search.depth_limit=1": framework.StatusDepthLimit, "search.depth_limit=7": framework.StatusDepthLimit,
		"search.time_limit=1ns": framework.StatusTimeLimit,
	}
	cases := smallCases(5, 1, 1)
	for limit, want := range limits {
		stopped := 0
		for _, preset := range []string{"default", "paper"} {
			s := settings(t, preset, limit, "heuristic=[]")
			for _, c := range cases {
				r := solve(t, c.problem, s)
				c.check(t, limit, r)
				if r.Status == want {
					stopped++
				} else if !r.Certified {
					t.Errorf("%s, %s: status %s", c.name, limit, r.Status)
				}
				if most := s.Config.Search.NodeLimit; most > 0 && r.Nodes > most {
					t.Errorf("%s, %s: %d nodes", c.name, limit, r.Nodes)
				}
			}
		}
		if stopped == 0 {
			t.Errorf("%s stopped no run", limit)
		}
	}
}

// cancelling is a bound that ends the run in the middle of its n-th call.
type cancelling struct {
	calls  *int
	cancel context.CancelFunc
}

func (c cancelling) Bound(ctx context.Context, _ *framework.Boxes, _ float64) error {
	if *c.calls--; *c.calls == 0 {
		c.cancel()
	}
	return ctx.Err()
}

func TestCancellationLosesNoBox(t *testing.T) {
	interrupted := 0
	for _, c := range smallCases(3, 1, 1) {
		for calls := 1; calls < 40; calls += 3 {
			ctx, cancel := context.WithCancel(t.Context())
			s := settings(t, "envelope", "heuristic=[]", "search.threads=1", "search.batch=2")
			left := calls
			err := s.Registry.Add(framework.Plugin{Name: "cancel", New: framework.NewBound(
				func(*framework.Setup) (framework.Bound, error) { return cancelling{&left, cancel}, nil })})
			if err != nil {
				t.Fatal(err)
			}
			s.Config.Bounds = append(s.Config.Bounds, framework.Component{Use: "cancel"})
			r, err := framework.Solve(ctx, c.problem, s)
			if cancel(); err != nil {
				t.Fatal(err)
			}
			if c.check(t, "cancelled", r); r.Status == framework.StatusInterrupted {
				interrupted++
			}
		}
	}
	if interrupted < 50 {
		t.Errorf("only %d runs were interrupted", interrupted)
	}
}

func TestThreadsChangeNothing(t *testing.T) {
	problem := generated(60, 5, 3)
	for _, overrides := range [][]string{
		{}, {"select.use=hybrid", "heuristic=[]"}, {"search.node_limit=5000", "select.use=best-first"},
		{"lap.use=auction", "search.node_limit=1500"}, {`heuristic=[{use="altmin"}]`, "search.memory_limit_mb=1"},
	} {
		var first *framework.Result
		for _, threads := range []int{1, 2, 7} {
			r := solve(t, problem, settings(t, "envelope", append(overrides, fmt.Sprint("search.threads=", threads))...))
			r.Seconds, r.Config = 0, framework.Config{}
			for i := range r.Trace {
				r.Trace[i].Seconds = 0
			}
			for i := range r.Plugins {
				r.Plugins[i].Seconds = 0
			}
			for i := range r.Stages {
				r.Stages[i].Seconds = 0
			}
			if first == nil {
				first = r
			} else if !reflect.DeepEqual(first, r) {
				t.Errorf("%v: 1 thread gives\n%+v\n%d give\n%+v", overrides, first, threads, r)
			}
		}
	}
}

// countingSelector records the most boxes that a selector ever held.
type countingSelector struct {
	framework.Selector
	held int
	peak *int
}

func (c *countingSelector) Reset(seed uint64) { c.held = 0; c.Selector.Reset(seed) }

func (c *countingSelector) Push(ctx context.Context, ids []int32, boxes *framework.Boxes) error {
	c.held += len(ids)
	*c.peak = max(*c.peak, c.held)
	return c.Selector.Push(ctx, ids, boxes)
}

func (c *countingSelector) Pop(ctx context.Context, ids []int32) (int, error) {
	c.held -= len(ids)
	return c.Selector.Pop(ctx, ids)
}

func TestTheSearchDivesAtTheMemoryLimit(t *testing.T) {
	run := func(megabytes int) (peak int, result *framework.Result) {
		s := settings(t, "envelope", "search.threads=1", "search.rotate=false", fmt.Sprint("search.memory_limit_mb=", megabytes))
		err := s.Registry.Add(framework.Plugin{Name: "counting", New: framework.NewSelector(func(*framework.Setup) (framework.Selector, error) {
			level := func(_, _ []float64, info framework.Info) float64 { return float64(info.Depth) }
			return &countingSelector{Selector: framework.NewQueue(level), peak: &peak}, nil
		})})
		if err != nil {
			t.Fatal(err)
		}
		s.Config.Select = framework.Component{Use: "counting"}
		result = solve(t, generated(100, 5, 1), s)
		return peak, result
	}
	free, want := run(0)
	capped, got := run(1)
	if capped > 1<<20/(16*5) || capped > free/4 || !got.Certified || math.Abs(got.RSS/want.RSS-1) > 1e-4 {
		t.Errorf("held %d boxes against %d without a limit; status %s, RSS %g against %g", capped, free, got.Status, got.RSS, want.RSS)
	}
}

func TestWarmStart(t *testing.T) {
	problem := generated(50, 4, 2)
	problem.Intercept = true
	best := solve(t, problem, settings(t, "default"))
	for name, start := range map[string]framework.Start{"coefficients": {Fits: best.Fits}, "pairing": {Assignment: best.Assignment}} {
		s := settings(t, "default", "heuristic=[]", "bound=[]")
		if cold := solve(t, problem, s); cold.RSS < 2*best.RSS {
			t.Fatalf("the cold start is already good: %g", cold.RSS)
		}
		s.Start = start
		if warm := solve(t, problem, s); warm.RSS > best.RSS*(1+1e-9) {
			t.Errorf("from %s: RSS %g, want %g", name, warm.RSS, best.RSS)
		}
	}
	for _, start := range []framework.Start{
		{Assignment: make([]int, 50)}, {Assignment: []int{1}}, {Fits: []framework.Fit{{Coefficients: []float64{1}}}},
		{Fits: []framework.Fit{{Coefficients: []float64{1, 2, 3, math.NaN()}}}},
	} {
		s := settings(t, "default")
		s.Start = start
		if _, err := framework.Solve(t.Context(), problem, s); !isInputError(err) {
			t.Errorf("%v: got %v", start, err)
		}
	}
}

func isInputError(err error) bool {
	_, ok := errors.AsType[*framework.InputError](err)
	return ok
}

func TestOneColumnIsSolvedBySorting(t *testing.T) {
	if r := solve(t, generated(5000, 1, 1), settings(t, "paper")); !r.Certified || r.Nodes != 0 {
		t.Errorf("status %s after %d nodes", r.Status, r.Nodes)
	}
}

func TestNothingIsCertifiedWithoutABound(t *testing.T) {
	r := solve(t, generated(30, 2, 1), settings(t, "default", "bound=[]"))
	if r.Certified || r.Status != framework.StatusHeuristic || r.LowerBound != 0 {
		t.Errorf("status %s, certified %v, bound %g", r.Status, r.Certified, r.LowerBound)
	}
}
