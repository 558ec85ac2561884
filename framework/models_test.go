package framework_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/plugintest"
	"github.com/ccvmin/ccvmin/plugins"
	envelope "github.com/ccvmin/ccvmin/plugins/bound-envelope"
	jv "github.com/ccvmin/ccvmin/plugins/lap-jv"
)

func registryWith(t *testing.T, added ...framework.Plugin) *framework.Registry {
	t.Helper()
	registry := plugins.Registry()
	if err := registry.Add(added...); err != nil {
		t.Fatal(err)
	}
	return registry
}

func undeclared(plugin framework.Plugin) framework.Plugin {
	plugin.Name, plugin.Models = "old", nil
	return plugin
}

func TestAPluginIsHandedOnlyTheModelsThatItServes(t *testing.T) {
	registry := registryWith(t, undeclared(envelope.Plugin), undeclared(jv.Plugin))
	pairs, _ := spoilt(12, 2, 10, 0, 1)
	limits, all := generated(12, 2, 1), generated(12, 2, 1)
	limits.Limits = []framework.Limit{{Column: "a1", Upper: math.Inf(1)}}
	all.Pairs = framework.AllPairs // which is a full shuffle after all
	for override, serves := range map[string][2]bool{
		"lap.use=old":         {false, true},
		`bound=[{use="old"}]`: {false, false},
		`bound=[{use="smooth"}, {use="envelope"}]`:   {false, true},
		`heuristic=[{use="l1"}]`:                     {false, false},
		`heuristic=[{use="l1", if-served=true}]`:     {true, true},
		`heuristic=[{use="sample"}, {use="altmin"}]`: {true, true},
	} {
		for i, problem := range []framework.Problem{pairs, limits, all} {
			r, err := framework.Solve(t.Context(), problem, settingsWith(t, registry, "default", override))
			if i == 2 || serves[i] {
				if err != nil || !r.Certified {
					t.Errorf("%s, problem %d: %v", override, i, err)
				}
			} else if _, named := errors.AsType[*framework.PluginError](err); !named || !isInputError(err) || !strings.Contains(err.Error(), []string{"--pairs", "--within"}[i]) {
				t.Errorf("%s, problem %d: %v", override, i, err)
			}
		}
	}
	lone := settings(t, "default", `bound=[{use="smooth", if-served=true}]`)
	if _, err := framework.FindRanges(t.Context(), pairs, lone, framework.RangeQuery{MaxRSS: 1}); !isInputError(err) {
		t.Errorf("ranges without a bound that serves: %v", err)
	}
	if r := solve(t, pairs, settings(t, "default")); len(r.Config.Bounds) != 1 || r.Config.Bounds[0].Use != "envelope" {
		t.Errorf("the default ran %+v", r.Config.Bounds)
	}
}

// permutationBrancher looks at the rows as one written for the full shuffle may.
type permutationBrancher struct {
	framework.BranchFunc
	setup *framework.Setup
}

func (b permutationBrancher) Branch(ctx context.Context, parents *framework.Boxes, children *framework.Children) error {
	in := b.setup.Instance
	batch := framework.Assignments{}
	batch.Resize(1, in.Dim())
	batch.Pairings = make([]int32, in.Rows)
	parents.Centre(0, batch.Points)
	if err := b.setup.Assigner.Assign(ctx, &batch); err != nil {
		return err
	}
	if len(in.Y) != in.Rows*in.Responses || slices.Contains(batch.Pairings, -1) || in.CheckPairing(batch.Pairings) != nil {
		return fmt.Errorf("%d responses, and the pairing %v", len(in.Y), batch.Pairings)
	}
	return b.BranchFunc.Branch(ctx, parents, children)
}

func TestABranchingRuleForTheFullShuffleServesPairs(t *testing.T) {
	inTurn := func(lo, hi []float64, info framework.Info) (int, float64) {
		edge := int(info.Depth) % len(lo)
		return edge, (lo[edge] + hi[edge]) / 2
	}
	registry := registryWith(t, framework.Plugin{Name: "old", New: framework.NewBrancher(func(s *framework.Setup) (framework.Brancher, error) {
		return permutationBrancher{inTurn, s}, nil
	})})
	for seed := range uint64(6) {
		c := newPartialCase(caseKind{responses: 1, blocks: 1 + int(seed%2), pairs: true}, seed)
		r := solve(t, c.Problem, settingsWith(t, registry, "default", "branch.use=old"))
		if c.check(t, "", r); !r.Certified {
			t.Errorf("%s: %s", c.name, r.Status)
		}
	}
}

// Each of these is right for the full shuffle, and wrong for the model that it declares.
var overreaching = map[framework.Model]framework.Plugin{
	framework.ModelPairs: {Name: "sphere", New: framework.NewBound(func(*framework.Setup) (framework.Bound, error) {
		return framework.BoundFunc(func(lo, hi []float64, _ float64) float64 {
			farthest := 0.0
			for k := range lo {
				farthest += max(lo[k]*lo[k], hi[k]*hi[k])
			}
			return 1 - farthest - 1e-9
		}), nil
	})},
	framework.ModelLimits: {Name: "pythagoras", New: framework.NewBound(func(s *framework.Setup) (framework.Bound, error) {
		return &framework.CentreBound{
			Assigner: s.Assigner,
			Target:   func(cutoff, squaredRadius float64) float64 { return cutoff + squaredRadius },
			Lower: func(leastCost float64, _ []float64, squaredRadius float64) float64 {
				return leastCost - squaredRadius - 1e-9
			},
		}, nil
	})},
}

func TestTheSuiteAndVerifyCatchABoundThatDeclaresTooMuch(t *testing.T) {
	for model, plugin := range overreaching {
		plugintest.Run(t, plugin)
		plugin.Models = []framework.Model{model}
		if err := plugintest.Check(t.Context(), plugin, nil); !strings.Contains(fmt.Sprint(err), "is too high") {
			t.Errorf("the suite says of %s: %v", plugin.Name, err)
		}
		problem, truth := spoilt(20, 2, 0, 0, 1)
		if model == framework.ModelPairs {
			problem.Pairs = 12
		} else {
			problem.Limits = []framework.Limit{{Column: "a1", Lower: truth.Fits[0].Coefficients[0] + 0.1, Upper: math.Inf(1)}}
		}
		s := settingsWith(t, registryWith(t, plugin), "default", fmt.Sprintf(`bound=[{use=%q}, {use="envelope"}]`, plugin.Name))
		s.Verify = true
		if r, err := framework.Solve(t.Context(), problem, s); !strings.Contains(fmt.Sprint(err), plugin.FullName()+": it cut off") || r.Certified {
			t.Errorf("verifying says of %s: %v", plugin.Name, err)
		}
	}
}
