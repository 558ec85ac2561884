package framework_test

import (
	"strings"
	"testing"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
)

func TestLocalPatternsRegisterCloudsWithoutAMatrix(t *testing.T) {
	for _, field := range []synthetic.Field{
		{Points: 1500, Width: 1, Unmatched: 0.1, Noise: 5e-6},
		{Points: 200, Width: 2, Offset: 0.3, Noise: 3e-4},
		{Points: 1000, Width: 2, Noise: 3e-4},
		{Points: 500, Width: 3, Unmatched: 0.3, Noise: 3e-4},
	} {
		problem, truth := field.Generate(1)
		r := solve(t, problem, settings(t, "find"))
		if truth.Miss(problem, r.Fits) > truth.NoiseSD || assignments(r) > 0 || len(r.Warnings) > 0 {
			t.Errorf("%+v: it misses by %g after %d assignments, with %v", field, truth.Miss(problem, r.Fits), assignments(r), r.Warnings)
		}
		if extra := pairsIn(r.Assignment) - pairsIn(truth.Assignment); extra < 0 || extra > field.Points/100 {
			t.Errorf("%+v: it makes %d pairs too many", field, extra)
		}
	}
}

func TestOnlyAProofIsLimitedByTheSizeOfAMatrix(t *testing.T) {
	problem, truth := synthetic.Field{Points: 11_000, Width: 2, Unmatched: 0.1, Noise: 1e-5}.Generate(1)
	problem.Pairs = pairsIn(truth.Assignment)
	if r := solve(t, problem, settings(t, "find", "search.rivals=false")); rightPairs(r.Assignment, truth.Assignment) < 10_900 {
		t.Errorf("%d rows are right", rightPairs(r.Assignment, truth.Assignment))
	}
	if err := framework.Check(t.Context(), problem, settings(t, "default")); !isInputError(err) || !strings.Contains(err.Error(), "--config find") {
		t.Errorf("with a tree: %v", err)
	}
}

func TestGaussNewtonConvergesOnATallTable(t *testing.T) {
	problem, truth := problemOf(func(s *synthetic.Spec) { s.Rows, s.Columns, s.Design, s.SNR = 20_000, 4, "lognormal", 60 })
	errorWith := func(heuristic string) float64 {
		return truth.Error(solve(t, problem, settings(t, "default", "bound=[]", "search.rivals=false", "heuristic=["+heuristic+"]")).Fits)
	}
	if found, missed := errorWith(`{use="newton",rounds=4}`), errorWith(`{use="starts"}`); found > 1e-3 || missed < 0.05 {
		t.Errorf("the error is %.2g with it, and %.2g without", found, missed)
	}
}

func TestRestartsFindASquareShuffle(t *testing.T) {
	problem, truth := problemOf(func(s *synthetic.Spec) { s.Rows, s.Columns, s.Responses, s.Seed = 120, 9, 9, 6 })
	errorWith := func(keys string) float64 {
		return truth.Error(solve(t, problem, settings(t, "default", "bound=[]", `heuristic=[{use="starts"`+keys+`}]`)).Fits)
	}
	if found, missed := errorWith(""), errorWith(",restarts=0"); found > 0.01 || missed < 0.05 {
		t.Errorf("the error is %.2g with them, and %.2g without", found, missed)
	}
}
