package plugintest

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/kernel"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
	"github.com/ccvmin/ccvmin/internal/reference/brute"
)

// bruteRows is the most rows for which every pairing is enumerated.
const bruteRows = 6

func problems() []framework.Problem {
	var list []framework.Problem
	for i, c := range []struct {
		rows, columns, responses, blocks int
		snr                              float64
		design                           string
		intercept, ties                  bool
	}{
		{3, 2, 1, 1, 10, "gaussian", false, false},
		{4, 1, 1, 1, 20, "gaussian", false, false},
		{4, 2, 1, 1, 20, "gaussian", true, false},
		{5, 2, 1, 1, math.Inf(1), "uniform", false, false},
		{5, 2, 2, 1, 20, "gaussian", false, false},
		{6, 2, 1, 1, 10, "gaussian", true, true},
		{6, 3, 1, 1, 40, "heavy", false, false},
		{6, 2, 1, 3, 20, "gaussian", false, false},
		{6, 1, 2, 2, 20, "gaussian", true, true},
		{25, 3, 1, 1, 30, "heavy", true, false},
		{40, 2, 1, 4, 20, "uniform", false, true},
		{60, 4, 1, 1, 40, "gaussian", false, false},
	} {
		problem, _ := synthetic.Spec{Rows: c.rows, Columns: c.columns, Responses: c.responses, Blocks: c.blocks,
			SNR: c.snr, Shuffled: 1, Design: c.design, Seed: int64(i)}.Generate()
		problem.Intercept = c.intercept
		for _, column := range slices.Concat(problem.Design, problem.Responses) {
			for j := 0; j < c.rows && c.ties; j++ {
				column.Values[j] = math.Round(1.5 * column.Values[j])
			}
		}
		list = append(list, problem)
	}
	return append(list, extendedProblems()...)
}

// extendedProblems leave rows out, limit coefficients, or both.
func extendedProblems() []framework.Problem {
	var list []framework.Problem
	for i, c := range []struct {
		rows, columns, responses, blocks int
		designRows, observed, pairs      int
		limited                          int // columns, whose planted coefficients the limits exclude
	}{
		{4, 1, 1, 1, 4, 3, 3, 0},
		{5, 2, 1, 1, 5, 5, 4, 0},
		{6, 1, 1, 1, 4, 6, 4, 0},
		{6, 1, 2, 2, 6, 5, 4, 0},
		{6, 1, 1, 3, 6, 6, 4, 0},
		{4, 2, 1, 1, 4, 4, 0, 1},
		{5, 3, 1, 1, 5, 5, 0, 2},
		{5, 1, 2, 1, 5, 5, 0, 1},
		{5, 2, 1, 1, 5, 5, 4, 2},
		{40, 2, 1, 2, 40, 34, 30, 0},
		{40, 3, 1, 1, 40, 40, 0, 1},
	} {
		problem, truth := synthetic.Spec{Rows: c.rows, Columns: c.columns, Responses: c.responses, Blocks: c.blocks,
			SNR: 30, Shuffled: 1, Design: "gaussian", Seed: int64(i), Observed: c.observed}.Generate()
		problem.Intercept = i%2 == 0
		problem.Pairs = c.pairs
		for j := range problem.Design {
			column := &problem.Design[j]
			column.Values = column.Values[:c.designRows]
			if x := truth.Fits[0].Coefficients[j]; j < c.limited {
				limit := framework.Limit{Column: column.Name, Lower: x + 0.1, Upper: x + 1}
				problem.Limits = append(problem.Limits, limit)
			}
		}
		list = append(list, problem)
	}
	return list
}

// declares reports whether a plugin declares all the models of a problem.
func declares(plugin framework.Plugin, problem framework.Problem) bool {
	pairs := problem.Pairs == 0 || slices.Contains(plugin.Models, framework.ModelPairs)
	return pairs && (problem.Limits == nil || slices.Contains(plugin.Models, framework.ModelLimits))
}

