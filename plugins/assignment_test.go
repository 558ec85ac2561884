package plugins_test

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
	"github.com/ccvmin/ccvmin/plugins"
)

// pointClouds returns an instance with as many responses as columns, and a batch of one random point for it.
func pointClouds(t testing.TB, rows, responses int) (*framework.Instance, func() *framework.Assignments) {
	t.Helper()
	spec := synthetic.Default()
	spec.Rows, spec.Columns, spec.Responses = rows, responses, responses
	problem, _ := spec.Generate()
	in, err := framework.Presolve(problem)
	if err != nil {
		t.Fatal(err)
	}
	rng := rand.New(rand.NewPCG(1, 2))
	return in, func() *framework.Assignments {
		batch := new(framework.Assignments)
		batch.Resize(1, in.Dim())
		for k := range batch.Points {
			batch.Points[k] = rng.NormFloat64() / math.Sqrt(float64(in.Dim()))
		}
		return batch
	}
}

func assignerFor(t testing.TB, in *framework.Instance, name string, options framework.Options) framework.Assigner {
	t.Helper()
	plugin, err := plugins.Registry().Find(framework.KindLap, name)
	if err == nil {
		options, err = plugin.Resolve(options)
	}
	if err != nil {
		t.Fatal(err)
	}
	assigner, err := plugin.New.(framework.NewAssigner)(&framework.Setup{Instance: in, Options: options})
	if err != nil {
		t.Fatal(err)
	}
	return assigner
}

var denseSolvers = []struct {
	label, name string
	options     framework.Options
}{
	{"paths", "jv", framework.Options{"auction_from": framework.Int(0), "warm_start": framework.Bool(false)}},
	{"jv", "jv", framework.Options{"auction_from": framework.Int(2), "warm_start": framework.Bool(false)}},
	{"auction", "auction", framework.Options{"warm_start": framework.Bool(false)}},
}

func BenchmarkAssign(b *testing.B) {
	for _, size := range [][2]int{{100, 2}, {500, 2}, {2000, 2}, {1000, 50}} {
		for _, solver := range denseSolvers {
			b.Run(fmt.Sprintf("m=%d/responses=%d/%s", size[0], size[1], solver.label), func(b *testing.B) {
				in, next := pointClouds(b, size[0], size[1])
				assigner := assignerFor(b, in, solver.name, solver.options)
				for b.Loop() {
					if err := assigner.Assign(b.Context(), next()); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}

// The conformance checks enumerate pairings, and so never reach the sizes at which rows have shortlists.
func TestLargeAssignmentsAgreeWithShortestPaths(t *testing.T) {
	for _, size := range [][2]int{{100, 2}, {300, 2}, {150, 8}} {
		in, next := pointClouds(t, size[0], size[1])
		for trial := range 4 {
			batch := next()
			batch.Pairings = make([]int32, in.Rows)
			switch trial {
			case 2: // many rows tie
				clear(batch.Points)
			case 3: // and many columns
				for i := range in.Y {
					in.Y[i] = math.Round(20*in.Y[i]) / 20
				}
			}
			var want float64
			for i, solver := range denseSolvers {
				err := assignerFor(t, in, solver.name, solver.options).Assign(t.Context(), batch)
				if i == 0 {
					want = batch.Cost[0]
				}
				if err = cmp.Or(err, in.CheckPairing(batch.Pairings)); err != nil {
					t.Fatal(err)
				}
				if lower, cost := batch.Lower[0], batch.Cost[0]; lower > want || lower < want-1e-11 || cost > want+1e-11 {
					t.Errorf("%v, %s: the bound is %v and the cost %v; want %v", size, solver.label, lower, cost, want)
				}
			}
		}
	}
}
