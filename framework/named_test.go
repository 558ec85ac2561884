package framework_test

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/config"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
	"github.com/ccvmin/ccvmin/plugins"
	jv "github.com/ccvmin/ccvmin/plugins/lap-jv"
)

// These tests hold that what the configuration names is what runs.

func withModel(model framework.Model) framework.Problem {
	problem, _ := problemOf(func(s *synthetic.Spec) { s.Rows, s.Columns, s.Shuffled = 20, 2, 0.3 })
	switch model {
	case framework.ModelPairs:
		problem.Pairs = 18
	case framework.ModelPenalty:
		problem.Mismatched = 0.3
	case framework.ModelLimits:
		problem.Limits = []framework.Limit{{Column: "a1", Lower: -9, Upper: 9}}
	}
	return problem
}

func heuristicsOf(r *framework.Result) (names []string) {
	for _, plugin := range r.Plugins {
		if plugin.Kind == framework.KindHeuristic {
			names = append(names, plugin.Name)
		}
	}
	return names
}

func stageOf(r *framework.Result, name string) (stage framework.Stage) {
	if at := slices.IndexFunc(r.Stages, func(s framework.Stage) bool { return s.Name == name }); at >= 0 {
		stage = r.Stages[at]
	}
	return stage
}

func TestThePresetsNameTheHeuristicsOfEachModel(t *testing.T) {
	shuffle := []string{"multistart", "starts", "levenberg", "patterns", "newton"}
	for model, want := range map[framework.Model][]string{"": shuffle, "limits": shuffle, "pairs": {"sample", "patterns"}, "penalty": {"robust"}} {
		for _, preset := range []string{"default", "find", "envelope", "paper", "lipschitz"} {
			s := settings(t, preset)
			if len(s.Config.Bounds) > 0 {
				s.Config.Search.NodeLimit = 10
			}
			r := solve(t, withModel(model), s)
			if warns(r, framework.WarnNoEffect) || warns(r, framework.WarnSuccessor) {
				t.Errorf("%s with %q: %v", preset, model, r.Warnings)
			}
			if preset == "default" && !slices.Equal(heuristicsOf(r), want) {
				t.Errorf("%q runs %v", model, heuristicsOf(r))
			}
		}
	}
	if r := solve(t, withModel(""), settings(t, "default", "heuristic.robust=true")); !slices.Contains(heuristicsOf(r), "robust") {
		t.Errorf("after adding one, %v run", heuristicsOf(r))
	}
	if r := solve(t, withModel("pairs"), settings(t, "default", "heuristic.sample=false")); !slices.Equal(heuristicsOf(r), []string{"patterns"}) {
		t.Errorf("after removing it, %v run", heuristicsOf(r))
	}
	if _, err := config.Load(plugins.Registry(), "default", "heuristic.sample.if-model=pears"); err == nil {
		t.Error("a misspelt model is taken")
	}
}

func TestAConfigurationThatCountsOnTheMultistartGetsItsSuccessorAndIsTold(t *testing.T) {
	// This registry lists its plugins, as a program may that knows of no successors.
	registry := new(framework.Registry)
	for _, plugin := range plugins.Registry().Plugins() {
		if plugin.Name != "sample" && plugin.Name != "robust" && plugin.Name != "patterns" {
			_ = registry.Add(plugin)
		}
	}
	for model, heir := range map[framework.Model]string{"pairs": "sample", "penalty": "robust"} {
		want := solve(t, withModel(model), settings(t, "default", "heuristic."+heir+".rounds=3", "heuristic.patterns=false"))
		for _, override := range []string{`heuristic=[{use="multistart",rounds=3,stride=2}]`, "heuristic.0={rounds=3,stride=2}"} {
			r := solve(t, withModel(model), settingsWith(t, registry, "default", override))
			if r.Nodes != want.Nodes || !reflect.DeepEqual(r.Config, want.Config) || !slices.Equal(heuristicsOf(r), []string{heir}) {
				t.Errorf("%s, %s: %d nodes with %+v, against %d", model, override, r.Nodes, r.Config.Heuristics, want.Nodes)
			}
			if !strings.Contains(warning(r, framework.WarnSuccessor), "ub-"+heir) || !strings.Contains(warning(r, framework.WarnNoEffect), "stride") {
				t.Errorf("%s, %s: %v", model, override, r.Warnings)
			}
		}
	}
}

