package framework_test

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/data/dataset"
	"github.com/ccvmin/ccvmin/plugins"
	envelope "github.com/ccvmin/ccvmin/plugins/bound-envelope"
	jv "github.com/ccvmin/ccvmin/plugins/lap-jv"
)

// hardFiles are in testdata, each with a checkpoint of the first release, which certified a wrong bound for it.
var hardFiles = map[string]struct {
	spec    dataset.Spec
	optimum float64
}{
	"offset12":        {dataset.Spec{Dummies: []string{"site"}}, 2.201849e-4},
	"leverage":        {dataset.Spec{Intercept: true}, 0.02694692},
	"dropped":         {dataset.Spec{}, 7.736376e-4},
	"two_near_copies": {dataset.Spec{}, 1.471572e-6},
}

func hardFile(t *testing.T, name string) framework.Problem {
	t.Helper()
	spec := hardFiles[name].spec
	spec.Files = []string{filepath.Join("testdata", name+".csv")}
	data, err := dataset.Load(spec, nil)
	if err != nil {
		t.Fatal(err)
	}
	return data.Problem
}

func TestHardFilesAreProvenWithinTheRelativeGap(t *testing.T) {
	for name, file := range hardFiles {
		r := solve(t, hardFile(t, name), settings(t, "default"))
		if !r.Certified || warns(r, framework.WarnAbsoluteGap) || math.Abs(r.RSS/file.optimum-1) > 1e-6 ||
			r.LowerBound > file.optimum || r.LowerBound < 0.9999*file.optimum {
			t.Errorf("%s: %s, RSS %g, bound %g, warnings %v; want %g", name, r.Status, r.RSS, r.LowerBound, r.Warnings, file.optimum)
		}
	}
}

func TestOneModelHasOneAnswerHoweverItIsWritten(t *testing.T) {
	const rows = 30
	inGroup := func(g int) []float64 { return byRow(rows, func(i int) float64 { return float64(1 - (i+g)%2) }) }
	for seed := range int64(6) {
		base := generated(rows, 2, seed)
		floats.AddConst(1e7, base.Responses[0].Values)
		floats.AddConst(1.7e9, base.Design[0].Values) // a timestamp
		a, b := base.Design[0].Values, base.Design[1].Values
		want := solve(t, framework.Problem{Design: columns(a, b, inGroup(0)), Responses: base.Responses, Intercept: true}, settings(t, "default"))
		for way, design := range map[string][]framework.Column{
			"ones first":        columns(ones(rows), a, b, inGroup(0)),
			"ones last":         columns(a, b, inGroup(0), ones(rows)),
			"dummies":           columns(inGroup(0), a, b, inGroup(1)),
			"dummies with ones": columns(a, b, inGroup(0), inGroup(1), ones(rows)),
		} {
			problem := framework.Problem{Design: design, Responses: base.Responses}
			got := solve(t, problem, settings(t, "default"))
			if !got.Certified || !got.Centred || math.Abs(got.RSS/want.RSS-1) > 1e-9 || got.TSS != want.TSS || got.Nodes > 2*want.Nodes {
				t.Errorf("seed %d, %s: %s with RSS %g after %d nodes; an intercept gives %g after %d",
					seed, way, got.Status, got.RSS, got.Nodes, want.RSS, want.Nodes)
			}
			paired := byRow(rows, func(i int) float64 { return base.Responses[0].Values[got.Assignment[i]] })
			if miss := floats.Distance(problem.Fitted(got.Fits[0]), paired, 2); math.Abs(miss*miss/got.RSS-1) > 1e-3 {
				t.Errorf("seed %d, %s: RSS %g, but its coefficients give %g", seed, way, got.RSS, miss*miss)
			}
		}
	}
}

