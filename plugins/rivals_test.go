package plugins_test

import (
	"math"
	"strings"
	"testing"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/config"
	"github.com/ccvmin/ccvmin/internal/synthetic"
	"github.com/ccvmin/ccvmin/plugins"
)

func solveWith(t *testing.T, problem framework.Problem, preset string) (*framework.Result, error) {
	t.Helper()
	registry := plugins.Registry()
	cfg, err := config.Load(registry, preset)
	if err != nil {
		t.Fatal(err)
	}
	return framework.Solve(t.Context(), problem, framework.Settings{Config: cfg, Registry: registry})
}

func TestRivalsRecoverWhatTheyAreMadeFor(t *testing.T) {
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
