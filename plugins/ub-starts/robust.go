package starts

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ccvmin/ccvmin/framework/fit"
)

const (
	// A robust fit looks at so many rows, and at so many more for each column.
	leastRows, rowsPerColumn = 2000, 20
	// Its steps take about robustWork multiplications in all, within these numbers of steps.
	robustWork                      = 50_000_000
	leastReweighing, mostReweighing = 2, 30
	// The scale of the misses is this multiple of their lower quartile, so most rows may be wrong.
	quartilesInScale = 4
)

// robust reweighs the rows as given by Geman and McClure's function.
func (s *starts) robust(ctx context.Context) ([]float64, error) {
	in := s.instance
	u, y := s.someRows()
	rows, _ := u.Dims()
	weights := slices.Repeat([]float64{1}, rows)
	var point []float64
	previous := math.Inf(1)
	steps := robustWork / (rows * in.Rank * (in.Rank + 2*in.Responses))
	for range min(max(steps, leastReweighing), mostReweighing) {
		solution, _ := fit.UntilStopped(ctx, func() (*mat.Dense, error) { return weightedFit(u, y, weights), nil })
		s.work++
		if solution == nil || ctx.Err() != nil {
			break
		}
		point = mat.DenseCopyOf(solution.T()).RawMatrix().Data
		scale := reweigh(u, y, solution, weights)
		if scale > (1-leastGain)*previous {
			break
		}
		previous = scale
	}
	return point, ctx.Err()
}

// someRows returns evenly spaced rows of U and Y.
func (s *starts) someRows() (u, y *mat.Dense) {
	in := s.instance
	rows := min(in.Rows, leastRows+rowsPerColumn*in.Rank)
	u, y = mat.NewDense(rows, in.Rank, nil), mat.NewDense(rows, in.Responses, nil)
	for i := range rows {
		from := i * in.Rows / rows
		u.SetRow(i, in.U[from*in.Rank:][:in.Rank])
		y.SetRow(i, in.Y[from*in.Responses:][:in.Responses])
	}
	return u, y
}

// weightedFit returns nil if the rows with any weight do not determine the fit.
func weightedFit(u, y *mat.Dense, weights []float64) *mat.Dense {
	weighted := mat.DenseCopyOf(u)
	for i, weight := range weights {
		floats.Scale(weight, weighted.RawRowView(i))
	}
	var normal, right, solution mat.Dense
	normal.Mul(weighted.T(), u)
	right.Mul(weighted.T(), y)
	_, rank := u.Dims()
	var factor mat.Cholesky
	if !factor.Factorize(mat.NewSymDense(rank, normal.RawMatrix().Data)) || factor.SolveTo(&solution, &right) != nil {
		return nil
	}
	return &solution
}

// reweigh returns the scale of the squared misses.
func reweigh(u, y, solution *mat.Dense, weights []float64) float64 {
	var predictions mat.Dense
	predictions.Mul(u, solution)
	for i := range weights {
		miss := floats.Distance(predictions.RawRowView(i), y.RawRowView(i), 2)
		weights[i] = miss * miss
	}
	const leastScale = 1e-30
	scale := quartilesInScale*slices.Sorted(slices.Values(weights))[len(weights)/4] + leastScale
	for i, square := range weights {
		share := scale / (scale + square)
		weights[i] = share * share
	}
	return scale
}