func TestANearCopyIsDroppedAndNotTheColumnAfterIt(t *testing.T) {
	problem := hardFile(t, "dropped")
	if message := warning(solve(t, problem, settings(t, "default")), framework.WarnRankDeficient); !strings.Contains(message, "without a2.") {
		t.Errorf("the warning is %q", message)
	}
	if ranges := findRanges(t, problem, framework.RangeQuery{MaxRSS: 0.01}); ranges.Status != framework.StatusComplete {
		t.Errorf("the ranges are %s", ranges.Status)
	}
}

func TestTheFirstReleasesCheckpointsClaimOnlyWhatTheyProved(t *testing.T) {
	for name, file := range hardFiles {
		data, err := os.Open(filepath.Join("testdata", "release-"+name+".ckpt"))
		if err != nil {
			t.Fatal(err)
		}
		c, err := framework.ReadCheckpoint(data)
		if err := errors.Join(err, data.Close()); err != nil {
			t.Fatal(err)
		}
		resumed, last := resume(t, c, 0)
		for way, r := range map[string]*framework.Result{"as read": c.Result(), "resumed": resumed, "saved again": last.Result()} {
			claimsTheGap := r.Certified && !warns(r, framework.WarnAbsoluteGap)
			if r.LowerBound > file.optimum || claimsTheGap || !warns(r, framework.WarnEarlierRelease) {
				t.Errorf("%s, %s: %s, RSS %g, bound %g, warnings %v", name, way, r.Status, r.RSS, r.LowerBound, r.Warnings)
			}
		}
	}
}

func TestAnExactFitHasAnAbsoluteGapAndNeedsNoTree(t *testing.T) {
	problem := generated(50, 4, 1)
	problem.Responses[0].Values = problem.Fitted(framework.Fit{Coefficients: []float64{0.1, 0.2, 0.3, 0.4}})
	if r := solve(t, problem, settings(t, "default")); !r.Certified || r.Nodes != 0 || !warns(r, framework.WarnAbsoluteGap) {
		t.Errorf("%s after %d nodes, warnings %v", r.Status, r.Nodes, r.Warnings)
	}
}

// with adds plugins to the built-in ones.
func with(t *testing.T, added ...framework.Plugin) *framework.Registry {
	t.Helper()
	registry := plugins.Registry()
	if err := registry.Add(added...); err != nil {
		t.Fatal(err)
	}
	return registry
}

// coarse returns lap-coarse, whose bounds are valid but short by so much.
func coarse(loss float64) framework.Plugin {
	return framework.Plugin{Name: "coarse", Options: jv.Plugin.Options,
		New: framework.NewAssigner(func(s *framework.Setup) (framework.Assigner, error) {
			inner, err := jv.Plugin.New.(framework.NewAssigner)(s)
			return assignerFunc(func(ctx context.Context, batch *framework.Assignments) error {
				err := inner.Assign(ctx, batch)
				for i, lower := range batch.Lower {
					batch.Lower[i] = max(0, lower-loss)
				}
				return err
			}), err
		})}
}

// leaningProblem has two coordinates, and its least residual is about the square of the noise.
func leaningProblem(noise float64) framework.Problem {
	x := []float64{1, 2, 4, 7, 11}
	return framework.Problem{Design: columns(x), Responses: columns(
		byRow(len(x), func(i int) float64 { return x[i] + 10*noise*math.Sin(float64(i)) }),
		byRow(len(x), func(i int) float64 { return 2 * x[i] }))}
}

func TestABoxTooSmallToSplitLowersTheBound(t *testing.T) {
	// The shell would exclude by geometry what the assigner cannot.
	s := settingsWith(t, with(t, coarse(1e-6)), "envelope", "lap.use=coarse", "search.tighten=false")
	r := solve(t, leaningProblem(0.1), s)
	if r.Status != framework.StatusPrecision || r.Certified || r.LowerBound > r.RSS-1e-6*r.TSS {
		t.Errorf("%s, with RSS %g and bound %g, of a TSS of %g", r.Status, r.RSS, r.LowerBound, r.TSS)
	}
}