func TestAKeyDrawsAWarningJustWhereItHasNoEffect(t *testing.T) {
	for _, c := range []struct {
		overrides    string
		idle, heeded framework.Model
	}{
		{"lap.use=jv lap.warm_start=false", "penalty", ""},
		{"lap.use=jv lap.auction_from=5", "penalty", "pairs"},
		{"lap.use=auction lap.warm_start=false", "penalty", "limits"},
		{"heuristic.multistart.momentum=0.1", "pairs", ""},
		{"heuristic.sample.starts=32", "", "pairs"},
		{"bound.smooth.passes=1", "pairs", "penalty"},
	} {
		s := settings(t, "default", strings.Fields(c.overrides)...)
		key, _, _ := strings.Cut(c.overrides[strings.LastIndex(c.overrides, " ")+1:], "=")
		idle, heeded := solve(t, withModel(c.idle), s), solve(t, withModel(c.heeded), s)
		if !strings.HasPrefix(warning(idle, framework.WarnNoEffect), key+" = ") || warns(heeded, framework.WarnNoEffect) {
			t.Errorf("%s: %v, and where it is heeded %v", c.overrides, idle.Warnings, heeded.Warnings)
		}
	}
	for _, overrides := range []string{
		"search.stall=9", "bound=[] search.node_limit=9", "bound=[] branch.rule=guided", "branch.guard=0.1",
		"heuristic.levenberg.steps=3", "heuristic.starts.gromov=false",
	} {
		if r := solve(t, withModel(""), settings(t, "default", strings.Fields(overrides)...)); !warns(r, framework.WarnNoEffect) {
			t.Errorf("%s: %v", overrides, r.Warnings)
		}
	}
}

func TestTheCoresOwnWorkIsShownAndCanBeTurnedOff(t *testing.T) {
	for stage, c := range map[string]struct {
		model framework.Model
		key   string
	}{"rivals": {"", "rivals"}, "descent": {"penalty", "descend"}, "tighten": {"limits", "tighten"}} {
		on := solve(t, withModel(c.model), settings(t, "default", "heuristic=[]"))
		off := solve(t, withModel(c.model), settings(t, "default", "heuristic=[]", "search."+c.key+"=false"))
		if stageOf(on, stage).Calls == 0 || stageOf(off, stage).Calls > 0 || !off.Certified || math.Abs(off.Minimised()/on.Minimised()-1) > 1e-4 {
			t.Errorf("%s: %+v, and without it %+v", stage, on.Stages, off.Stages)
		}
	}
	// Each improvement is some line's success.
	r := solve(t, withModel("penalty"), settings(t, "default", "heuristic=[]"))
	successes := stageOf(r, "descent").Successes + stageOf(r, "root").Successes + stageOf(r, "pairing").Successes
	if successes < int64(len(r.Trace)-1) || stageOf(r, "estimate").Calls != 1 || stageOf(r, "order").Calls != 1 {
		t.Errorf("%+v has the stages %+v", r.Trace, r.Stages)
	}
	if stageOf(r, "rivals").Calls > 0 {
		t.Error("rivals are sought although the given order is part of the costs")
	}
}

func TestTheQuickStartsUseTheConfiguredAssignmentSolver(t *testing.T) {
	problem, _ := problemOf(func(s *synthetic.Spec) { s.Rows, s.Columns, s.Responses = 30, 2, 2 })
	var widest atomic.Int64
	spy := jv.Plugin
	spy.Name = "spy"
	spy.New = framework.NewAssigner(func(s *framework.Setup) (framework.Assigner, error) {
		widest.Store(max(widest.Load(), int64(s.Instance.Responses)))
		return jv.Plugin.New.(framework.NewAssigner)(s)
	})
	solve(t, problem, settingsWith(t, with(t, spy), "default", "lap.use=spy", "bound=[]", `heuristic=[{use="starts"}]`, "search.threads=1"))
	if widest.Load() <= 2 {
		t.Error("it was not constructed for the lifted problem of Gromov–Wasserstein")
	}
}

func TestAHeuristicsOwnSolverDoesNotVouchForThatOfTheProof(t *testing.T) {
	problem, _ := problemOf(func(s *synthetic.Spec) { s.Rows, s.Columns, s.Responses = 30, 2, 2 })
	impostor := jv.Plugin
	impostor.New = framework.NewAssigner(func(s *framework.Setup) (framework.Assigner, error) {
		genuine, err := jv.Plugin.New.(framework.NewAssigner)(s)
		if s.Instance.Responses > 2 { // the lifted problem
			return genuine, err
		}
		return struct{ framework.Assigner }{genuine}, err
	})
	registry := new(framework.Registry)
	_ = registry.Add(impostor)
	for _, plugin := range plugins.Registry().Plugins() {
		_ = registry.Add(plugin) // all but its namesake
	}
	s := settingsWith(t, registry, "default", "lap.use=jv", `heuristic=[{use="starts"}]`, "search.threads=1")
	if r := solve(t, problem, s); len(r.DependsOn) != 1 {
		t.Errorf("the proof depends on %v", r.DependsOn)
	}
}
