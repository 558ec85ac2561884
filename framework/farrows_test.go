package framework_test

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/internal/checkpoint"
)

// A farCase is a small problem with far design rows, codes, dummies that can be
// left out and awkward limits, in any combination. Its optimum is exact.
type farCase struct {
	name string
	*enumeration
	least float64
}

func newFarCase(seed int) farCase {
	const rows = 6
	rng := rand.New(rand.NewPCG(uint64(seed), 31))
	far := func() float64 {
		return []float64{300, 99999, -9999999, 1e12, 1e20}[rng.IntN(5)]
	}
	name := fmt.Sprint("seed ", seed)
	has := func(what string, oneIn int) bool {
		yes := rng.IntN(oneIn) == 0
		if yes {
			name += ", " + what
		}
		return yes
	}
	p := framework.Problem{Intercept: has("an intercept", 2), Pairs: 4}
	x := normals(rng, rows)
	p.Design = []framework.Column{{Name: "x", Values: x}}
	if has("a dummy", 3) {
		p.Design = append(p.Design, framework.Column{Name: "g", Values: []float64{0, 0, 0, 0, float64(rng.IntN(2)), 1}})
	} else if has("a second column", 2) {
		p.Design = append(p.Design, framework.Column{Name: "z", Values: normals(rng, rows)})
	}
	if p.Intercept && len(p.Design) == 2 || has("five pairs", 2) {
		p.Pairs = 5
	}
	if has("a far row that fits", 8) {
		x[2] = 1e5
	}
	y := nearCopy(rng, make([]float64, rows), 0.05)
	slopes := normals(rng, 2)
	for j, column := range p.Design {
		floats.AddScaled(y, slopes[j], column.Values)
	}
	if has("a far row", 2) {
		x[0] = far()
	}
	if has("another", 4) {
		p.Design[len(p.Design)-1].Values[1] = far()
	}
	if has("a code", 3) {
		y[rng.IntN(2)] = far()
	}
	rng.Shuffle(rows, func(i, j int) { y[i], y[j] = y[j], y[i] })
	p.Responses = []framework.Column{{Name: "y", Values: y}}
	if has("blocks", 6) {
		labelBlocks(&p, 2)
	}
	if p.Intercept && has("nearly parallel limits", 6) {
		floats.AddConst(1000, x)
		p.Limits = append(p.Limits, framework.Limit{Column: "intercept", Lower: -1000*slopes[0] - 50, Upper: -1000*slopes[0] + 20})
		p.Limits = append(p.Limits, framework.Limit{Column: "x", Lower: slopes[0] - 0.01, Upper: math.Inf(1)})
	} else if j := rng.IntN(len(p.Design)); has("a limit", 2) {
		s := slopes[j]
		ends := [][2]float64{{s - 1, s + 1}, {s + 0.1, math.Inf(1)}, {s, s}, {0, 0}, {-1e6, 1e6}, {-5, 5}}[rng.IntN(6)]
		p.Limits = append(p.Limits, framework.Limit{Column: p.Design[j].Name, Lower: ends[0], Upper: ends[1]})
	}
	return exactCase(fmt.Sprint(name, p.Limits), p)
}

func exactCase(name string, p framework.Problem) farCase {
	e := newEnumeration(p)
	e.exactFits = map[string]*exactFit{}
	return farCase{name, e, e.optimum(nil)}
}

// check holds a result to the enumeration, and reports whether its tree ended.
func (c farCase) check(t *testing.T, r *framework.Result) (ended bool) {
	t.Helper()
	var paired []float64
	for _, j := range r.Assignment {
		if j >= 0 {
			paired = append(paired, c.Responses[0].Values[j])
		}
	}
	floor := 1e-12 * floats.Dot(paired, paired)
	c.assignment = r.Assignment
	own, _ := c.fit(0, slices.Concat(c.Limits, r.Region))
	least := c.least
	if r.Status == framework.StatusOptimalInRegion {
		least = c.optimum(r.Region)
	}
	tolerance := r.Config.Search.Gap * r.RSS
	if warns(r, framework.WarnAbsoluteGap) || r.Region != nil {
		tolerance = max(tolerance, floor)
	}
	ended = r.Certified || r.Status == framework.StatusOptimalInRegion
	switch {
	case r.LowerBound > c.least:
		t.Errorf("%s: the lower bound %g is above the optimum %g", c.name, r.LowerBound, c.least)
	case math.Abs(r.RSS-own) > 1e-6*own+1e-6*floor:
		t.Errorf("%s: %s at RSS %g, but its pairing's own fit has %g", c.name, r.Status, r.RSS, own)
	case ended && own > least+tolerance:
		t.Errorf("%s: %s at RSS %g, but the optimum is %g", c.name, r.Status, own, least)
	}
	for _, added := range r.Region {
		for _, given := range c.Limits {
			narrows := !math.IsInf(given.Lower, 0) && added.Lower != given.Lower || !math.IsInf(given.Upper, 0) && added.Upper != given.Upper
			if added.Column == given.Column && narrows {
				t.Errorf("%s: the region %s narrows the limit %s", c.name, added, given)
			}
		}
	}
	return ended
}

