package starts

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ccvmin/ccvmin/framework/contract"
	auto "github.com/ccvmin/ccvmin/plugins/lap-auto"
)

// mayRestart is false where a proof is short, and other heuristics find the fit at once.
func mayRestart(in *contract.Instance) bool { return min(in.Rank, in.Responses) >= 4 }

// gromov starts from the order of the leverages, and then from orders near that, until one fit stands out.
//
// If the coefficients are nearly singular, whitening makes an axis of mere noise.
// So some restarts leave out the last axes.
func (s *starts) gromov(ctx context.Context) (best []float64, err error) {
	const closeFit, clearlyBetter, usualRows, mostLeftOut = 0.01, 0.5, 200, 2
	in := s.instance
	responses, err := s.whitened(ctx)
	if responses == nil {
		return nil, err
	}
	best, err = s.agree(ctx, responses, s.byLeverage(leverages(responses)))
	if best == nil || !mayRestart(in) {
		return best, err
	}
	// Each step takes a time that grows with the square of the rows.
	restarts := float64(s.setup.Options["restarts"].Int()) * min(1, math.Pow(usualRows/float64(in.Rows), 2))
	least, err := s.descend(ctx, best)
	most := least
	rng := rand.New(rand.NewPCG(s.seed, 0))
	hasWinner := func() bool { return least <= max(closeFit, clearlyBetter*most) }
	for restart := 1; float64(restart) <= restarts && !hasWinner() && err == nil; restart++ {
		_, axes := responses.Dims() // whose variances rise
		kept := mat.DenseCopyOf(responses.Slice(0, in.Rows, min(restart%(mostLeftOut+1), axes-1), axes))
		order := leverages(kept)
		for i := range order {
			const doubt = 0.2
			order[i] *= math.Exp(doubt * rng.NormFloat64())
		}
		point, err := s.agree(ctx, kept, s.byLeverage(order))
		if point == nil {
			return best, err
		}
		residual, err := s.descend(ctx, point)
		if err != nil {
			return best, err
		}
		if most = max(most, residual); residual < least {
			best, least = point, residual
		}
	}
	return best, err
}

// agree looks for the pairing under which the squared distances between rows agree
// best on both sides, by conditional gradient from another. It returns that pairing's point.
//
// With a_i = (u_i, ‖u_i‖², 1), a squared distance is a_iᵀ·J·a_j, where J multiplies
// u by −2 and swaps the other two. With b_j likewise for the responses and
// M = Σ a_i·b_π(i)ᵀ, the agreement is tr(J·M·J·Mᵀ). Its gradient has the entries
// a_iᵀ·J·M·J·b_j, so each step is an assignment between two clouds of points.
func (s *starts) agree(ctx context.Context, responses *mat.Dense, from []int32) ([]float64, error) {
	const mostSteps, leastRise = 30, 1e-3
	a, b := lift(s.design()), lift(responses)
	_, height := a.Dims()
	_, width := b.Dims()
	lifted := &contract.Instance{
		Rows: s.instance.Rows, Rank: height, Responses: width,
		U: a.RawMatrix().Data, Y: b.RawMatrix().Data, BlockStart: s.instance.BlockStart,
	}
	assigner, err := s.assignerFor(lifted)
	if err != nil {
		return nil, nil //nolint:nilerr // it refuses only blocks that are too large for a quick method
	}
	var batch contract.Assignments
	batch.Resize(1, lifted.Dim())
	batch.Pairings = from
	moments := make([]float64, lifted.Dim())
	previous := 0.0
	for step := range mostSteps {
		lifted.Point(batch.Pairings, moments) // M, column by column
		gradient(batch.Points, moments, height)
		agreement := floats.Dot(batch.Points, moments)
		if step > 0 && agreement < previous*(1+leastRise) {
			break
		}
		previous = agreement
		floats.Scale(1.0/4, batch.Points) // so that the two clouds are of a size
		s.work++
		if err := assigner.Assign(ctx, &batch); err != nil {
			return nil, err
		}
	}
	return s.pointOf(batch.Pairings), nil
}

// assignerFor returns the configured assignment solver. In a process of its own, the plugin has only lap-auto.
func (s *starts) assignerFor(in *contract.Instance) (contract.Assigner, error) {
	if s.setup.AssignerFor != nil {
		return s.setup.AssignerFor(in)
	}
	return auto.Plugin.New.(contract.NewAssigner)(&contract.Setup{Instance: in, Kernel: s.setup.Kernel})
}

// lift appends to each row its squared length, and 1.
func lift(basis *mat.Dense) *mat.Dense {
	rows, columns := basis.Dims()
	lifted := mat.NewDense(rows, columns+2, nil)
	// Centring the squares, and scaling the two against each other, changes all
	// distances by one constant. It keeps the costs small.
	mean, balance := float64(columns)/float64(rows), math.Sqrt(float64(rows))
	for i, square := range leverages(basis) {
		lifted.SetRow(i, slices.Concat(basis.RawRowView(i), []float64{(square - mean) * balance, 1 / balance}))
	}
	return lifted
}

// gradient sets out to J·M·J. Both have columns of the given height.
func gradient(out, moments []float64, height int) {
	width := len(moments) / height
	// partner returns the entry that J takes for entry i of so many, and its factor.
	partner := func(i, size int) (int, float64) {
		if i < size-2 {
			return i, -2
		}
		return 2*size - 3 - i, 1
	}
	for j := range width {
		column, right := partner(j, width)
		for i := range height {
			line, left := partner(i, height)
			out[j*height+i] = left * moments[column*height+line] * right
		}
	}
}
