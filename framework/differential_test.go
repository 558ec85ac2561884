package framework_test

import (
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/reference/brute"
	"github.com/ccvmin/ccvmin/internal/reference/exact"
)

var hardProblems = flag.Int("hard", 24, "problems of each hard family to compare with enumeration")

// A draft is a hard problem in the making. The responses are planted on its
// signal columns, and then shuffled.
type draft struct {
	rng            *rand.Rand
	rows           int
	signal, design [][]float64
	intercept      bool
	offset, spike  float64 // added to all responses, and to the first
}

// power returns a power of ten between two exponents.
func (d *draft) power(from, to float64) float64 { return math.Pow(10, from+(to-from)*d.rng.Float64()) }

func (d *draft) add(columns ...[]float64) { d.design = append(d.design, columns...) }

func (d *draft) mapped(x []float64, f func(float64) float64) []float64 {
	return byRow(d.rows, func(i int) float64 { return f(x[i]) })
}

func (d *draft) addDummies(levels int) {
	for level := range levels {
		d.add(byRow(d.rows, func(i int) float64 { return float64(1 - min(1, (i+level)%levels)) }))
	}
}

// addShares adds two columns whose sum is 1, but for rounding.
func (d *draft) addShares() {
	percent := byRow(d.rows, func(int) float64 { return float64(d.rng.IntN(100)) })
	d.add(d.mapped(percent, func(p float64) float64 { return p / 100 }), d.mapped(percent, func(p float64) float64 { return (100 - p) / 100 }))
}

// addConstant spans the constant in one of the ways that users write it.
func (d *draft) addConstant() {
	switch d.rng.IntN(4) {
	case 0:
		d.intercept = true
	case 1:
		d.add(ones(d.rows))
	case 2:
		d.addDummies(2)
	default:
		d.addShares()
	}
}

func (d *draft) timestamps(x []float64) []float64 {
	return d.mapped(x, func(v float64) float64 { return 1.7e9 + 100*v })
}

var hardFamilies = map[string]func(d *draft){
	"offsets": func(d *draft) {
		d.add(d.signal...)
		d.addConstant()
		d.offset = d.power(5, 10)
	},
	"timestamps": func(d *draft) {
		d.add(d.timestamps(d.signal[0]), d.signal[1])
		d.addConstant()
		d.offset = 1.7e9 * float64(d.rng.IntN(2))
	},
	"durations": func(d *draft) {
		end := floats.AddTo(make([]float64, d.rows), d.signal[0], d.signal[1])
		d.add(d.timestamps(d.signal[0]), d.timestamps(end), d.signal[1])
		d.intercept = d.rng.IntN(2) == 0
	},
	"near-copy": func(d *draft) {
		d.add(d.signal[0], nearCopy(d.rng, d.signal[0], d.power(-15, -12)), d.signal[1])
		d.intercept = d.rng.IntN(2) == 0
	},
	"two near-copies": func(d *draft) {
		for _, x := range d.signal {
			d.add(x, nearCopy(d.rng, x, d.power(-14, -9)))
		}
	},
	"leverage": func(d *draft) {
		factor := d.power(4, 10)
		for _, x := range d.signal {
			x[0] *= factor
		}
		d.add(d.signal...)
		d.intercept = d.rng.IntN(2) == 0
	},
	"dummies": func(d *draft) {
		d.add(d.signal[0])
		d.signal = d.signal[:1]
		d.addDummies(2)
		d.addDummies(3)
		d.intercept = d.rng.IntN(2) == 0
		d.offset = d.power(0, 8)
	},
	"outlier": func(d *draft) {
		d.add(d.signal...)
		d.addConstant()
		d.spike = d.power(2, 9)
	},
	// With one coordinate there is no tree, and the bound rests on Slack alone.
	"shares": func(d *draft) {
		d.addShares()
		d.signal = d.design[:1]
		d.offset = d.power(9, 14)
	},
}