func TestFarRowsCodesDummiesAndLimitsMatchEnumeration(t *testing.T) {
	problems := *hardProblems * 3 / 2
	all := []framework.Settings{settings(t, "default", "search.node_limit=300000"), treeOnly(t, "search.node_limit=300000", "lap.use=jv")}
	all[0].Verify = true
	ended := 0
	for seed := range problems {
		c := newFarCase(seed)
		for _, s := range all {
			r, err := framework.Solve(t.Context(), c.Problem, s)
			if err != nil {
				t.Errorf("%s: %v", c.name, err)
				continue
			}
			if c.check(t, r) {
				ended++
			} else {
				t.Logf("%s: %s at %g, against %g", c.name, r.Status, r.RSS, c.least)
			}
			if r.Region == nil {
				continue
			}
			advised := c.Problem
			advised.Limits = slices.Concat(c.Limits, r.Region)
			if again, err := framework.Solve(t.Context(), advised, s); err != nil || again.Region != nil {
				t.Errorf("%s: the advice %v gives %v, %+v", c.name, r.Region, err, again)
			}
		}
	}
	// In most of the others, a far row can fit a code, and float64 cannot tell how well.
	if ended < len(all)*problems*85/100 {
		t.Errorf("only %d of %d trees have ended", ended, len(all)*problems)
	}
}

func TestAFarResponseStaysIfNoSpareOneFitsAsWell(t *testing.T) {
	x, dummy := []float64{1, -2, 3, -4, 5, 2}, []float64{0, 0, 0, 0, 1, 1}
	limited := framework.Problem{
		Design:    []framework.Column{{Name: "x", Values: x}, {Name: "g", Values: dummy}},
		Responses: []framework.Column{{Name: "y", Values: []float64{1.1, -2, 2.9, -4, 1e4, 7}}},
		Limits:    []framework.Limit{{Column: "g", Lower: 9000, Upper: math.Inf(1)}},
		Pairs:     5,
	}
	// Here 10⁴ times the difference of two columns fits every response, the far one too.
	reachable := limited
	reachable.Limits = nil
	z := floats.AddTo(make([]float64, 6), x, []float64{1e-4, 7e-4, -3e-4, 1, 2e-4, 5e-4})
	reachable.Design = append(slices.Clone(limited.Design), framework.Column{Name: "z", Values: z})
	reachable.Responses = []framework.Column{{Name: "y", Values: []float64{1, 7.001, -3, 1e4, 13, 20}}}
	for _, c := range []farCase{exactCase("limited", limited), exactCase("reachable", reachable)} {
		r := solve(t, c.Problem, settings(t, "default", "search.node_limit=20000"))
		if c.check(t, r); r.RSS > c.least*(1+1e-4) {
			t.Errorf("%s: %s at %g, against %g", c.name, r.Status, r.RSS, c.least)
		}
	}
}

func TestRangesNeedALimitOnADummyThatCanFitACode(t *testing.T) {
	problem := framework.Problem{
		Design:    []framework.Column{{Values: []float64{1, -2, 3, -4, 5, 2}}, {Name: "g", Values: []float64{0, 0, 0, 0, 1, 1}}},
		Responses: []framework.Column{{Values: []float64{1.1, -2, 2.9, -4, 1e20, 7}}},
		Pairs:     5,
	}
	query := framework.RangeQuery{MaxRSS: 0.1}
	if _, err := framework.FindRanges(t.Context(), problem, settings(t, "default"), query); !isInputError(err) {
		t.Errorf("without a limit: %v", err)
	}
	problem.Limits = []framework.Limit{{Column: "g", Lower: -9, Upper: 9}}
	if _, err := framework.FindRanges(t.Context(), problem, settings(t, "default"), query); err != nil {
		t.Errorf("with one: %v", err)
	}
}

