package plugins_test

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/config"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
	"github.com/ccvmin/ccvmin/plugins"
)

func solveWith(t *testing.T, problem framework.Problem, preset string, overrides ...string) (*framework.Result, error) {
	t.Helper()
	registry := plugins.Registry()
	cfg, err := config.Load(registry, preset, overrides...)
	if err != nil {
		t.Fatal(err)
	}
	return framework.Solve(t.Context(), problem, framework.Settings{Config: cfg, Registry: registry})
}

func TestCompetingMethodsRecoverWhatTheyAreMadeFor(t *testing.T) {
	noiseless := math.Inf(1)
	for _, c := range []struct {
		preset              string
		rows, columns       int
		intercept           bool
		snr, shuffled, most float64
	}{
		{"algebraic", 30, 3, true, noiseless, 1, 1e-8}, // x is among the roots
		{"algebraic", 30, 6, false, noiseless, 1, 1e-6},
		{"ransac", 20, 3, false, noiseless, 1, 1e-10}, // one choice of rows is the true one
		{"ransac", 20, 2, true, noiseless, 1, 1e-10},
		{"l1", 100, 3, false, noiseless, 0.25, 1e-6}, // few mismatches leave no trace
		{"l1", 100, 3, true, 40, 0.25, 0.01},
		{"pseudolikelihood", 200, 3, false, 40, 0.6, 0.01}, // it outlasts a majority of them
	} {
		spec := synthetic.Default()
		spec.Rows, spec.Columns, spec.SNR, spec.Shuffled = c.rows, c.columns, c.snr, c.shuffled
		problem, truth := spec.Generate()
		problem.Intercept = c.intercept
		r, err := solveWith(t, problem, c.preset)
		if err != nil {
			t.Fatal(err)
		}
		if miss := truth.Error(r.Unpolished.Fits); miss > c.most || r.Certified || r.LowerBound != 0 {
			t.Errorf("%+v: error %g, certified %v", c, miss, r.Certified)
		}
		if c.snr == 40 && r.Unpolished.RSS <= r.RSS {
			t.Errorf("%+v: the method's own estimate was polished", c)
		}
	}
}

// meanError returns a lone method's mean coefficient error over some seeds.
func meanError(t *testing.T, spec synthetic.Spec, change func(framework.Problem, synthetic.Truth), preset string, overrides ...string) (mean float64) {
	t.Helper()
	const seeds = 20
	for spec.Seed = range int64(seeds) {
		problem, truth := spec.Generate()
		if change != nil {
			change(problem, truth)
		}
		r, err := solveWith(t, problem, preset, overrides...)
		if err != nil {
			t.Fatal(err)
		}
		mean += truth.Error(r.Unpolished.Fits) / seeds
	}
	return mean
}

func TestRefiningImprovesTheAlgebraicRoot(t *testing.T) {
	spec := synthetic.Default()
	spec.Columns = 3
	bare, refined := meanError(t, spec, nil, "algebraic", "heuristic.algebraic.refine=0"), meanError(t, spec, nil, "algebraic")
	if refined > bare/2 || refined > 0.01 {
		t.Errorf("the error is %g for the root, and %g once refined", bare, refined)
	}
}

func TestL1UsesTheNoiseAndRefitsOnTheCleanestRows(t *testing.T) {
	spec := synthetic.Default()
	spec.Columns, spec.SNR, spec.Shuffled = 3, math.Inf(1), 0.2
	// Told of much noise, Huber's loss lets the mismatches pull; the refit leaves them out.
	unaided := meanError(t, spec, nil, "l1")
	pulled := meanError(t, spec, nil, "l1", "heuristic.l1.noise=0.1")
	refitted := meanError(t, spec, nil, "l1", "heuristic.l1.noise=0.1", "heuristic.l1.keep=0.7")
	if unaided > 1e-6 || pulled < 1e-3 || refitted > pulled/10 {
		t.Errorf("the error is %g unaided, %g with the noise, and %g with the refit", unaided, pulled, refitted)
	}
}

func TestPseudoLikelihoodCentresTheMismatches(t *testing.T) {
	spec := synthetic.Default()
	spec.Columns, spec.SNR, spec.Shuffled = 3, 30, 0.5
	// Predictors far from zero put the responses there too.
	shift := func(problem framework.Problem, truth synthetic.Truth) {
		for j, x := range truth.Fits[0].Coefficients {
			floats.AddConst(math.Copysign(20, x), problem.Design[j].Values)
			floats.AddConst(20*math.Abs(x), problem.Responses[0].Values)
		}
	}
	centred := meanError(t, spec, shift, "pseudolikelihood")
	aboutZero := meanError(t, spec, shift, "pseudolikelihood", "heuristic.pseudolikelihood.centre=false")
	if centred > 0.05 || aboutZero < 5*centred {
		t.Errorf("the error is %g, and %g with a density about zero", centred, aboutZero)
	}
}

func TestLipschitzProvesTheSameOptimumWithMoreNodes(t *testing.T) {
	spec := synthetic.Default()
	spec.Rows, spec.Columns = 30, 3
	problem, _ := spec.Generate()
	want, _ := solveWith(t, problem, "envelope")
	got, err := solveWith(t, problem, "lipschitz")
	if err != nil || !got.Certified || math.Abs(got.RSS/want.RSS-1) > 1e-4 || got.Nodes <= want.Nodes {
		t.Errorf("got %+v, %v; the envelope gives RSS %g in %d nodes", got, err, want.RSS, want.Nodes)
	}
}

func TestAlgebraicRefusesTooManyColumns(t *testing.T) {
	spec := synthetic.Default()
	spec.Columns = 8
	problem, _ := spec.Generate()
	if _, err := solveWith(t, problem, "algebraic"); err == nil || !strings.Contains(err.Error(), "40320 roots") {
		t.Errorf("got %v", err)
	}
}
