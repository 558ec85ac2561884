package framework_test

import (
	"context"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
)

func pairsIn(assignment []int) int {
	return len(slices.DeleteFunc(slices.Clone(assignment), func(j int) bool { return j == framework.Unpaired }))
}

func clock(seed uint64) (framework.Problem, synthetic.Truth) {
	return synthetic.Field{Points: 15, Width: 1, Unmatched: 0.2, Noise: 2e-4}.Generate(seed)
}

func withOutliers(change func(*synthetic.Spec)) (framework.Problem, synthetic.Truth) {
	return problemOf(func(s *synthetic.Spec) {
		s.Rows, s.Columns, s.Outliers, s.SNR, s.HidesCount = 40, 2, 5, 60, true
		change(s)
	})
}

func TestAChosenCountIsTheTrueOneAndIsProvenAsIfGiven(t *testing.T) {
	type planted struct {
		framework.Problem
		synthetic.Truth
	}
	of := func(p framework.Problem, truth synthetic.Truth) planted { return planted{p, truth} }
	cases := map[string]planted{
		"a clock":       of(clock(1)),
		"outliers":      of(withOutliers(func(*synthetic.Spec) {})),
		"none":          of(withOutliers(func(s *synthetic.Spec) { s.Outliers = 0 })),
		"empty cells":   of(withOutliers(func(s *synthetic.Spec) { s.Observed = 34 })),
		"blocks":        of(withOutliers(func(s *synthetic.Spec) { s.Blocks = 8 })),
		"two responses": of(withOutliers(func(s *synthetic.Spec) { s.Rows, s.Responses, s.Outliers = 14, 2, 2 })),
	}
	limited, curved, coded, centred, known := cases["outliers"], cases["a clock"], cases["a clock"], cases["none"], cases["a clock"]
	limited.Limits = []framework.Limit{{Column: "a1", Lower: -3, Upper: 3}}
	centred.Intercept, centred.Limits = true, limited.Limits
	curved.Design = nil
	curved.AddPolynomial(coded.Design[0], 2)
	coded.Responses = columns(append(slices.Clone(coded.Responses[0].Values), 1e20))
	coded.Design = columns(append(slices.Clone(coded.Design[0].Values), 99999))
	known.Problem.NoiseSD = known.Truth.NoiseSD
	cases["limits"], cases["powers"], cases["codes"], cases["an intercept"], cases["known noise"] = limited, curved, coded, centred, known

	for name, c := range cases {
		r := solve(t, c.Problem, settings(t, "default", "search.threads=1", "search.node_limit=2000000"))
		if pairsIn(r.Assignment) != pairsIn(c.Assignment) || *r.Evidence < 20 || warns(r, framework.WarnNoEvidence) || warns(r, framework.WarnFewerPairs) {
			t.Errorf("%s: %d pairs of %d, with the evidence %v and %v", name, pairsIn(r.Assignment), pairsIn(c.Assignment), *r.Evidence, r.Warnings)
			continue
		}
		best := slices.MaxFunc(r.Counts, func(a, b framework.PairCount) int { return int(math.Copysign(1, a.Evidence-b.Evidence)) })
		if want := (framework.PairCount{Pairs: pairsIn(r.Assignment), RSS: r.RSS, Evidence: *r.Evidence, Status: r.Status}); best != want || len(r.Counts) < 5 {
			t.Errorf("%s: the counts are %v, want %v at their top", name, r.Counts, want)
		}
		if other := solve(t, c.Problem, settings(t, "default", "search.threads=3", "search.node_limit=2000000")); !reflect.DeepEqual(other.Counts, r.Counts) || other.Nodes != r.Nodes {
			t.Errorf("%s: three threads give other counts, or %d nodes for %d", name, other.Nodes, r.Nodes)
		}
		c.Pairs = pairsIn(c.Assignment)
		given := solve(t, c.Problem, settings(t, "default", "search.node_limit=2000000"))
		if r.Certified != given.Certified || !r.Certified && name != "codes" || math.Abs(r.RSS/given.RSS-1) > 1e-4 || given.Counts != nil {
			t.Errorf("%s: %s at %g, but as given %s at %g", name, r.Status, r.RSS, given.Status, given.RSS)
		}
	}
}

func TestTheTreeAloneChoosesTheCount(t *testing.T) {
	problem, truth := clock(2)
	if r := solve(t, problem, settings(t, "default", "heuristic=[]")); !r.Certified || !slices.Equal(r.Assignment, truth.Assignment) {
		t.Errorf("%s with %v, want %v", r.Status, r.Assignment, truth.Assignment)
	}
}

