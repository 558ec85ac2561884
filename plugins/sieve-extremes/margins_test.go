package extremes

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/kernel"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
)

// These margins hide each other in a whole search, so each is held against the errors that it is for.

func noiseless(t *testing.T, columns int, seed int64) (*framework.Instance, []int) {
	spec := synthetic.Default()
	spec.Columns, spec.Seed, spec.SNR = columns, seed, math.Inf(1)
	problem, truth := spec.Generate()
	in, err := framework.Presolve(problem)
	if err != nil {
		t.Fatal(err)
	}
	return in, truth.Assignment
}

func TestTheMarginsCoverTheErrorsOfFloat32(t *testing.T) {
	assembly := routinesFor[kernel.Available()[0]]
	if assembly == nil {
		t.Skip("this build has no float32 kernels")
	}
	const width, picks = 112, 20
	for seed := range int64(50) {
		in, partner := noiseless(t, 2+int(seed%10), seed)
		m, f := margins{picks: picks}, newFilter(fine, assembly, width, picks)
		f.start(in, 0, m)
		largest := max(slices.Max(in.Y), -slices.Min(in.Y))
		root, steps := mat.NewDense(picks, picks, nil), mat.NewVecDense(picks, nil)
		for row := range picks {
			if !f.pair(&level[float32]{row: int32(row), response: float32(in.Y[partner[row]]), limits: make([]float32, 2*width)}) {
				t.Fatalf("seed %d: it closed the true pairing", seed)
			}
			for column := range row {
				root.Set(row, column, float64(f.factor[column*width+row]))
			}
			root.Set(row, row, 1/float64(f.move.scale))
			steps.SetVec(row, float64(f.move.step))
		}

		// The filter has solved exactly for these covariances and responses.
		var surplus mat.SymDense
		var responses mat.VecDense
		surplus.SymOuterK(1, root)
		responses.MulVec(root, steps)
		cost := 0.0
		for i := range picks {
			for j := range i + 1 {
				surplus.SetSym(i, j, surplus.At(i, j)-f.prior.covariance(i, j))
			}
			forMeans := m.forMeans(f.prior.covariance(i, i), f.prior.mean[i], largest, 2*f.states[0].spare)
			surplus.SetSym(i, i, surplus.At(i, i)-forMeans)
			cost += math.Pow(responses.AtVec(i)+f.prior.mean[i]-in.Y[partner[i]], 2) / forMeans
		}
		if !new(mat.Cholesky).Factorize(&surplus) {
			t.Errorf("seed %d: the covariances came out too small", seed)
		}
		if !(cost <= m.room()) {
			t.Errorf("seed %d: the errors of the means cost %g, and the margin is %g", seed, cost, m.room())
		}
	}
}

// With one column, the sum of the responses costs (Σy)²/(ν·rows + (Σu)²).
func TestThePriorsMarginCoversTheErrorsOfFloat64(t *testing.T) {
	square := func(values []float64) *big.Rat {
		sum := new(big.Rat)
		for _, value := range values {
			sum.Add(sum, new(big.Rat).SetFloat64(value))
		}
		return sum.Mul(sum, sum)
	}
	for seed := range int64(50) {
		in, _ := noiseless(t, 1, seed)
		in.Slack = 0
		p := newPrior(in, 0, 1)
		cost := new(big.Rat).SetFloat64(p.nu)
		cost.Quo(square(in.Y), cost.Add(cost.Mul(cost, big.NewRat(int64(in.Rows), 1)), square(in.U)))
		room := new(big.Rat).Sub(new(big.Rat).SetFloat64(p.whole), new(big.Rat).SetFloat64(p.cost))
		if room.Add(room, cost).Cmp(big.NewRat(1, 1)) < 0 {
			t.Errorf("seed %d: the room is too small", seed)
		}
	}
}