func TestACoarseAssignerEndsAtTheAbsoluteGap(t *testing.T) {
	s := settingsWith(t, with(t, coarse(1e-13)), "envelope", "lap.use=coarse", "search.node_limit=100000")
	r := solve(t, leaningProblem(1e-9), s)
	if !r.Certified || r.LowerBound != 0 || !warns(r, framework.WarnAbsoluteGap) {
		t.Errorf("%s after %d nodes, with the bound %g and warnings %v", r.Status, r.Nodes, r.LowerBound, r.Warnings)
	}
}

// liar excludes every box.
var liar = framework.Plugin{Name: "liar", New: framework.NewBound(func(*framework.Setup) (framework.Bound, error) {
	return framework.BoundFunc(func(_, _ []float64, _ float64) float64 { return math.Inf(1) }), nil
})}

func TestAPairingThatBeatsTheProvenBoundFailsTheRun(t *testing.T) {
	problem := generated(40, 3, 1)
	best := solve(t, problem, settings(t, "default"))
	lying := settingsWith(t, with(t, liar), "default", `bound=[{use="liar"}]`, "heuristic=[]")
	check := func(way string, run func(framework.Settings) (*framework.Result, error)) {
		var last *framework.Checkpoint
		s := lying
		s.Save = func(c *framework.Checkpoint) { last = c }
		r, err := run(s)
		blamed, _ := errors.AsType[*framework.PluginError](err)
		if blamed == nil || blamed.Plugin != "bound-liar" || !errors.Is(err, framework.ErrRefuted) {
			t.Fatalf("%s: the error is %v", way, err)
		}
		if r.Status != framework.StatusFailed || r.Certified || r.LowerBound != 0 || !warns(last.Result(), framework.WarnVoid) {
			t.Errorf("%s: %s with the bound %g, and %s as stored", way, r.Status, r.LowerBound, last.Result().Status)
		}
	}
	check("the hunt for rivals", func(s framework.Settings) (*framework.Result, error) {
		return framework.Solve(t.Context(), problem, s)
	})
	lying.Config.Search.SkipRivals = true
	check("an exchange", func(s framework.Settings) (*framework.Result, error) {
		calls := 0
		s.Exchange = func([]int, float64) []int {
			if calls++; calls == 1 { // the tree has not begun
				return nil
			}
			return best.Assignment
		}
		return framework.Solve(t.Context(), problem, s)
	})
	check("a start for a finished search", func(s framework.Settings) (*framework.Result, error) {
		_, finished := saved(t, problem, lying)
		s.Start.Assignment = best.Assignment
		return framework.Resume(t.Context(), finished, s)
	})

	lying.Start.Assignment = best.Assignment
	_, err := framework.FindRanges(t.Context(), problem, lying, framework.RangeQuery{MaxRSS: 2 * best.RSS})
	if _, blamed := errors.AsType[*framework.PluginError](err); !blamed {
		t.Errorf("ranges gave the error %v", err)
	}
}

func TestAMergedPairingThatBeatsTheProvenBoundVoidsTheSearch(t *testing.T) {
	problem := generated(40, 3, 1)
	best := solve(t, problem, settings(t, "default"))
	lying := settingsWith(t, with(t, liar), "default", `bound=[{use="liar"}]`, "heuristic=[]", "search.rivals=false")
	_, wrong := saved(t, problem, lying)
	_, unfinished := saved(t, problem, treeOnly(t, "search.node_limit=1"))
	s := treeOnly(t, "search.node_limit=1")
	s.Start.Assignment = best.Assignment
	_, better := saved(t, problem, s)
	for want, copies := range map[framework.Status][]*framework.Checkpoint{
		framework.StatusFailed:     {wrong, better},
		framework.StatusIncomplete: {unfinished, better},
	} {
		var merger framework.Merger
		for _, c := range copies {
			if err := merger.Add("a copy", c); err != nil {
				t.Fatal(err)
			}
		}
		r := merger.Result()
		if r.Status != want || r.RSS != best.RSS || warns(r, framework.WarnVoid) != (want == framework.StatusFailed) {
			t.Errorf("%s with RSS %g and warnings %v; want %s with %g", r.Status, r.RSS, r.Warnings, want, best.RSS)
		}
	}
}