func TestABetterFitChangesTheCount(t *testing.T) {
	// This heuristic finds nothing, so the first count is a blind guess, and only its tree meets the true fit.
	dud := framework.Plugin{Name: "dud", Models: []framework.Model{framework.ModelPairs}}
	dud.New = framework.NewHeuristic(func(*framework.Setup) (framework.Heuristic, error) {
		return framework.HeuristicFunc(func([]float64, uint64) []float64 { return nil }), nil
	})
	problem, truth := synthetic.Field{Points: 25, Width: 1, Offset: 0.3, Noise: 1e-4}.Generate(1)
	s := adding(t, []framework.Plugin{dud}, `heuristic=[{use="dud"}]`, "search.counting=400000")
	roots, ids := 0, map[int64]int{}
	s.Tree = func(box *framework.TreeBox) {
		if ids[box.ID]++; box.Parent == 0 {
			roots++
		}
	}
	r := solve(t, problem, s)
	if !r.Certified || !slices.Equal(r.Assignment, truth.Assignment) || roots < 2 {
		t.Errorf("after %d trees it is %s with %v, want %v", roots, r.Status, r.Assignment, truth.Assignment)
	}
	if slices.Max(slices.Collect(maps.Values(ids))) > 1 {
		t.Error("the trees share IDs")
	}
}

func TestASearchThatRunsOutOfWorkProvesNothing(t *testing.T) {
	proven := 0
	for seed := range uint64(12) {
		problem := unrelated(9, 1, seed, math.Erf)
		for _, work := range []int{300, 3000, 30_000, 300_000} {
			problem.Pairs = framework.AutoPairs
			r, last := saved(t, problem, treeOnly(t, fmt.Sprint("search.counting=", work), "search.batch=2"))
			for _, count := range r.Counts {
				if count.Status != framework.StatusOptimal {
					continue
				}
				proven++
				problem.Pairs = count.Pairs
				if least := solve(t, problem, treeOnly(t)).RSS; count.RSS > least*(1+1e-4) {
					t.Errorf("seed %d, work %d: %+v, but %g is possible", seed, work, count, least)
				}
			}
			if last.Finished() != r.Certified {
				t.Errorf("seed %d, work %d: the status is %s, and the checkpoint's %s", seed, work, r.Status, last.Result().Status)
			}
		}
	}
	if proven < 20 {
		t.Errorf("only %d counts were proven", proven)
	}
}

func TestTooManyPairsDrawAWarning(t *testing.T) {
	for seed := range uint64(10) {
		problem, truth := clock(seed)
		problem.Pairs = framework.AllPairs
		if r := solve(t, problem, settings(t, "default")); !strings.HasPrefix(warning(r, framework.WarnFewerPairs), "12 pairs") {
			t.Errorf("seed %d, all pairs: %v", seed, r.Warnings)
		}
		for _, problem.Pairs = range []int{pairsIn(truth.Assignment), pairsIn(truth.Assignment) - 2} {
			if r := solve(t, problem, settings(t, "default")); len(r.Warnings) > 0 {
				t.Errorf("seed %d, %d pairs: %v", seed, problem.Pairs, r.Warnings)
			}
		}
	}
}

func unrelated(rows, width int, seed uint64, shape func(float64) float64) framework.Problem {
	rng := rand.New(rand.NewPCG(seed, 5))
	problem := framework.Problem{Intercept: true, Pairs: framework.AutoPairs}
	for range width {
		problem.Design = append(problem.Design, framework.Column{Values: normals(rng, rows)})
		problem.Responses = append(problem.Responses, framework.Column{Values: normals(rng, rows)})
	}
	eachValue(problem.Design, shape)
	eachValue(problem.Responses, shape)
	return problem
}

func TestUnrelatedRowsHaveNoEvidence(t *testing.T) {
	rounded := func(x float64) float64 { return math.Round(10 * x) }
	for seed, shape := range []func(float64) float64{math.Erf, math.Exp, rounded, func(x float64) float64 { return math.Round(x / 2) }} {
		for _, size := range [][2]int{{12, 1}, {80, 1}, {40, 2}} {
			problem := unrelated(size[0], size[1], uint64(seed), shape)
			for _, problem.Pairs = range []int{framework.AutoPairs, size[0] / 2} {
				r := solve(t, problem, settings(t, "default", "search.counting=200000", "search.node_limit=200"))
				if !warns(r, framework.WarnNoEvidence) {
					t.Errorf("shape %d, size %v, pairs %d: the evidence is %v", seed, size, problem.Pairs, *r.Evidence)
				}
			}
		}
	}
	r := solve(t, unrelated(30, 2, 1, math.Erf), settings(t, "default", "search.counting=100000"))
	if r.Status != framework.StatusNoEvidence || r.Certified {
		t.Errorf("a proof without evidence ends as %s", r.Status)
	}
}

