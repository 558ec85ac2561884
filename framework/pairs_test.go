package framework_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
	"github.com/ccvmin/ccvmin/internal/testenv"
)

// partialCases returns some problems of every kind.
func partialCases(count int) (cases []partialCase) {
	for responses := 1; responses <= 2; responses++ {
		for blocks := 1; blocks <= 3; blocks++ {
			for _, kind := range []caseKind{{responses, blocks, true, false}, {responses, blocks, false, true}, {responses, blocks, true, true}} {
				for range count {
					cases = append(cases, newPartialCase(kind, uint64(len(cases))))
				}
			}
		}
	}
	return cases
}

// accepted is false for a case whose ties have put a limit on a dependent column.
func (c partialCase) accepted(t *testing.T) bool {
	_, err := framework.Presolve(c.Problem)
	if err != nil && !strings.Contains(err.Error(), "cannot be limited") {
		t.Fatalf("%s: %v", c.name, err)
	}
	return err == nil
}

func TestPairsAndLimitsMatchEnumeration(t *testing.T) {
	variants := map[string]framework.Settings{}
	for _, overrides := range []string{
		"lap.use=sort", "lap.use=jv", "lap.use=auction", "search.kernel=go search.tighten=false",
		"bound.smooth.always=true", "branch.rule=guided branch.point=relaxed select.use=best-first",
	} {
		variants[overrides] = treeOnly(t, append(strings.Fields(overrides), "search.node_limit=40000")...)
	}
	runs, certified := 0, 0
	for _, c := range partialCases(testenv.Size(3, 16)) {
		for name, s := range variants {
			if !c.accepted(t) || name == "lap.use=sort" && len(c.Responses) > 1 {
				continue
			}
			r := solve(t, c.Problem, s)
			c.check(t, name, r)
			if runs++; r.Certified {
				certified++
			}
		}
	}
	// The others have rows that leave coefficients all but undetermined.
	if certified < runs*85/100 {
		t.Errorf("only %d of %d runs are certified", certified, runs)
	}
}

func TestTheWeakerBoundAndVerifyServePairsAndLimits(t *testing.T) {
	verifying := settings(t, "default", "search.node_limit=3000")
	verifying.Verify = true
	weaker := treeOnly(t, `bound=[{use="lipschitz"}]`, "search.gap=0.05", "search.node_limit=5000")
	for _, c := range partialCases(testenv.Size(2, 8)) {
		if c.accepted(t) {
			c.check(t, "verifying", solve(t, c.Problem, verifying))
			c.check(t, "lipschitz", solve(t, c.Problem, weaker))
		}
	}
}

func TestAStoppedSearchForPairsHasAValidBoundAndResumes(t *testing.T) {
	positive := 0
	for _, c := range partialCases(2) {
		if !c.accepted(t) {
			continue
		}
		result, last := saved(t, c.Problem, treeOnly(t, "search.node_limit=3", "select.use=best-first"))
		for nodes := int64(5); result.Status == framework.StatusNodeLimit && nodes < 20_000; nodes += nodes / 2 {
			c.check(t, "at a limit", result)
			if result.LowerBound > 0 {
				positive++
			}
			result, last = resume(t, last, nodes)
		}
		c.check(t, "at the end", result)
		if got := last.Result(); !reflect.DeepEqual(got.Fits, result.Fits) || got.TSS != result.TSS || got.LowerBound != result.LowerBound {
			t.Errorf("%s: the checkpoint gives %+v, and the run %+v", c.name, got, result)
		}
	}
	if positive == 0 {
		t.Error("no stopped run had a bound above zero")
	}
}

// spoilt returns a problem with missing responses and outliers, and its number of true pairs as Pairs.
func spoilt(rows, columns, observed, outliers int, seed int64) (framework.Problem, synthetic.Truth) {
	spec := synthetic.Default()
	spec.Rows, spec.Columns, spec.Observed, spec.Outliers, spec.Seed = rows, columns, observed, outliers, seed
	return spec.Generate()
}

func TestPartsOfASearchForPairsMergeToAProof(t *testing.T) {
	problem, truth := spoilt(40, 3, 36, 2, 1)
	problem.Limits = []framework.Limit{{Column: "a1", Lower: -9, Upper: truth.Fits[0].Coefficients[0] - 0.005}}
	whole := solve(t, problem, settings(t, "default"))
	_, begun := saved(t, problem, settings(t, "default", "search.node_limit=1"))
	merged := mustMerge(t, finish(t, split(t, begun, 5))...).Result()
	if !whole.Certified || !merged.Certified || math.Abs(merged.RSS/whole.RSS-1) > 1e-4 || truth.Error(merged.Fits) > 0.02 {
		t.Errorf("one run: %s at %g; the parts: %s at %g", whole.Status, whole.RSS, merged.Status, merged.RSS)
	}
}

