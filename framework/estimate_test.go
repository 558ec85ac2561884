package framework_test

import (
	"context"
	"testing"
	"time"

	"github.com/ccvmin/ccvmin/framework"
)

func TestTheForecastIsNearTheTrueSize(t *testing.T) {
	for seed := range int64(5) {
		problem, s := generated(100, 6, seed), settings(t, "default", noSieve)
		if seed >= 3 {
			problem, s = generated(100, 8, seed), settings(t, "default")
		}
		s.Start.Assignment = solve(t, problem, s).Assignment
		whole := solve(t, problem, s)

		// So short a budget leaves all of the tree to a small sample.
		forecast, err := framework.Estimate(t.Context(), problem, s, time.Nanosecond)
		if err != nil {
			t.Fatal(err)
		}
		if forecast.Finished || forecast.Partial {
			t.Errorf("seed %d: the forecast is no estimate: %+v", seed, forecast)
		}
		s.Config.Search.NodeLimit = whole.Nodes * 3 / 4
		part := solve(t, problem, s)
		for name, nodes := range map[string]float64{"Estimate": forecast.Nodes, "a stopped run": float64(part.Nodes) + part.NodesLeft} {
			if ratio := nodes / float64(whole.Nodes); ratio < 1.0/3 || ratio > 3 {
				t.Errorf("seed %d: %s predicts %.0f nodes of %d", seed, name, nodes, whole.Nodes)
			}
		}
	}
}

func TestAnEstimateEndsEvenIfNoSampleDoes(t *testing.T) {
	stuck := framework.Plugin{Name: "stuck", New: framework.NewAssigner(func(*framework.Setup) (framework.Assigner, error) {
		return assignerFunc(func(ctx context.Context, _ *framework.Assignments) error {
			<-ctx.Done()
			return ctx.Err()
		}), nil
	})}
	s := settingsWith(t, with(t, stuck), "envelope", "lap.use=stuck", "search.tighten=false")
	forecast, err := framework.Estimate(t.Context(), leaningProblem(0.1), s, time.Millisecond)
	if err != nil || !forecast.Partial || forecast.Finished || !(forecast.Seconds > 0) {
		t.Errorf("got %+v, %v", forecast, err)
	}
}

func TestTheSmoothBoundSavesNodes(t *testing.T) {
	problem := generated(100, 6, 1)
	with, without := solve(t, problem, settings(t, "default")), solve(t, problem, settings(t, "envelope"))
	if !with.Certified || with.RSS != without.RSS || 10*with.Nodes > without.Nodes {
		t.Errorf("%d nodes and RSS %g, against %d and %g", with.Nodes, with.RSS, without.Nodes, without.RSS)
	}
}