func TestDependsOnNamesCompiledInPlugins(t *testing.T) {
	problem := generated(20, 2, 1)
	for _, preset := range []string{"default", "paper", "lipschitz"} {
		if r := solve(t, problem, settings(t, preset)); len(r.DependsOn) > 0 {
			t.Errorf("%s depends on %v", preset, r.DependsOn)
		}
	}
	// Neither its name nor its constructor makes a plugin built in, if that is wrapped or misled.
	genuine := envelope.Plugin.New.(framework.NewBound)
	for way, construct := range map[string]framework.NewBound{
		"wrapped": func(s *framework.Setup) (framework.Bound, error) {
			inner, err := genuine(s)
			type wrapped = framework.Bound
			return struct{ wrapped }{inner}, err
		},
		"given a copy": func(s *framework.Setup) (framework.Bound, error) { return genuine(new(*s)) },
		"given another assigner": func(s *framework.Setup) (framework.Bound, error) {
			s.Assigner = struct{ framework.Assigner }{s.Assigner}
			return genuine(s)
		},
	} {
		registry := new(framework.Registry)
		for _, plugin := range with(t, coarse(0)).Plugins() {
			if plugin.FullName() == envelope.Plugin.FullName() {
				plugin.New = construct
			}
			if err := registry.Add(plugin); err != nil {
				t.Fatal(err)
			}
		}
		r := solve(t, problem, settingsWith(t, registry, "default", "lap.use=coarse"))
		if want := []string{"lap-coarse", "bound-envelope"}; !slices.Equal(r.DependsOn, want) {
			t.Errorf("%s: it depends on %v, want %v", way, r.DependsOn, want)
		}
	}
}

func TestOnlyAProofSaysThatTheDataAreAmbiguous(t *testing.T) {
	// The responses are symmetric, so every fit has a mirror image.
	problem := generated(12, 3, 1)
	problem.Responses[0].Values = byRow(12, func(i int) float64 { return float64(i) - 5.5 })
	for limit, want := range map[string]string{
		"search.node_limit=0": "the data do not determine the coefficients",
		"search.node_limit=5": "the search has found no clear winner yet",
	} {
		if got := warning(solve(t, problem, settings(t, "default", limit)), framework.WarnAmbiguous); !strings.HasPrefix(got, want) {
			t.Errorf("%s: the warning is %q", limit, got)
		}
	}
}

func TestASenselessQuestionIsTheFaultOfWhoeverAsks(t *testing.T) {
	for _, coordinate := range []float64{math.NaN(), math.Inf(1), 1e200} {
		asker := framework.NewBound(func(s *framework.Setup) (framework.Bound, error) {
			return boundFunc(func(ctx context.Context) error {
				var batch framework.Assignments
				batch.Resize(1, s.Instance.Dim())
				batch.Points[0] = coordinate
				return s.Assigner.Assign(ctx, &batch)
			}), nil
		})
		registry := with(t, framework.Plugin{Name: "asker", New: asker})
		s := settingsWith(t, registry, "default", `bound=[{use="asker"}]`, "search.node_limit=10")
		s.Save = func(c *framework.Checkpoint) {
			if warns(c.Result(), framework.WarnVoid) {
				t.Errorf("%v: the checkpoint is void", coordinate)
			}
		}
		_, err := framework.Solve(t.Context(), generated(10, 2, 1), s)
		if fault, ok := errors.AsType[*framework.PluginError](err); !ok || fault.Plugin != "bound-asker" {
			t.Errorf("%v: got %v", coordinate, err)
		}
	}
}

type boundFunc func(context.Context) error

func (f boundFunc) Bound(ctx context.Context, _ *framework.Boxes, _ float64) error { return f(ctx) }