func TestAGridOneStepOffIsAmbiguous(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, c := range []struct {
		rows, responses int
		jitter, noise   float64
	}{{20, 20, 0, 0.002}, {20, 18, 0, 0}, {600, 590, 0, 0.01}, {20, 18, 0.1, 0.002}} {
		x := byRow(c.rows, func(i int) float64 { return float64(i) + c.jitter*rng.NormFloat64() })
		y := byRow(c.responses, func(i int) float64 { return 100 + x[i] + c.noise*rng.NormFloat64() })
		problem := framework.Problem{Design: columns(x), Responses: columns(y), Intercept: true, Pairs: framework.AutoPairs}
		problem.Limits = []framework.Limit{{Column: "x1", Lower: 0.99, Upper: 1.01}} // so that there is no mirror image
		r := solve(t, problem, settings(t, "find", "search.stall=100000", "search.counting=200000"))
		if ambiguous(r) != (c.jitter == 0) {
			t.Errorf("%+v: %v", c, r.Warnings)
		} else if step := math.Abs(r.Pool[min(1, len(r.Pool)-1)].Fits[0].Intercept - r.Fits[0].Intercept); c.jitter == 0 && math.Abs(step-math.Round(step)) > 0.05 {
			t.Errorf("%+v: the rival is %v off", c, step)
		}
	}
}

func TestAChosenCountIsStoredSplitAndMerged(t *testing.T) {
	problem, _ := withOutliers(func(*synthetic.Spec) {})
	problem.NoiseSD = 0.001
	want := solve(t, problem, settings(t, "default"))
	_, early := saved(t, problem, settings(t, "default", "search.node_limit=50"))
	early = stored(t, early)
	if early.Finished() || !reflect.DeepEqual(early.Problem(), problem) {
		t.Fatalf("it holds %+v", early.Problem())
	}
	resumed, _ := resume(t, early, 0)
	sample, file := openSample(t, "testdata/count-v5.ckpt", 5)
	fromSample, _ := resume(t, sample, 0)
	for i, r := range []*framework.Result{resumed, mustMerge(t, finish(t, split(t, early, 3))...).Result(), fromSample} {
		if !r.Certified || !slices.Equal(r.Assignment, want.Assignment) || math.Abs(*r.Evidence-*want.Evidence) > 1e-6 || len(r.Counts) < 5 {
			t.Errorf("result %d is %s with the evidence %v, want %v", i, r.Status, *r.Evidence, *want.Evidence)
		}
	}
	damageOutline(t, file, 200, 5)
}

func TestAChoiceThatWasCutShortIsMadeAgain(t *testing.T) {
	problem, truth := clock(4)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	var last *framework.Checkpoint
	s := settings(t, "default")
	s.Save = func(c *framework.Checkpoint) { last = c }
	if r, err := framework.Solve(ctx, problem, s); err != nil || r.Status != framework.StatusInterrupted {
		t.Fatalf("%v, %v", r, err)
	}
	if r, _ := resume(t, stored(t, last), 0); !r.Certified || !slices.Equal(r.Assignment, truth.Assignment) {
		t.Errorf("%s with %v, want %v", r.Status, r.Assignment, truth.Assignment)
	}
}

func TestWhatCannotGoWithAChosenCountIsRefused(t *testing.T) {
	problem, _ := clock(1)
	if _, err := framework.FindRanges(t.Context(), problem, settings(t, "default"), framework.RangeQuery{MaxRSS: 1}); !isInputError(err) {
		t.Errorf("ranges: %v", err)
	}
	if f, err := framework.Estimate(t.Context(), problem, settings(t, "default"), 1e12); err != nil || f.RSS != solve(t, problem, settings(t, "default")).RSS {
		t.Errorf("the estimate is %+v, %v", f, err)
	}
	for pairs, noise := range map[int]float64{0: 1, framework.AutoPairs: -1, 5: math.NaN()} {
		problem.Pairs, problem.NoiseSD = pairs, noise
		if _, err := framework.Solve(t.Context(), problem, settings(t, "default")); !strings.Contains(fmt.Sprint(err), "NoiseSD") {
			t.Errorf("%d pairs with the noise %v: %v", pairs, noise, err)
		}
	}
}

func TestAPluginThatFailsWhileCountsAreTriedLeavesAResult(t *testing.T) {
	broken := framework.Plugin{Name: "broken", Models: []framework.Model{framework.ModelPairs}}
	broken.New = framework.NewHeuristic(func(*framework.Setup) (framework.Heuristic, error) {
		return framework.HeuristicFunc(func([]float64, uint64) []float64 { panic("broken") }), nil
	})
	problem, _ := clock(1)
	r, err := framework.Solve(t.Context(), problem, adding(t, []framework.Plugin{broken}, `heuristic=[{use="broken"}]`))
	if err == nil || r == nil || r.Status != framework.StatusFailed {
		t.Errorf("%v, %v", r, err)
	}
	if _, err := framework.Solve(t.Context(), problem, settings(t, "default", `heuristic=[{use="newton"}]`)); !isInputError(err) {
		t.Errorf("a heuristic that does not serve the problem: %v", err)
	}
}
