package framework_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/config"
	"github.com/ccvmin/ccvmin/framework/kernel"
	"github.com/ccvmin/ccvmin/framework/plugintest"
	"github.com/ccvmin/ccvmin/plugins"
)

// tryOut checks a plugin against brute force, and solves the example with it.
func tryOut(plugin framework.Plugin, override string) {
	ctx := context.Background()
	if err := plugintest.Check(ctx, plugin, nil); err != nil {
		log.Fatal(err)
	}
	registry := plugins.Registry()
	if err := registry.Add(plugin); err != nil {
		log.Fatal(err)
	}
	settings := framework.Settings{Config: must(config.Load(registry, "default", override)), Registry: registry}
	result := must(framework.Solve(ctx, example, settings))
	fmt.Printf("%s %.1f, depends on %v\n", result.Status, result.Fits[0].Coefficients, result.DependsOn)
}

// A sorter solves assignment problems with one response, one at a time.
type sorter struct {
	instance *framework.Instance
	matcher  *kernel.Matcher
	pairing  []int32
}

func (s sorter) Assign(ctx context.Context, batch *framework.Assignments) error {
	dim, rows := s.instance.Dim(), s.instance.Rows
	for i := range batch.Len() {
		batch.Lower[i], batch.Cost[i] = s.matcher.Match(batch.Points[i*dim:][:dim], s.pairing)
		if len(batch.Pairings) > 0 {
			copy(batch.Pairings[i*rows:], s.pairing)
		}
	}
	return ctx.Err()
}

// A constructor refuses the problems that its plugin cannot serve.
func ExampleAssigner() {
	tryOut(framework.Plugin{
		Name: "plain-sort",
		New: framework.NewAssigner(func(s *framework.Setup) (framework.Assigner, error) {
			in := s.Instance
			if in.Responses > 1 {
				return nil, fmt.Errorf("sorting cannot pair %d responses", in.Responses)
			}
			return sorter{in, kernel.NewMatcher(kernel.Go, in.U, in.Y, in.BlockStart), make([]int32, in.Rows)}, nil
		}),
	}, "lap.use=plain-sort")
	// Output: optimal [2.0 -1.0], depends on [lap-plain-sort]
}

// This is the paper's bound. Instance.EnvelopeBound allows for rounding, as every bound must.
func ExampleBound() {
	tryOut(framework.Plugin{
		Name: "mine",
		New: framework.NewBound(func(s *framework.Setup) (framework.Bound, error) {
			return &framework.CentreBound{
				Assigner: s.Assigner,
				Target:   func(cutoff, squaredRadius float64) float64 { return cutoff + squaredRadius },
				Lower:    s.Instance.EnvelopeBound,
			}, nil
		}),
	}, `bound=[{use="mine"}]`)
	// Output: optimal [2.0 -1.0], depends on [bound-mine]
}

// This rule cuts the widest edge off centre, at a place that an option sets.
func ExampleBrancher() {
	tryOut(framework.Plugin{
		Name:    "uneven",
		Options: []framework.Option{{Name: "at", Default: framework.Float(0.4), Min: 0.1, Max: 0.9}},
		New: framework.NewBrancher(func(s *framework.Setup) (framework.Brancher, error) {
			share := s.Options["at"].Float()
			return framework.BranchFunc(func(lo, hi []float64, _ framework.Info) (edge int, at float64) {
				for k := range lo {
					if hi[k]-lo[k] > hi[edge]-lo[edge] {
						edge = k
					}
				}
				return edge, lo[edge] + share*(hi[edge]-lo[edge])
			}), nil
		}),
	}, `branch={use="uneven", at=0.3}`)
	// Output: optimal [2.0 -1.0], depends on []
}

// This selector takes first the box whose centre fits best.
func ExampleSelector() {
	tryOut(framework.Plugin{
		Name: "best-guess",
		New: framework.NewSelector(func(*framework.Setup) (framework.Selector, error) {
			return framework.NewQueue(func(_, _ []float64, info framework.Info) float64 { return info.Guess }), nil
		}),
	}, "select.use=best-guess")
	// Output: optimal [2.0 -1.0], depends on []
}

// This heuristic proposes a point near its start. Its random numbers come from
// the seed that it is given, which keeps runs repeatable.
func ExampleHeuristic() {
	tryOut(framework.Plugin{
		Name:     "jitter",
		Schedule: framework.Schedule{Rounds: 20},
		New: framework.NewHeuristic(func(*framework.Setup) (framework.Heuristic, error) {
			return framework.HeuristicFunc(func(start []float64, seed uint64) []float64 {
				rng := rand.New(rand.NewPCG(seed, 0))
				point := make([]float64, len(start))
				for k, z := range start {
					point[k] = z + rng.NormFloat64()/math.Sqrt(float64(len(start)))
				}
				return point
			}), nil
		}),
	}, `heuristic=[{use="jitter"}]`)
	// Output: optimal [2.0 -1.0], depends on []
}
