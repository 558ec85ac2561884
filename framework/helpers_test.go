package framework_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/config"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
	"github.com/ccvmin/ccvmin/internal/reference/brute"
	"github.com/ccvmin/ccvmin/plugins"
)

const noSieve, alwaysSift = "sieve.use=none", "sieve.when=always"

func settings(t testing.TB, preset string, overrides ...string) framework.Settings {
	t.Helper()
	return settingsWith(t, plugins.Registry(), preset, overrides...)
}

func settingsWith(t testing.TB, registry *framework.Registry, preset string, overrides ...string) framework.Settings {
	t.Helper()
	cfg, err := config.Load(registry, preset, overrides...)
	if err != nil {
		t.Fatal(err)
	}
	return framework.Settings{Config: cfg, Registry: registry}
}

func solve(t testing.TB, problem framework.Problem, s framework.Settings) *framework.Result {
	t.Helper()
	result, err := framework.Solve(t.Context(), problem, s)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func generated(rows, columns int, seed int64) framework.Problem {
	spec := synthetic.Default()
	spec.Rows, spec.Columns, spec.Seed = rows, columns, seed
	problem, _ := spec.Generate()
	return problem
}

func warns(r *framework.Result, code string) bool { return warning(r, code) != "" }

// warning returns the message of a result's warning, or "".
func warning(r *framework.Result, code string) string {
	for _, w := range r.Warnings {
		if w.Code == code {
			return w.Message
		}
	}
	return ""
}

func byRow(rows int, value func(i int) float64) []float64 {
	values := make([]float64, rows)
	for i := range values {
		values[i] = value(i)
	}
	return values
}

func ones(rows int) []float64 { return slices.Repeat([]float64{1}, rows) }

func normals(rng *rand.Rand, rows int) []float64 {
	return byRow(rows, func(int) float64 { return rng.NormFloat64() })
}

func nearCopy(rng *rand.Rand, x []float64, distance float64) []float64 {
	return byRow(len(x), func(i int) float64 { return x[i] + distance*rng.NormFloat64() })
}

// shapes are the awkward forms that a small problem is bent into.
var shapes = map[string]func(p *framework.Problem){
	"plain": func(*framework.Problem) {},
	"ties": func(p *framework.Problem) {
		eachValue(append(slices.Clone(p.Design), p.Responses...), math.Round)
	},
	"duplicate rows": func(p *framework.Problem) {
		for _, c := range p.Design {
			c.Values[len(c.Values)-1] = c.Values[0]
		}
	},
	"rank deficient": func(p *framework.Problem) {
		sum := slices.Clone(p.Design[0].Values)
		floats.AddScaled(sum, 0.3, p.Design[len(p.Design)-1].Values)
		p.Design = append(p.Design, framework.Column{Values: sum})
	},
	"zero column": func(p *framework.Problem) { clear(p.Design[0].Values) },
	"ones column": func(p *framework.Problem) { eachValue(p.Design[:1], func(float64) float64 { return 3 }) },
	"dummies": func(p *framework.Problem) {
		odd := make([]float64, len(p.Design[0].Values))
		for i := range odd {
			odd[i], p.Design[0].Values[i] = float64(i%2), float64(1-i%2)
		}
		p.Design = append(p.Design, framework.Column{Values: odd})
	},
	"constant y": func(p *framework.Problem) { eachValue(p.Responses, func(float64) float64 { return 0.1 }) },
	"zero y":     func(p *framework.Problem) { eachValue(p.Responses, func(float64) float64 { return 0 }) },
	"outlier":    func(p *framework.Problem) { p.Responses[0].Values[0] *= 100; p.Design[0].Values[0] *= 30 },
	"huge":       func(p *framework.Problem) { rescale(p, 1e12, 1e12) },
	"tiny":       func(p *framework.Problem) { rescale(p, 1e-12, 1e-12) },
	"mixed":      func(p *framework.Problem) { rescale(p, 1e-12, 1e12) },
}

func eachValue(columns []framework.Column, change func(float64) float64) {
	for _, c := range columns {
		for i, v := range c.Values {
			c.Values[i] = change(v)
		}
	}
}

func rescale(p *framework.Problem, design, response float64) {
	eachValue(p.Design[:1], func(v float64) float64 { return v * design })
	eachValue(p.Responses, func(v float64) float64 { return v * response })
}

type smallCase struct {
	name       string
	problem    framework.Problem
	blockStart []int
	optimum    float64
}

// smallCases returns count problems of each shape, with their optima.
func smallCases(count, responses, blocks int) []smallCase {
	var cases []smallCase
	for _, shape := range slices.Sorted(maps.Keys(shapes)) {
		rng := rand.New(rand.NewPCG(uint64(len(cases)), 7))
		for i := range count {
			spec := synthetic.Default()
			spec.Rows, spec.Columns, spec.Seed = max(blocks, 8-i%7), 1+rng.IntN(4-responses), rng.Int64()
			spec.Responses, spec.Blocks, spec.SNR = responses, blocks, []float64{0, 20, 40, math.Inf(1)}[rng.IntN(4)]
			c := smallCase{name: fmt.Sprintf("%s #%d", shape, i)}
			c.problem, _ = spec.Generate()
			c.problem.Intercept = rng.IntN(2) == 0
			shapes[shape](&c.problem)
			for b := range blocks + 1 {
				c.blockStart = append(c.blockStart, b*spec.Rows/blocks)
			}
			c.optimum = math.Inf(1)
			rss := leastSquares(c.problem)
			for pairing := range brute.Permutations(c.blockStart) {
				c.optimum = min(c.optimum, rss(pairing))
			}
			cases = append(cases, c)
		}
	}
	return cases
}

// leastSquares returns each pairing's RSS by an SVD, which shares nothing with presolve.
func leastSquares(p framework.Problem) func(pairing []int32) float64 {
	rows, columns := len(p.Responses[0].Values), p.Design
	if p.Intercept {
		columns = append(slices.Clone(columns), framework.Column{Values: slices.Repeat([]float64{1}, rows)})
	}
	a := mat.NewDense(rows, len(columns), nil)
	for j, c := range columns {
		for i, v := range c.Values {
			a.Set(i, j, v/max(floats.Norm(c.Values, 2), 1e-300))
		}
	}
	var svd mat.SVD
	var u mat.Dense
	svd.Factorize(a, mat.SVDFull)
	svd.UTo(&u)
	rank := svd.Rank(1e-12)
	return func(pairing []int32) (rss float64) {
		for _, response := range p.Responses {
			for j := rank; j < rows; j++ {
				along := 0.0
				for i, row := range pairing {
					along += u.At(i, j) * response.Values[row]
				}
				rss += along * along
			}
		}
		return rss
	}
}

// check compares a result with brute force, and with its own coefficients.
func (c smallCase) check(t *testing.T, label string, r *framework.Result) {
	t.Helper()
	var size, rss float64
	for k, fit := range r.Fits {
		for i, row := range r.Assignment {
			y := c.problem.Responses[k].Values[row]
			residual := y - fit.Intercept
			for j, x := range fit.Coefficients {
				residual -= x * c.problem.Design[j].Values[i]
			}
			size, rss = size+y*y, rss+residual*residual
		}
	}
	noise := 1e-13*math.Sqrt(size*c.optimum) + 1e-24*size
	switch {
	case math.Abs(rss-r.RSS) > 1e-9*size:
		t.Errorf("%s, %s: RSS %g, but its coefficients give %g", c.name, label, r.RSS, rss)
	case r.LowerBound > c.optimum+noise:
		t.Errorf("%s, %s: lower bound %g is above the optimum %g", c.name, label, r.LowerBound, c.optimum)
	case r.Certified && r.RSS > c.optimum+max(r.Config.Search.Gap*r.RSS, 1e-12*r.TSS)+noise:
		t.Errorf("%s, %s: certified RSS %g, but the optimum is %g", c.name, label, r.RSS, c.optimum)
	case r.Certified != (r.Status == framework.StatusOptimal):
		t.Errorf("%s, %s: status %s with certified = %v", c.name, label, r.Status, r.Certified)
	}
}

func (c smallCase) mustCertify(t *testing.T, label string, s framework.Settings) {
	t.Helper()
	r := solve(t, c.problem, s)
	if c.check(t, label, r); !r.Certified {
		t.Errorf("%s, %s: status %s, RSS %g, bound %g", c.name, label, r.Status, r.RSS, r.LowerBound)
	}
}