// withFarRows has codes in both columns. If the first far row fits, its response is among the others.
func withFarRows(firstFits bool) framework.Problem {
	problem, truth := spoilt(14, 2, 0, 0, 5)
	problem.Intercept, problem.Pairs = true, 12
	problem.Design[0].Values[3], problem.Design[1].Values[8] = 99999, -1e20
	if firstFits {
		problem.Pairs = 13
		problem.Responses[0].Values[truth.Assignment[3]] = problem.Fitted(truth.Fits[0])[3]
	}
	return problem
}

func TestAFarRowCostsAboutWhatItsAbsenceDoes(t *testing.T) {
	problem, _ := spoilt(30, 3, 0, 0, 1)
	problem.Intercept, problem.Pairs = true, 29
	without := problem
	without.Design = nil
	for _, column := range problem.Design {
		without.Design = append(without.Design, framework.Column{Values: column.Values[1:]})
	}
	want := solve(t, without, settings(t, "default"))
	for _, code := range []float64{999, -99999, 1e20, 1e300} {
		problem.Design[1].Values[0] = code
		r := solve(t, problem, settings(t, "default", "search.node_limit=1000000"))
		if !r.Certified || math.Abs(r.RSS/want.RSS-1) > 1e-4 || r.Nodes > 3*want.Nodes {
			t.Errorf("with %g: %s at %g after %d nodes, against %g after %d", code, r.Status, r.RSS, r.Nodes, want.RSS, want.Nodes)
		}
	}
}

func TestAFarRowDoesNotMoveTheRegion(t *testing.T) {
	problem, truth := spoilt(16, 2, 0, 0, 1)
	dummy := make([]float64, 16)
	dummy[0] = 1
	problem.Design = append(problem.Design, framework.Column{Name: "g", Values: dummy})
	problem.Design[0].Name, problem.Design[0].Values[6] = "fixed", -9999
	slope := truth.Fits[0].Coefficients[0]
	problem.Limits = []framework.Limit{{Column: "fixed", Lower: slope, Upper: slope}}
	problem.Intercept, problem.Pairs = true, 15
	r := solve(t, problem, settings(t, "default"))
	if len(r.Region) != 1 || r.Region[0].Lower > 0 || r.Region[0].Upper < 0 {
		t.Errorf("%s at %g in the region %v, which should hold 0", r.Status, r.RSS, r.Region)
	}
}

func TestCasesResumeSplitAndMerge(t *testing.T) {
	for _, fits := range []bool{false, true} {
		problem := withFarRows(fits)
		whole := solve(t, problem, settings(t, "default"))
		if !whole.Certified || fits != (whole.Assignment[3] >= 0) || whole.Assignment[8] >= 0 {
			t.Fatalf("%s with %v", whole.Status, whole.Assignment)
		}
		agrees := func(how string, r *framework.Result) {
			if !r.Certified || math.Abs(r.RSS/whole.RSS-1) > 1e-4 || r.LowerBound > whole.RSS {
				t.Errorf("%s: %s at %g, against %g", how, r.Status, r.RSS, whole.RSS)
			}
		}
		r, begun := saved(t, problem, treeOnly(t, "search.node_limit=40"))
		if r.Status != framework.StatusNodeLimit || r.Nodes != 40 || begun.Finished() || !strings.HasPrefix(string(encode(t, begun)), "ccvmin checkpoint 4\n") {
			t.Errorf("%s after %d nodes", r.Status, r.Nodes)
		}
		last := begun
		for nodes := int64(50); r.Status == framework.StatusNodeLimit; nodes *= 2 {
			if r.LowerBound > whole.RSS {
				t.Errorf("the bound %g is above %g", r.LowerBound, whole.RSS)
			}
			r, last = resume(t, last, nodes)
		}
		agrees("resumed", r)
		agrees("stored", last.Result())
		parts := finish(t, split(t, begun, 3))
		agrees("merged", mustMerge(t, parts...).Result())
		if lacking := mustMerge(t, parts[1:]...).Result(); lacking.Certified || !warns(lacking, framework.WarnMissingPart) {
			t.Errorf("without a part: %s", lacking.Status)
		}

		s := treeOnly(t, "search.node_limit=1")
		s.Start.Assignment = whole.Assignment
		if started := solve(t, problem, s); math.Abs(started.RSS/whole.RSS-1) > 1e-9 {
			t.Errorf("from the best assignment: %g, against %g", started.RSS, whole.RSS)
		}
		forecast, err := framework.Estimate(t.Context(), problem, settings(t, "default"), 1<<40)
		if err != nil || !forecast.Finished || forecast.Nodes != float64(whole.Nodes) {
			t.Errorf("the forecast is %+v, %v, for %d nodes", forecast, err, whole.Nodes)
		}
	}
}