func TestASearchForPairsDoesNotDependOnTheThreads(t *testing.T) {
	problem, _ := spoilt(40, 3, 34, 2, 2)
	one, four := solve(t, problem, settings(t, "default", "search.threads=1")), solve(t, problem, settings(t, "default", "search.threads=4"))
	if !one.Certified || one.Nodes != four.Nodes || one.RSS != four.RSS {
		t.Errorf("%s after %d nodes at %g, against %d at %g", one.Status, one.Nodes, one.RSS, four.Nodes, four.RSS)
	}
}

func TestRangesForPairsAndLimitsContainEnumeration(t *testing.T) {
	checked := 0
	for _, c := range partialCases(2) {
		query := framework.RangeQuery{MaxRSS: 3*c.least + 0.01}
		r, err := framework.FindRanges(t.Context(), c.Problem, settings(t, "default", "search.node_limit=20000"), query)
		if isInputError(err) && (!c.accepted(t) || strings.Contains(err.Error(), "--within")) {
			continue
		}
		if err != nil {
			t.Fatalf("%s: %v", c.name, err)
		}
		if slices.ContainsFunc(r.Warnings, func(w framework.Warning) bool { return w.Code == framework.WarnRankDeficient }) {
			continue // the enumeration's coefficients are not those of least norm
		}
		c.each(nil, func(rss float64, fits [][]float64) {
			for at, x := range slices.Concat(fits...) {
				if rss <= query.MaxRSS && (x < r.Ranges[at].Lower-1e-9 || x > r.Ranges[at].Upper+1e-9) {
					t.Fatalf("%s: a pairing with the RSS %g has %g, outside %+v", c.name, rss, x, r.Ranges[at])
				}
			}
		})
		checked++
	}
	if checked < 25 {
		t.Errorf("only %d cases had ranges", checked)
	}
}

// withDummy returns a problem in which leaving one row out leaves a coefficient free.
func withDummy(noise float64) framework.Problem {
	rng := rand.New(rand.NewPCG(5, 5))
	x := normals(rng, 7)
	return framework.Problem{
		Design:    []framework.Column{{Name: "x", Values: x}, {Name: "site = it's", Values: []float64{0, 0, 1, 0, 0, 0, 0}}},
		Responses: []framework.Column{{Name: "y", Values: nearCopy(rng, x, noise)}},
		Pairs:     6,
	}
}

func TestAnUnprovenRootGivesARegionWhoseLimitsMakeAProof(t *testing.T) {
	problem := withDummy(0.1)
	r, last := saved(t, problem, settings(t, "default"))
	if r.Status != framework.StatusOptimalInRegion || r.Certified || r.LowerBound != 0 || len(r.Region) != 1 {
		t.Fatalf("%s, bound %g, region %v", r.Status, r.LowerBound, r.Region)
	}
	if flag := fmt.Sprintf(`--within 'site = it'\''s=%v:%v' makes`, r.Region[0].Lower, r.Region[0].Upper); !strings.Contains(warning(r, framework.WarnRegion), flag) {
		t.Errorf("want %s in %v", flag, r.Warnings)
	}
	if stored := last.Result(); stored.Status != r.Status || !slices.Equal(stored.Region, r.Region) {
		t.Errorf("the checkpoint has %s in %v", stored.Status, stored.Region)
	}
	if _, err := framework.FindRanges(t.Context(), problem, settings(t, "default"), framework.RangeQuery{MaxRSS: 1}); !isInputError(err) {
		t.Errorf("unbounded ranges give %v", err)
	}
	problem.Limits = r.Region
	if proof := solve(t, problem, settings(t, "default")); !proof.Certified || proof.Region != nil || math.Abs(proof.RSS/r.RSS-1) > 1e-4 {
		t.Errorf("within the region: %s at %g, against %g", proof.Status, proof.RSS, r.RSS)
	}
	if exact := solve(t, withDummy(0), settings(t, "default")); !exact.Certified || exact.Region != nil || warns(exact, framework.WarnRegion) {
		t.Errorf("nothing beats an exact fit, but it has %s in %v", exact.Status, exact.Region)
	}
}

