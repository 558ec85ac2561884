package algebraic

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
)

func TestEveryRootIsFound(t *testing.T) {
	for n, want := range map[int]int{1: 1, 2: 2, 3: 6, 4: 24} {
		spec := synthetic.Default()
		spec.Rows, spec.Columns, spec.SNR = 40, n, math.Inf(1)
		problem, _ := spec.Generate()
		in, err := framework.Presolve(problem)
		if err != nil {
			t.Fatal(err)
		}
		system := newPowerSums(in)
		tracker := newTracker(system, rand.New(rand.NewPCG(1, 1)))
		var roots [][]complex128
		for path := range int(system.roots()) {
			x := slices.Clone(tracker.follow(t.Context(), path))
			system.evaluate(x, tracker.rows)
			for e := range n {
				if miss := cmplxs.Norm(tracker.rows[e*(n+1)+n:][:1], 2); miss > 1e-8*math.Pow(1+cmplxs.Norm(x, 2), float64(n)) {
					t.Errorf("n = %d: path %d misses equation %d by %g", n, path, e, miss)
				}
			}
			if !slices.ContainsFunc(roots, func(root []complex128) bool { return cmplxs.EqualApprox(root, x, 1e-6) }) {
				roots = append(roots, x)
			}
		}
		if len(roots) != want {
			t.Errorf("n = %d: %d distinct roots, want %d", n, len(roots), want)
		}
	}
}