func TestACaseClaimsNoMoreThanTheCutoffThatItWasSearchedAt(t *testing.T) {
	whole, last := saved(t, withFarRows(false), settings(t, "default"))
	cases, err := checkpoint.Read(bytes.NewReader(encode(t, last)))
	if err != nil || len(cases) < 2 {
		t.Fatalf("%d cases, %v", len(cases), err)
	}
	for i := range cases {
		if alone := cases[i : i+1].Result(); alone.LowerBound > whole.RSS {
			t.Errorf("case %d claims %g, against %g", i, alone.LowerBound, whole.RSS)
		}
	}
}

func TestCasesMakeOneTreeAtAnyNumberOfThreads(t *testing.T) {
	var trees [][]int64
	for _, threads := range []string{"search.threads=1", "search.threads=4"} {
		s := settings(t, "default", threads)
		var ids []int64
		s.Tree = func(box *framework.TreeBox) { ids = append(ids, box.ID) }
		solve(t, withFarRows(false), s)
		if len(slices.Compact(slices.Sorted(slices.Values(ids)))) != len(ids) {
			t.Error("two boxes have one ID")
		}
		trees = append(trees, ids)
	}
	if !reflect.DeepEqual(trees[0], trees[1]) {
		t.Errorf("the trees differ, with %d and %d boxes", len(trees[0]), len(trees[1]))
	}
}

func TestRangesCoverEveryCase(t *testing.T) {
	checked := 0
	for seed := range 16 {
		c := newFarCase(seed)
		query := framework.RangeQuery{MaxRSS: c.least + 0.3}
		r, err := framework.FindRanges(t.Context(), c.Problem, settings(t, "default", "search.node_limit=20000"), query)
		if isInputError(err) {
			continue
		}
		if err != nil {
			t.Fatalf("%s: %v", c.name, err)
		}
		c.each(nil, func(rss float64, fits [][]float64) {
			for at, x := range fits[0] {
				if rss <= query.MaxRSS && (x < r.Ranges[at].Lower || x > r.Ranges[at].Upper) {
					t.Fatalf("%s: a pairing with the RSS %g has %g, outside %+v", c.name, rss, x, r.Ranges[at])
				}
			}
		})
		checked++
	}
	if checked < 8 {
		t.Errorf("only %d cases had ranges", checked)
	}
}

func TestTooManyFarRowsProveNothingAndSaySo(t *testing.T) {
	problem, _ := spoilt(24, 2, 0, 0, 1)
	problem.Pairs = 17
	for row := range 7 {
		problem.Design[0].Values[row], problem.Design[1].Values[row] = 1e6, 1e6*float64(1+row)
	}
	r, last := saved(t, problem, settings(t, "default"))
	for _, r := range []*framework.Result{r, last.Result()} {
		if r.Certified || r.LowerBound != 0 || !strings.Contains(warning(r, framework.WarnFarRows), "rows 1, 2, 3, 4, 5, 6, 7") {
			t.Errorf("%s with the bound %g, and %v", r.Status, r.LowerBound, r.Warnings)
		}
	}
}

// The sample is withFarRows(false), after 40 nodes without heuristics.
const sampleOfVersion4 = "testdata/cases-v4.ckpt"

func TestACheckpointOfVersion4Opens(t *testing.T) {
	c, file := openSample(t, sampleOfVersion4, 4)
	want := solve(t, c.Problem(), settings(t, "default"))
	if r, _ := resume(t, c, 0); c.Finished() || !r.Certified || math.Abs(r.RSS/want.RSS-1) > 1e-4 {
		t.Errorf("it ends as %s at %g, against %g", r.Status, r.RSS, want.RSS)
	}
	damageOutline(t, file, 300, 4)
}
