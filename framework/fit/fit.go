// Package fit has the small methods and rules of thumb that plugins share.
package fit

import (
	"context"
	"errors"
	"math"
	"math/cmplx"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/internal/base/abandon"
)

// Solve solves n linear equations by elimination with pivoting, without
// allocating. The system has n rows of n coefficients and a right-hand side,
// and is overwritten. It reports false if the system is singular.
func Solve[T float64 | complex128](system, x []T) bool {
	n := len(x)
	row := func(i int) []T { return system[i*(n+1):][:n+1] }
	for j := range n {
		pivot := j
		for i := j + 1; i < n; i++ {
			if size(row(i)[j]) > size(row(pivot)[j]) {
				pivot = i
			}
		}
		top, other := row(j), row(pivot)
		for k := j; k <= n; k++ {
			top[k], other[k] = other[k], top[k]
		}
		if !(size(top[j]) > 1e-100) {
			return false
		}
		for i := j + 1; i < n; i++ {
			below := row(i)
			factor := below[j] / top[j]
			for k := j + 1; k <= n; k++ {
				below[k] -= factor * top[k]
			}
		}
	}
	for i := n - 1; i >= 0; i-- {
		x[i] = row(i)[n]
		for k := i + 1; k < n; k++ {
			x[i] -= row(i)[k] * x[k]
		}
		if x[i] /= row(i)[i]; !(size(x[i]) < 1e100) {
			return false
		}
	}
	return true
}

func size[T float64 | complex128](x T) float64 {
	if z, ok := any(x).(complex128); ok {
		return cmplx.Abs(z)
	}
	return math.Abs(any(x).(float64))
}

// UntilStopped serves work that cannot watch a context, such as a library's factorisation.
// It returns what work returns or, as soon as the context ends, the context's error.
// The work then goes on unheeded, so it must change nothing that the caller uses.
func UntilStopped[T any](ctx context.Context, work func() (T, error)) (T, error) {
	return abandon.AtEnd(ctx, work)
}

// OneResponse is the refusal of a method that handles one response only.
func OneResponse(in *contract.Instance) error {
	if in.Responses > 1 {
		return errors.New("it handles one response only")
	}
	return nil
}

// Reweighted fits one response in its given order by iteratively reweighted
// least squares, from the ordinary fit. Before each step, weigh turns the
// residuals into the rows' weights. It proposes the point where that settles.
func Reweighted(
	in *contract.Instance, steps int, out *contract.Proposals, weigh func(residuals, weights []float64) error,
) error {
	n := in.Rank
	w := make([]float64, n)
	next := make([]float64, n)
	system := make([]float64, n*(n+1))
	residuals, weights := make([]float64, in.Rows), make([]float64, in.Rows)
	for i := range weights {
		weights[i] = 1
	}
	defer func() {
		out.Points = append(out.Points, w...)
		out.Exhausted = true
	}()
	for range steps {
		clear(system)
		for i, weight := range weights {
			u := in.U[i*n:][:n]
			for j := range n {
				for k, v := range u {
					system[j*(n+1)+k] += weight * u[j] * v
				}
				system[j*(n+1)+n] += weight * u[j] * in.Y[i]
			}
		}
		if out.Work += int64(n); !Solve(system, next) {
			return nil
		}
		moved := 0.0
		for k := range w {
			moved, w[k] = max(moved, math.Abs(next[k]-w[k])), next[k]
		}
		if moved < 1e-11 {
			return nil
		}
		in.Predict(w, residuals)
		for i, y := range in.Y {
			residuals[i] = y - residuals[i]
		}
		if err := weigh(residuals, weights); err != nil {
			return err
		}
	}
	return nil
}

// Stride is a step of over-relaxed alternating minimisation. It moves w along the unit sphere, by stride
// times the part of z that lies across it, where z is the point of w's best pairing. It returns ‖z‖².
// The share momentum of each step carries over to the next, in velocity.
func Stride(w, velocity, z []float64, stride, momentum float64) (square float64) {
	w, velocity = w[:len(z)], velocity[:len(z)]
	var along, length float64
	for k, v := range z {
		along, square = along+w[k]*v, square+v*v
	}
	for k, v := range z {
		velocity[k] = momentum*velocity[k] + stride*(v-along*w[k])
		w[k] += velocity[k]
		length += w[k] * w[k]
	}
	scale := 1 / math.Sqrt(length+1e-300)
	for k := range w {
		w[k] *= scale
	}
	return square
}

// ManyRows reports whether an instance has so many rows that sorting them is most of a node's work.
func ManyRows(in *contract.Instance) bool { return in.Rows >= 400 }

// FewBlocks reports whether a method that ignores blocks can still compete with sorting inside them.
func FewBlocks(in *contract.Instance) bool { return len(in.BlockStart)-1 <= 3 }