func TestAResponseOfAnySizeCanBeLeftOut(t *testing.T) {
	problem, _ := spoilt(20, 2, 0, 0, 3)
	problem.Intercept, problem.Pairs = true, 18
	y := problem.Responses[0].Values
	y[0], y[1] = math.NaN(), math.NaN()
	want := solve(t, problem, settings(t, "default"))
	for _, far := range [][2]float64{{50, -60}, {1e4, 1e4}, {-1e9, 1e3}, {1e20, -1e60}} {
		y[0], y[1] = far[0], far[1]
		r, last := saved(t, problem, settings(t, "default"))
		if !r.Certified || warns(r, framework.WarnAbsoluteGap) || math.Abs(r.RSS/want.RSS-1) > 1e-4 || !slices.Equal(last.Result().LeftOut.Responses, []int{0, 1}) {
			t.Errorf("with %v: %s at %g, against %g; %v", far, r.Status, r.RSS, want.RSS, r.Warnings)
		}
	}
	if _, err := framework.FindRanges(t.Context(), problem, settings(t, "default"), framework.RangeQuery{MaxRSS: 1e50}); !isInputError(err) {
		t.Errorf("ranges that should count a far response give %v", err)
	}
}

func TestAFarResponseIsKeptIfAFarRowFitsIt(t *testing.T) {
	problem := framework.Problem{
		Design:    []framework.Column{{Name: "x", Values: []float64{1, 2, 4, 7, 9, 5000}}},
		Responses: []framework.Column{{Name: "y", Values: []float64{1.1, 1.9, 4.1, 7, 0.3, 5001}}},
		Pairs:     5,
	}
	e := newEnumeration(problem)
	r := solve(t, problem, settings(t, "default"))
	if (partialCase{"a far pair", e, e.optimum(nil)}).check(t, "", r); !r.Certified || r.Assignment[5] != 5 {
		t.Errorf("%s with the assignment %v", r.Status, r.Assignment)
	}
}

func TestRowsThatCannotPairAreStillFitted(t *testing.T) {
	problem := framework.Problem{
		Design:         columns([]float64{9, 1, 2, 4}),
		Responses:      columns([]float64{8, math.NaN(), 2, 4, 77}),
		DesignBlocks:   []string{"lone", "a", "a", "a"},
		ResponseBlocks: []string{"a", "lone", "a", "a", "other"},
		Pairs:          framework.AllPairs,
	}
	r := solve(t, problem, settings(t, "default"))
	left := framework.LeftOut{Rows: []int{0}, Responses: []int{4}}
	if !r.Certified || !slices.Equal(r.Assignment, []int{-1, 2, 3, 0}) || !reflect.DeepEqual(*r.LeftOut, left) || !floats.EqualApprox(r.Fitted[0], []float64{18, 2, 4, 8}, 1e-12) {
		t.Errorf("%s: %v, %+v, fitted %v", r.Status, r.Assignment, r.LeftOut, r.Fitted)
	}
}

func TestAStartForPairsIsTakenAsItIs(t *testing.T) {
	problem, truth := spoilt(60, 4, 50, 3, 4)
	problem.Intercept = true
	floats.AddConst(100, problem.Responses[0].Values)
	truth.Fits[0].Intercept = 100
	for _, start := range []framework.Start{{Fits: truth.Fits}, {Assignment: truth.Assignment}} {
		s := treeOnly(t, "search.node_limit=1")
		s.Start = start
		if r := solve(t, problem, s); truth.Error(r.Fits) > 0.01 {
			t.Errorf("from %+v the error is %g", start, truth.Error(r.Fits))
		}
	}
}