func hardProblem(family string, seed int) framework.Problem {
	rng := rand.New(rand.NewPCG(uint64(seed), uint64(len(family))))
	d := &draft{rng: rng, rows: 6 + seed%4/3}
	d.signal = [][]float64{normals(rng, d.rows), normals(rng, d.rows)}
	hardFamilies[family](d)
	p := framework.Problem{Design: columns(d.design...), Intercept: d.intercept}
	if seed%2 == 1 {
		rng.Shuffle(len(p.Design), func(a, b int) { p.Design[a], p.Design[b] = p.Design[b], p.Design[a] })
	}
	responses := 1
	if family == "leverage" && seed%4 == 0 {
		responses = 2
	}
	order := rng.Perm(d.rows)
	for range responses {
		y := nearCopy(rng, slices.Repeat([]float64{d.offset}, d.rows), d.power(-8, 0))
		for _, x := range d.signal {
			floats.AddScaled(y, 3*rng.NormFloat64(), x)
		}
		y[0] += d.spike
		p.Responses = append(p.Responses, framework.Column{Values: byRow(d.rows, func(i int) float64 { return y[order[i]] })})
	}
	return p
}

var droppedColumns = regexp.MustCompile(`for the design without (.*?)\.`)

// provenFor returns the problem that a result speaks of: without the columns
// that its warning names as dropped.
func provenFor(p framework.Problem, r *framework.Result) framework.Problem {
	match := droppedColumns.FindStringSubmatch(warning(r, framework.WarnRankDeficient))
	if match == nil {
		return p
	}
	all := p.Design
	p.Design = nil
	for j, name := range r.Columns {
		if !slices.Contains(strings.Split(match[1], ", "), name) {
			p.Design = append(p.Design, all[j])
		}
	}
	return p
}

// checkExactly holds results for one problem to enumeration in high precision.
func checkExactly(t *testing.T, name string, problem framework.Problem, results ...*framework.Result) {
	t.Helper()
	rows := len(problem.Responses[0].Values)
	proven := provenFor(problem, results[0])
	span := exact.SpanOf(designOf(proven))
	for _, column := range designOf(problem) {
		if miss := span.Distance(column) / floats.Norm(column, 2); miss > 1e-12 {
			t.Errorf("%s: a column was dropped that lies %g outside the others", name, miss)
		}
	}
	var constant exact.Span
	if span.Distance(ones(rows)) < 1e-12 {
		constant = exact.SpanOf([][]float64{ones(rows)})
	}
	tss := 0.0
	for _, response := range problem.Responses {
		tss += math.Pow(constant.Distance(response.Values), 2)
	}
	rss, optimum := exactRSS(proven), math.Inf(1)
	for pairing := range brute.Permutations([]int{0, rows}) {
		optimum = min(optimum, rss(pairing))
	}
	for _, r := range results {
		pairing := make([]int32, rows)
		for i, j := range r.Assignment {
			pairing[i] = int32(j)
		}
		tolerance := r.Config.Search.Gap * r.RSS
		if warns(r, framework.WarnAbsoluteGap) {
			tolerance = 1e-12 * tss
		}
		switch own := rss(pairing); {
		case r.LowerBound > optimum:
			t.Errorf("%s: the lower bound %g is above the optimum %g", name, r.LowerBound, optimum)
		case math.Abs(r.TSS/tss-1) > 1e-9:
			t.Errorf("%s: TSS %g, want %g", name, r.TSS, tss)
		case r.Certified && max(own, r.RSS)-r.LowerBound > tolerance:
			t.Errorf("%s: certified RSS %g, truly %g, with the bound %g; the optimum is %g", name, r.RSS, own, r.LowerBound, optimum)
		case r.Certified != (r.Status == framework.StatusOptimal):
			t.Errorf("%s: status %s with certified = %v", name, r.Status, r.Certified)
		// Only a design that misses the constant can cost the proof.
		case !r.Certified && (r.Status != framework.StatusPrecision || span.Distance(ones(rows)) < 1e-30):
			t.Errorf("%s: status %s, RSS %g, bound %g", name, r.Status, r.RSS, r.LowerBound)
		}
	}
}

func TestHardFamiliesMatchEnumerationInHighPrecision(t *testing.T) {
	// Without heuristics and the hunt for rivals, the tree itself must find the optimum.
	all := []framework.Settings{settings(t, "default"), treeOnly(t), treeOnly(t, "search.gap=0", "lap.use=auction"), treeOnly(t, alwaysSift)}
	for _, family := range slices.Sorted(maps.Keys(hardFamilies)) {
		t.Run(family, func(t *testing.T) {
			t.Parallel()
			for seed := range *hardProblems {
				problem := hardProblem(family, seed)
				var results []*framework.Result
				for _, s := range all {
					s.Config.Search.NodeLimit = 5_000_000 // so that a tree without end fails the test
					results = append(results, solve(t, problem, s))
				}
				checkExactly(t, fmt.Sprint("seed ", seed), problem, results...)
			}
		})
	}
}
