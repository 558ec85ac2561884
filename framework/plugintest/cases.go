package plugintest

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/kernel"
	"github.com/ccvmin/ccvmin/internal/reference/brute"
)

// bruteRows is the most rows for which every pairing is enumerated.
const bruteRows = 6

func newCase(ctx context.Context, problem framework.Problem, seed uint64) (*testCase, error) {
	in, err := framework.Presolve(problem)
	if err != nil {
		return nil, err
	}
	c := &testCase{ctx: ctx, Instance: in, reference: reference{instance: in}, seed: seed}
	c.rng = rand.New(rand.NewPCG(seed, 0))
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
	c.identify(boxes, nil)
	return boxes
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
	plain := r.instance.Has(framework.OnSphere)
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
