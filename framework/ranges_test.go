package framework_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
	"github.com/ccvmin/ccvmin/internal/reference/brute"
)

func findRanges(t *testing.T, p framework.Problem, query framework.RangeQuery, overrides ...string) *framework.Ranges {
	t.Helper()
	ranges, err := framework.FindRanges(t.Context(), p, settings(t, "default", overrides...), query)
	if err != nil {
		t.Fatal(err)
	}
	return ranges
}

// regress returns the coefficients of one pairing by QR, in the order of Ranges, and its RSS.
func regress[I int | int32](t *testing.T, p framework.Problem, pairing []I) (coefficients []float64, rss float64) {
	t.Helper()
	design := p.Design
	if p.Intercept {
		design = append(slices.Clone(design), framework.Column{Values: slices.Repeat([]float64{1}, len(pairing))})
	}
	a := mat.NewDense(len(pairing), len(design), nil)
	for j, c := range design {
		a.SetCol(j, c.Values)
	}
	for _, response := range p.Responses {
		var x, fitted mat.VecDense
		y := mat.NewVecDense(len(pairing), nil)
		for i, row := range pairing {
			y.SetVec(i, response.Values[row])
		}
		if err := x.SolveVec(a, y); err != nil {
			t.Fatal(err)
		}
		fitted.MulVec(a, &x)
		y.SubVec(y, &fitted)
		coefficients, rss = append(coefficients, x.RawVector().Data...), rss+mat.Dot(y, y)
	}
	return coefficients, rss
}

func encloses(r *framework.Ranges, coefficients []float64) bool {
	return slices.EqualFunc(r.Ranges, coefficients, func(item framework.Range, x float64) bool { return item.Lower <= x && x <= item.Upper })
}

func TestRangesContainBruteForce(t *testing.T) {
	for seed := range 60 {
		spec := synthetic.Spec{Rows: 6, Columns: 1 + seed%3, Responses: 1, Blocks: 1 + seed%2, SNR: 15, Shuffled: 1, Design: "gaussian", Seed: int64(seed)}
		if seed%10 == 0 {
			spec.Columns, spec.Responses = 1, 2
		}
		p, _ := spec.Generate()
		p.Intercept = seed%4 > 1
		optimum := solve(t, p, settings(t, "default")).RSS
		if r := findRanges(t, p, framework.RangeQuery{MaxRSS: 0.99 * optimum}); r.Status != framework.StatusInfeasible {
			t.Errorf("seed %d: status %s below the optimum", seed, r.Status)
		}
		limit := optimum * []float64{1.01, 3, 30}[seed/3%3]
		for _, override := range []string{"search.seed=1", "search.node_limit=7", "search.depth_limit=3", "search.time_limit=1ns"} {
			r := findRanges(t, p, framework.RangeQuery{MaxRSS: limit}, override)
			attained := make([]int, len(r.Ranges))
			for pairing := range brute.Permutations(slices.Compact([]int{0, 6 / spec.Blocks, 6})) {
				x, rss := regress(t, p, pairing)
				if rss <= limit && !encloses(r, x) {
					t.Fatalf("seed %d, %s: %+v leaves out %v", seed, override, r, x)
				}
				for j, item := range r.Ranges {
					if rss <= limit && item.AttainedUpper != nil && math.Abs(*item.AttainedUpper-x[j]) < 1e-9 {
						attained[j]++
					}
				}
			}
			if override == "search.seed=1" && (r.Status != framework.StatusComplete || slices.Contains(attained, 0)) {
				t.Errorf("seed %d: status %s, and the attained values belong to %v pairings", seed, r.Status, attained)
			}
		}
	}
}

func TestRangesCoverTheTruthAtTheirLevel(t *testing.T) {
	covered := 0
	for seed := range int64(200) {
		p, truth := synthetic.Spec{Rows: 30, Columns: 2, Responses: 1, Blocks: 1, SNR: 30, Shuffled: 1, Design: "gaussian", Seed: seed}.Generate()
		if x, _ := regress(t, p, truth.Assignment); encloses(findRanges(t, p, framework.RangeQuery{NoiseSD: truth.NoiseSD, Level: 0.95}), x) {
			covered++
		}
	}
	if t.Logf("%d of 200 covered", covered); covered < 180 {
		t.Fail()
	}
}

func TestRangesOnRealDataContainTheTruePairing(t *testing.T) {
	for _, c := range realCases(t) {
		identity := make([]int, len(c.Paired.Responses[0].Values))
		for i := range identity {
			identity[i] = i
		}
		x, _ := regress(t, c.Paired, identity)
		r := findRanges(t, c.Shuffled, framework.RangeQuery{MaxRSS: c.PairedRSS*1.00001 + 1e-12})
		if t.Logf("%s: %d nodes, %.2g s", c.Name, r.Nodes, r.Seconds); !encloses(r, x) {
			t.Errorf("%s: %+v leaves out %v", c.Name, r, x)
		}
	}
}

func ambiguous(r *framework.Result) bool {
	return slices.ContainsFunc(r.Warnings, func(w framework.Warning) bool { return w.Code == "ambiguous" })
}

func TestAmbiguity(t *testing.T) {
	// An equally spaced predictor with an intercept fits the reversed pairing equally well.
	p := framework.Problem{Design: columns([]float64{1, 2, 3, 4, 5, 6}), Responses: columns([]float64{9, 2.1, 12, 4, 6.2, 7.7}), Intercept: true}
	if r := solve(t, p, settings(t, "default")); !ambiguous(r) || math.Abs(r.Pool[1].Fits[0].Coefficients[0]+r.Fits[0].Coefficients[0]) > 1e-9 {
		t.Errorf("got %+v", r)
	}
	if r := solve(t, generated(100, 5, 1), settings(t, "default")); ambiguous(r) || len(r.Pool) < 2 || r.Pool[0].RSS != r.RSS {
		t.Errorf("got %+v", r)
	}
}

func TestAmbiguityOnRealData(t *testing.T) {
	for _, c := range realCases(t) {
		for name, want := range map[string]bool{"mlr06": true, "mlr07": true, "Longley": true, "Norris": false} {
			if strings.Contains(c.Name, name) && c.Paired.Intercept {
				if r := solve(t, c.Shuffled, settings(t, "default")); ambiguous(r) != want {
					t.Errorf("%s: pool %+v", c.Name, r.Pool)
				}
			}
		}
	}
}

func TestBlocksAndSeveralResponsesMatchBruteForce(t *testing.T) {
	for _, model := range [][2]int{{1, 2}, {1, 3}, {2, 1}, {2, 2}} {
		for _, c := range smallCases(2, model[0], model[1]) {
			for _, lap := range []string{"auto", "jv", "auction"} {
				c.mustCertify(t, lap, settings(t, "default", "lap.use="+lap))
			}
		}
	}
}
