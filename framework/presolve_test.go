package framework_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/reference/exact"
)

func columns(values ...[]float64) []framework.Column {
	var list []framework.Column
	for _, v := range values {
		list = append(list, framework.Column{Values: v})
	}
	return list
}

// illConditioned returns designs whose condition numbers exceed 10¹⁰.
func illConditioned() map[string][][]float64 {
	const rows = 40
	rng := rand.New(rand.NewPCG(1, 1))
	designs := map[string][][]float64{}
	for power := range 4 {
		designs["powers of a year"] = append(designs["powers of a year"],
			byRow(rows, func(i int) float64 { return math.Pow(1980+float64(i), float64(power+1)) }))
	}
	for range 3 {
		x := normals(rng, rows)
		designs["near-copies"] = append(designs["near-copies"], x, nearCopy(rng, x, 1e-12))
	}
	// Kahan's matrix in random directions. No column is near the span of the
	// earlier ones, so errors grow unless every vector is summed afresh.
	var random mat.QR
	var q mat.Dense
	random.Factorize(mat.NewDense(rows, rows, normals(rng, rows*rows)))
	random.QTo(&q)
	earlier := make([]float64, rows)
	for j := range 36 {
		direction := mat.Col(nil, j, &q)
		designs["Kahan"] = append(designs["Kahan"], floats.AddScaledTo(make([]float64, rows), earlier, 1, direction))
		floats.AddScaled(earlier, -0.9, direction)
	}
	return designs
}

func TestSlackCoversIllConditionedDesigns(t *testing.T) {
	for name, design := range illConditioned() {
		rows := len(design[0])
		for _, way := range []string{"no constant", "intercept", "ones last"} {
			problem := framework.Problem{Design: columns(design...), Responses: columns(design[0]), Intercept: way == "intercept"}
			if way == "ones last" {
				problem.Design = append(problem.Design, framework.Column{Values: ones(rows)})
			}
			in, err := framework.Presolve(problem)
			if err != nil || in.Rank != len(design) {
				t.Fatalf("%s, %s: got %+v, %v", name, way, in, err)
			}
			span := exact.SpanOf(designOf(problem))
			var earlier [][]float64
			if way != "no constant" {
				earlier = append(earlier, slices.Repeat([]float64{1 / math.Sqrt(float64(rows))}, rows))
			}
			var errs []float64
			for j := range in.Rank {
				u := byRow(rows, func(i int) float64 { return in.U[i*in.Rank+j] })
				errs = append(errs, span.Distance(u), floats.Dot(u, u)-1)
				for _, other := range earlier {
					errs = append(errs, floats.Dot(other, u))
				}
				earlier = append(earlier, u)
			}
			if miss := floats.Norm(errs, 2); miss > in.Slack/4 || in.Slack > 1e-12 {
				t.Errorf("%s, %s: U is %g from an exact basis, and the slack is %g", name, way, miss, in.Slack)
			}
		}
	}
}

func TestDependentColumnsGetTheLeastNormAndAWarning(t *testing.T) {
	a, free := []float64{1, 2, 4, 8, 3}, []float64{1, 0, 0, 1, 5}
	twice, y := slices.Clone(a), slices.Clone(a)
	floats.Scale(2, twice)
	floats.Scale(5, y)
	r := solve(t, framework.Problem{Design: columns(a, free, twice, make([]float64, 5)), Responses: columns(y)}, settings(t, "default"))
	if !floats.EqualApprox(r.Fits[0].Coefficients, []float64{1, 0, 2, 0}, 1e-12) {
		t.Errorf("coefficients %v", r.Fits[0].Coefficients)
	}
	if w := r.Warnings[0]; w.Code != "rank_deficient" || !strings.Contains(w.Message, "{x1, x3}, {x4}. The search and its proof are for the design without x3, x4.") {
		t.Errorf("warning %v", w)
	}
}

func TestAConstantInTheSpanSavesADimension(t *testing.T) {
	y := columns([]float64{3, 1, 4, 1, 5})
	for name, design := range map[string][]framework.Column{
		"ones":    columns([]float64{2, 2, 2, 2, 2}, []float64{1, 2, 3, 5, 8}),
		"dummies": columns([]float64{1, 0, 1, 0, 0}, []float64{0, 1, 0, 1, 1}),
		"shifted": columns([]float64{1e9, 1e9 + 1, 1e9 + 3, 1e9 + 4, 1e9 + 9}, []float64{1e9 + 5, 1e9 + 6, 1e9 + 8, 1e9 + 9, 1e9 + 14}),
		"shares":  columns([]float64{0.1, 0.3, 0.7, 0.2, 0.9}, []float64{0.9, 0.7, 0.3, 0.8, 0.1}),
	} {
		if in, err := framework.Presolve(framework.Problem{Design: design, Responses: y}); err != nil || in.Rank != 1 || in.Slack > 1e-13 {
			t.Errorf("%s: got %+v, %v", name, in, err)
		}
	}
}

