package levenberg

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/kernel"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
	"github.com/ccvmin/ccvmin/internal/reference/brute"
)

func planted(t *testing.T, columns int, seed int64) (*framework.Instance, brute.Pairing) {
	t.Helper()
	spec := synthetic.Default()
	spec.Columns, spec.Seed = columns, seed
	problem, truth := spec.Generate()
	in, err := framework.Presolve(problem)
	if err != nil {
		t.Fatal(err)
	}
	var pairing []int32
	for _, j := range truth.Assignment {
		pairing = append(pairing, int32(j))
	}
	return in, brute.Evaluate(in, pairing)
}

func distance(points []row, lane int, to func(k int) float64) (sum float64) {
	for k := range points {
		sum = math.Hypot(sum, float64(points[k][lane])-to(k))
	}
	return sum
}

func TestStepsLeadToTheSolutionInEveryKernelSet(t *testing.T) {
	for _, columns := range []int{3, 12, 15} {
		in, solution := planted(t, columns, 1)
		var twin []row
		sets := kernel.Available()
		for i := range sets {
			isa := sets[len(sets)-1-i] // the twin first
			rng := rand.New(rand.NewPCG(1, 2))
			points := make([]row, columns)
			for k := range points {
				for lane := range kernel.Lanes {
					points[k][lane] = float32(solution.Point[k] + 0.12*rng.NormFloat64()/math.Sqrt(float64(columns)))
				}
			}
			a := newAlgebra(isa)
			a.normalise(points)
			newStepper(in, a, bandsFor(columns), 7).descend(points)
			if isa == kernel.Go {
				twin = points
			}
			near, alike := 0, 0
			for lane := range kernel.Lanes {
				if distance(points, lane, func(k int) float64 { return solution.Point[k] }) < 0.06 {
					near++
				}
				if distance(points, lane, func(k int) float64 { return float64(twin[k][lane]) }) < 1e-3 {
					alike++
				}
			}
			if near < 12 || alike < 15 {
				t.Errorf("%d columns, %s: %d points came near the solution, and %d near the twin's", columns, isa, near, alike)
			}
		}
	}
}

func TestItFindsThePlantedFitAtTenColumns(t *testing.T) {
	isa := kernel.Available()[0]
	if isa == kernel.Go {
		t.Skip("this takes too long without vector kernels")
	}
	options, _ := Plugin.Resolve(nil)
	for seed := range int64(3) {
		in, solution := planted(t, 10, seed+1)
		heuristic, _ := Plugin.New.(framework.NewHeuristic)(&framework.Setup{Instance: in, Options: options, Kernel: isa})
		sorter, best := kernel.NewMatcher(kernel.Go, in.U, in.Y, in.BlockStart), 1.0
		for round := uint64(0); round < 100 && best > solution.Residual; round++ {
			var out framework.Proposals
			if err := heuristic.Propose(t.Context(), &framework.Request{Seed: round, Residual: best}, &out); err != nil {
				t.Fatal(err)
			}
			_, cost := sorter.Match(out.Points, nil)
			best = min(best, cost)
		}
		if best > solution.Residual {
			t.Errorf("seed %d: the residual is %g, and the planted one %g", seed+1, best, solution.Residual)
		}
	}
}