func newCase(ctx context.Context, problem framework.Problem, seed uint64) (*testCase, error) {
	in, err := framework.Presolve(problem)
	if err != nil {
		return nil, err
	}
	c := &testCase{ctx: ctx, Instance: in, reference: reference{instance: in}, rng: rand.New(rand.NewPCG(seed, 0))}
	c.setup = framework.Setup{Instance: in, Assigner: &c.reference}
	if in.Rows <= bruteRows {
		c.pairings = brute.All(in)
	} else {
		// Good pairings, by alternating minimisation, are the ones that bounds come close to.
		if c.sorter, err = in.NewSorter(kernel.Go); err != nil {
			return nil, err
		}
		for start := range 100 {
			p := brute.Pairing{Point: c.randomPoint()}
			for range 1 + start%40 {
				rows, _ := c.best(p.Point)
				p = brute.Evaluate(in, rows)
			}
			c.pairings = append(c.pairings, p)
		}
	}
	slices.SortStableFunc(c.pairings, func(a, b brute.Pairing) int { return cmp.Compare(a.Residual, b.Residual) })
	return c, nil
}

func (c *testCase) randomPoint() []float64 {
	w := make([]float64, c.Dim())
	for k := range w {
		w[k] = c.rng.NormFloat64() / math.Sqrt(float64(len(w)))
	}
	return w
}

// somePairing favours the best ones.
func (c *testCase) somePairing() brute.Pairing {
	return c.pairings[int(math.Pow(c.rng.Float64(), 4)*float64(len(c.pairings)))]
}

// boxesAround returns boxes of many sizes and shapes that hold a point, some in a corner.
func (c *testCase) boxesAround(point []float64, count int) *framework.Boxes {
	boxes := &framework.Boxes{Dim: c.Dim()}
	lo, hi := make([]float64, c.Dim()), make([]float64, c.Dim())
	for i := range count {
		size, corner := math.Pow(10, -6*math.Pow(c.rng.Float64(), 3)), c.rng.IntN(2) == 0
		for k, z := range point {
			width, share := size*(0.1+c.rng.Float64()), c.rng.Float64()
			if corner {
				share = math.Round(share)
			}
			// The point is itself rounded, so it keeps a little distance from the faces.
			lo[k], hi[k] = max(z-share*width, min(z, -1))-1e-12, min(z+(1-share)*width, max(z, 1))+1e-12
		}
		boxes.Add(lo, hi)
		boxes.Info[i].Depth = int32(c.rng.IntN(30))
	}
	return boxes
}

func clone(b *framework.Boxes) *framework.Boxes {
	return &framework.Boxes{Dim: b.Dim, Ends: slices.Clone(b.Ends), Info: slices.Clone(b.Info)}
}

// A reference is the exact Assigner that plugins are compared with, and given.
type reference struct {
	instance *framework.Instance
	pairings []brute.Pairing // all of them if sorter is nil; the best first
	sorter   framework.Sorter
}

func (r *reference) best(w []float64) (rows []int32, cost float64) {
	if r.sorter != nil {
		rows = make([]int32, r.instance.Rows)
		_, cost = r.sorter.Match(w, rows)
		return rows, cost
	}
	cost = math.Inf(1)
	plain := len(r.instance.Models()) == 0
	for _, p := range r.pairings {
		total := p.Residual
		if plain { // ‖Uw − ΠY‖² = ‖w − z‖² + f, which is cheaper
			for k, z := range p.Point {
				total += (w[k] - z) * (w[k] - z)
			}
		} else {
			total = r.instance.Cost(w, p.Rows)
		}
		if total < cost {
			rows, cost = p.Rows, total
		}
	}
	return rows, r.instance.Cost(w, rows)
}

// rounding is how far the reference's own costs and residuals may be off.
func rounding(cost float64) float64 { return 1e-14*(cost+math.Sqrt(cost)) + 1e-28 }

func (r *reference) Assign(_ context.Context, batch *framework.Assignments) error {
	dim := r.instance.Dim()
	for i := range batch.Len() {
		rows, cost := r.best(batch.Points[i*dim:][:dim])
		batch.Lower[i], batch.Cost[i] = max(0, cost-rounding(cost)), cost
		if len(batch.Pairings) > 0 {
			copy(batch.Pairings[i*len(rows):], rows)
		}
	}
	return nil
}
