package extremes

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/ccvmin/ccvmin/framework/contract"
)

// A prior is an ellipsoid that holds every pairing below a cutoff.
//
// Such a pairing's responses are w = Uz + e, with ‖z‖ ≤ 1 and ‖e‖ at most some radius. So
// ‖z‖² + ‖e‖²/ν ≤ 1 + radius²/ν for any ν > 0, which is the whole room. Given the sum of each block,
// that becomes cost + (w − mean)ᵀC⁻¹(w − mean) ≤ whole, with C = GGᵀ + νI. The coordinates of z follow
// the rows of w as further entries, which have no ν.
type prior struct {
	nu          float64
	whole, cost float64
	mean        []float64
	g           blas64.General
	rows        int // of w
}

// newPrior takes ν as a multiple of the root mean square of the residuals at the cutoff.
func newPrior(in *contract.Instance, cutoff, looseness float64) prior {
	// A smaller ν would be lost among the margins.
	const leastNu = 1e-7
	rows, rank, blocks := in.Rows, in.Rank, len(in.BlockStart)-1
	radius := math.Sqrt(max(cutoff, 0)) + 2*in.Slack // by which U and Y are each off
	p := prior{nu: max(looseness*radius/math.Sqrt(float64(rows)), leastNu), rows: rows}
	p.g = blas64.General{Rows: rows + rank, Cols: rank, Stride: rank, Data: make([]float64, (rows+rank)*rank)}
	p.mean = make([]float64, rows+rank)
	copy(p.g.Data, in.U)
	for k := range rank {
		p.row(rows + k)[k] = 1
	}

	// Each block's sum is an equation on z. Scaled like this, their squared errors add to ‖z‖².
	equations := blas64.General{Rows: blocks, Cols: rank, Stride: rank, Data: make([]float64, blocks*rank)}
	sums := make([]float64, blocks)
	for b := range blocks {
		equation := equations.Data[b*rank:][:rank]
		sums[b] = p.centre(in.Y, in.BlockStart[b], in.BlockStart[b+1], equation)
	}
	z, root := ridge(equations, sums)
	p.cost = floats.Dot(z, z)
	for b, sum := range sums {
		miss := sum - floats.Dot(z, equations.Data[b*rank:][:rank])
		p.cost += miss * miss
	}
	for i := range p.mean {
		p.mean[i] += floats.Dot(z, p.row(i))
	}
	blas64.Trsm(blas.Right, blas.NoTrans, 1, root, p.g)

	// The blocks' means, the normal equations and their right side are sums of at most rows + rank + 4 terms,
	// from columns of norm 1. So each changes a cost by at most 4 times that many roundings for each column, over ν.
	margin := 12 * float64((rows+rank+4)*rank) * unit64 / p.nu
	p.whole = (1 + radius*radius/p.nu) * (1 + margin)
	return p
}

func (p *prior) row(i int) []float64 { return p.g.Data[i*p.g.Stride:][:p.g.Cols] }

// centre takes a block's means out of its rows, and returns the two sides of its equation.
func (p *prior) centre(y []float64, first, end int, equation []float64) (sum float64) {
	size, mean := float64(end-first), 0.0
	for i := first; i < end; i++ {
		floats.AddScaled(equation, 1/size, p.row(i))
		mean += y[i] / size
	}
	for i := first; i < end; i++ {
		floats.AddScaled(p.row(i), -1, equation)
		p.mean[i] = mean
	}
	scale := math.Sqrt(size / p.nu)
	for k := range equation {
		equation[k] *= scale
	}
	return scale * mean
}

// ridge minimises ‖z‖² + ‖Az − b‖², and also returns the Cholesky factor of I + AᵀA.
func ridge(a blas64.General, b []float64) (z []float64, root blas64.Triangular) {
	n := a.Cols
	normal := blas64.Symmetric{Uplo: blas.Upper, N: n, Stride: n, Data: make([]float64, n*n)}
	z = make([]float64, n)
	for k := range n {
		normal.Data[k*n+k] = 1
	}
	for i, side := range b {
		floats.AddScaled(z, side, a.Data[i*n:][:n])
	}
	blas64.Syrk(blas.Trans, 1, a, 1, normal)
	root, _ = lapack64.Potrf(normal) // its eigenvalues lie from 1 to 1 + 1/ν, so it has one
	lapack64.Potrs(root, blas64.General{Rows: n, Cols: 1, Stride: 1, Data: z})
	return z, root
}

// covariance returns an entry of C.
func (p *prior) covariance(i, j int) float64 {
	entry := floats.Dot(p.row(i), p.row(j))
	if i == j && i < p.rows {
		entry += p.nu
	}
	return entry
}