func TestUnusablePairsAndLimitsAreRefused(t *testing.T) {
	nan, inf := math.NaN(), math.Inf(1)
	x, y := []float64{1, 2, 4}, []float64{3, 1, 2}
	limited := func(limits ...framework.Limit) framework.Problem {
		return framework.Problem{Design: columns(x, []float64{2, 4, 8}, y), Responses: columns(y), Limits: limits}
	}
	for want, problem := range map[string]framework.Problem{
		"has 3 rows, but the first response has 2; if some": {Design: columns(x), Responses: columns(y[:2])},
		"NaN is not a finite number; if some rows":          {Design: columns(x), Responses: columns([]float64{1, nan, 2})},
		"4 pairs are asked for, but the rows allow at most": {Design: columns(x), Responses: columns(y), Pairs: 4},
		"must be positive":                   {Design: columns(x), Responses: columns(y), Pairs: -3},
		"no pair can be made":                {Design: columns(x), Responses: columns([]float64{nan}), Pairs: 1},
		"all of its responses, or none":      {Design: columns(x), Responses: columns(y, []float64{1, nan, 2}), Pairs: 2},
		"the first design column has 3":      {Design: columns(x, y[:2]), Responses: columns(y), Pairs: 2},
		"zero in every row":                  {Design: columns([]float64{0, 0, 0}), Responses: columns(y), Pairs: 2},
		`no design column "x9"; did you`:     limited(framework.Limit{Column: "x9"}),
		"the fit has no intercept":           limited(framework.Limit{Column: "intercept"}),
		`no response "z"`:                    limited(framework.Limit{Response: "z", Column: "x3"}),
		"allow no value: they run from 2 to": limited(framework.Limit{Column: "x3", Lower: 2, Upper: inf}, framework.Limit{Column: "x3", Upper: 1}),
		"they run from NaN":                  limited(framework.Limit{Column: "x3", Lower: nan}),
		`"x1" cannot be limited`:             limited(framework.Limit{Column: "x1", Upper: 1}),
		"overflows":                          limited(framework.Limit{Column: "x3", Lower: 1e300, Upper: inf}),
	} {
		if _, err := framework.Presolve(problem); !isInputError(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestOnlyAnOutlierDrawsTheHint(t *testing.T) {
	const trials = 100
	clean, planted := 0, 0
	for seed := range int64(trials) {
		problem := generated(8+int(seed), 1+int(seed%2), seed)
		problem.Intercept = seed%3 == 0
		if warns(solve(t, problem, settings(t, "default")), framework.WarnOutlier) {
			clean++
		}
		y := problem.Responses[0].Values
		y[3] = 4 * floats.Norm(y, math.Inf(1))
		if hint := warning(solve(t, problem, settings(t, "default")), framework.WarnOutlier); strings.Contains(hint, fmt.Sprint("--pairs ", len(y)-1)) {
			planted++
		}
	}
	if clean > 2 || planted < 90 {
		t.Errorf("of %d problems, %d clean ones and %d with an outlier draw the hint", trials, clean, planted)
	}
}

func TestAMirrorImageIsARivalAmongPairs(t *testing.T) {
	problem := framework.Problem{
		Design:    columns([]float64{0, 1, 2, 3, 4, 5, 17.3}),
		Responses: columns([]float64{110.1, 112, 113.9, 116, 118.1, 120, 95}),
		Intercept: true,
		Pairs:     6,
	}
	if r := solve(t, problem, settings(t, "default")); !r.Certified || !ambiguous(r) {
		t.Errorf("%s with %v", r.Status, r.Warnings)
	}
	problem.Limits = []framework.Limit{{Column: "x1", Upper: math.Inf(1)}}
	if r := solve(t, problem, settings(t, "default")); !r.Certified || ambiguous(r) || r.Fits[0].Coefficients[0] < 1.9 {
		t.Errorf("with a sign: %s at %v, with %v", r.Status, r.Fits, r.Warnings)
	}
}

// The sample has blocks, an empty response, a limit and a region.
const sampleOfVersion2 = "testdata/pairs-v2.ckpt"

func TestACheckpointOfVersion2Opens(t *testing.T) {
	c, file := openSample(t, sampleOfVersion2, 2)
	e := newEnumeration(c.Problem())
	r, last := resume(t, c, 0)
	(partialCase{"the sample", e, e.optimum(nil)}).check(t, "resumed", r)
	if c.Finished() || r.Status != framework.StatusOptimalInRegion || !strings.HasPrefix(string(encode(t, last)), "ccvmin checkpoint 2\n") {
		t.Errorf("it ends as %s", r.Status)
	}
	damageOutline(t, file, 1500, 2)
}

// Timestamps make the intercept's limits all but parallel to the slope's, and repeated ones leave the fit open.
func TestPresolveEndsWhenARegionIsHardToChoose(t *testing.T) {
	rng := rand.New(rand.NewPCG(8, 8))
	for trial := range 40 {
		offset := math.Pow(10, float64(trial%10))
		problem := framework.Problem{Responses: columns(normals(rng, 8)), Intercept: true, Pairs: 5}
		problem.AddPolynomial(framework.Column{Name: "t", Values: byRow(8, func(i int) float64 { return offset + float64(max(0, i-4)) })}, 1+trial%3)
		r, err := framework.Solve(t.Context(), problem, settings(t, "default", "search.node_limit=500"))
		if err != nil && !isInputError(err) || err == nil && (r.Certified || len(r.Region) == 0) {
			t.Errorf("trial %d: %+v, %v", trial, r, err)
		}
	}
}
