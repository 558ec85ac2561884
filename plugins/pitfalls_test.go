package plugins_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/kernel"
	"github.com/ccvmin/ccvmin/plugins"
)

func newAssigner(t *testing.T, name string, in *framework.Instance) (framework.Assigner, error) {
	t.Helper()
	plugin, err := plugins.Registry().Find(framework.KindLap, name)
	if err != nil {
		t.Fatal(err)
	}
	options, _ := plugin.Resolve(nil)
	return plugin.New.(framework.NewAssigner)(&framework.Setup{Instance: in, Options: options, Kernel: kernel.Go})
}

// rankOne returns an instance whose costs at the point {1} are (u[i] − y[j])².
func rankOne(u, y []float64) *framework.Instance {
	return &framework.Instance{Rows: len(u), Rank: 1, Responses: 1, U: u, Y: y, BlockStart: []int{0, len(u)}}
}

// A budget is a context that ends after so many looks, so that a solver that
// cycles fails by a count and not by the clock.
type budget struct {
	context.Context
	looks int
}

func (b *budget) Err() error {
	if b.looks--; b.looks < 0 {
		return context.DeadlineExceeded
	}
	return nil
}

func TestCostsThatTripOtherSolvers(t *testing.T) {
	const rows = 120
	rng := rand.New(rand.NewPCG(1, 1))
	cases := map[string]func() float64{
		"duplicates and values one ulp apart": func() float64 { return 0.05 * float64(rng.IntN(3)) * (1 + 0x1p-52*float64(rng.IntN(3))) },
		"a few small costs among large":       func() float64 { return []float64{0.005 * rng.Float64(), 0.3, -0.3}[rng.IntN(3)] / 4 },
		"all costs near 1e-10":                func() float64 { return 1e-5 * rng.NormFloat64() },
		"all costs near 1e-200":               func() float64 { return 1e-100 * rng.NormFloat64() },
		"many duplicate points":               func() float64 { return 0.1 * float64(rng.IntN(2)) },
		"all zero":                            func() float64 { return 0 },
	}
	for name, draw := range cases {
		u, y := make([]float64, rows), make([]float64, rows)
		for i := range u {
			u[i], y[i] = draw(), draw()
		}
		in, least := rankOne(u, y), 0.0
		for i, sorted := range slices.Sorted(slices.Values(u)) {
			d := sorted - slices.Sorted(slices.Values(y))[i]
			least += d * d
		}
		scale := in.Cost([]float64{0}, make([]int32, rows)) + least
		for _, solver := range []string{"sort", "jv", "auction"} {
			assigner, err := newAssigner(t, solver, in)
			if err != nil {
				t.Fatal(err)
			}
			for range 3 { // the later ones start warm
				batch := framework.Assignments{Points: []float64{1}, Lower: []float64{0}, Cost: []float64{0}, Pairings: make([]int32, rows)}
				if err := assigner.Assign(&budget{t.Context(), 2000}, &batch); err != nil {
					t.Fatalf("%s, %s: %v", solver, name, err)
				}
				if err := in.CheckPairing(batch.Pairings); err != nil {
					t.Fatalf("%s, %s: %v", solver, name, err)
				}
				if cost := in.Cost(batch.Points, batch.Pairings); batch.Lower[0] > least || cost > least+1e-10*scale || batch.Lower[0] < least-1e-10*scale-1e-14*math.Sqrt(least) {
					t.Errorf("%s, %s: bound %g, cost %g, least cost %g", solver, name, batch.Lower[0], cost, least)
				}
			}
		}
	}
}

func TestCostsThatAreNotFiniteGiveAnError(t *testing.T) {
	for _, solver := range []string{"jv", "auction"} {
		for _, w := range []float64{math.NaN(), math.Inf(1), 1e200} {
			assigner, _ := newAssigner(t, solver, rankOne([]float64{0.6, 0.8}, []float64{0.8, 0.6}))
			batch := framework.Assignments{Points: []float64{w}, Lower: []float64{0}, Cost: []float64{0}}
			if err := assigner.Assign(t.Context(), &batch); err == nil {
				t.Errorf("%s accepts the point %v", solver, w)
			}
		}
	}
}

func TestAHugeCostMatrixIsRefusedWithItsSize(t *testing.T) {
	column := make([]float64, 100_000)
	if _, err := newAssigner(t, "jv", rankOne(column, column)); err == nil || !strings.Contains(err.Error(), "80.0 GB") {
		t.Errorf("got %v", err)
	}
}