func TestUnusableProblemsAreRefused(t *testing.T) {
	good := []float64{1, 2, 4}
	for want, problem := range map[string]framework.Problem{
		"no response":             {Design: columns(good)},
		"no design":               {Responses: columns(good)},
		"no rows":                 {Design: columns(nil), Responses: columns(nil)},
		`"x1" has 2 rows`:         {Design: columns(good[:2]), Responses: columns(good)},
		`row 2, column "x1": +In`: {Design: columns([]float64{1, math.Inf(1), 2}), Responses: columns(good)},
		`row 3, column "y1": NaN`: {Design: columns(good), Responses: columns([]float64{1, 2, math.NaN()})},
		"size about 2e+200":       {Design: columns(good), Responses: columns([]float64{1e200, 2e200, 0})},
		"coefficients overflow":   {Design: columns([]float64{1e-300, 0, 0}), Responses: columns([]float64{1e100, 0, 0})},
		`block "a" has 2 design`:  {Design: columns(good), Responses: columns(good), DesignBlocks: []string{"a", "a", "b"}, ResponseBlocks: []string{"a", "b", "b"}},
	} {
		if _, err := framework.Presolve(problem); !isInputError(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAHugeDesignIsNoProblem(t *testing.T) {
	r := solve(t, framework.Problem{Design: columns([]float64{1e200, 3e200, 2e200}), Responses: columns([]float64{6, 2, 4})}, settings(t, "default"))
	if !r.Certified || math.Abs(r.Fits[0].Coefficients[0]/2e-200-1) > 1e-12 {
		t.Errorf("got %+v", r)
	}
}

func TestTheTimeLimitCoversPresolve(t *testing.T) {
	const rows, wide = 1000, 200
	problem := generated(rows, wide, 1)
	s := settings(t, "default", "search.time_limit=1ns")
	s.Save = func(*framework.Checkpoint) { t.Error("a search on some of the columns was saved") }
	r := solve(t, problem, s)
	if r.Status != framework.StatusTimeLimit || r.Certified || r.LowerBound != 0 || !warns(r, framework.WarnPartialPresolve) {
		t.Errorf("status %s, bound %g, warnings %v", r.Status, r.LowerBound, r.Warnings)
	}
	if x := r.Fits[0].Coefficients; x[0] == 0 || x[wide-1] != 0 {
		t.Errorf("the first coefficient is %g and the last %g", x[0], x[wide-1])
	}
	if miss := floats.Distance(problem.Fitted(r.Fits[0]), problem.Responses[0].Values, 2); math.Abs(miss*miss/r.RSS-1) > 1e-9 {
		t.Errorf("RSS %g, but its coefficients give %g", r.RSS, miss*miss)
	}
	if _, err := framework.FindRanges(t.Context(), problem, s, framework.RangeQuery{MaxRSS: 1}); err == nil || !strings.Contains(err.Error(), "during presolve") {
		t.Errorf("ranges gave the error %v", err)
	}
}

func TestSlackCoversADesignThatMissesTheConstant(t *testing.T) {
	for seed := range 20 {
		problem := hardProblem("shares", seed)
		in, err := framework.Presolve(problem)
		if err != nil {
			t.Fatal(err)
		}
		y := problem.Responses[0].Values
		spread := exact.SpanOf([][]float64{ones(in.Rows)}).Distance(y)
		want := exact.SpanOf(designOf(problem)).Distance(y) / spread
		pairing, z := make([]int32, in.Rows), make([]float64, in.Dim())
		for i := range pairing {
			pairing[i] = int32(i)
		}
		in.Point(pairing, z)
		if got := math.Sqrt(in.Cost(z, pairing)); in.Rank != 1 || math.Abs(got-want) > in.Slack {
			t.Errorf("seed %d: rank %d; the residual's root is %v, not %v, with a slack of %g", seed, in.Rank, got, want, in.Slack)
		}
	}
}
