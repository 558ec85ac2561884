package algebraic

import (
	"context"
	"math"
	"math/cmplx"
	"math/rand/v2"

	"gonum.org/v1/gonum/cmplxs"

	"github.com/ccvmin/ccvmin/framework/fit"
)

// A tracker follows roots of (1 − t)·γ·(x_e^degree − 1) + t·F_e(x) from t = 0,
// where they are roots of unity, to t = 1. For a random γ on the unit circle no
// two paths meet, and every root of F ends one.
type tracker struct {
	*powerSums
	gamma       complex128
	rows        []complex128
	evaluations int64

	x, trial, sum, slope []complex128
}

func newTracker(s *powerSums, rng *rand.Rand) *tracker {
	vector := func() []complex128 { return make([]complex128, s.n) }
	return &tracker{powerSums: s, gamma: cmplx.Rect(1, 0.3+2.5*rng.Float64()), rows: make([]complex128, s.n*(s.n+1)),
		x: vector(), trial: vector(), sum: vector(), slope: vector()}
}

// solve sets slope to dx/dt at trial or, for a correction, to Newton's step.
func (k *tracker) solve(t float64, correction bool) bool {
	k.evaluations++
	k.evaluate(k.trial, k.rows)
	done, left := complex(t, 0), complex(1-t, 0)*k.gamma
	for e, x := range k.trial {
		row, power := k.rows[e*(k.n+1):][:k.n+1], complex128(1)
		for range k.lowest + e - 1 {
			power *= x
		}
		start, target := power*x-1, row[k.n]
		cmplxs.Scale(done, row)
		row[e] += left * complex(float64(k.lowest+e), 0) * power
		if row[k.n] = k.gamma*start - target; correction {
			row[k.n] = -left*start - done*target
		}
	}
	return fit.Solve(k.rows, k.slope)
}

// advance predicts by Runge–Kutta and corrects by Newton. It moves x only if
// the correction is small and converges at once, which keeps it on its path.
func (k *tracker) advance(t, step float64) bool {
	copy(k.sum, k.x)
	clear(k.slope)
	for stage, at := range [4]float64{0, 0.5, 0.5, 1} {
		if cmplxs.AddScaledTo(k.trial, k.x, complex(at*step, 0), k.slope); !k.solve(t+at*step, false) {
			return false
		}
		cmplxs.AddScaled(k.sum, complex(step*[4]float64{1, 2, 2, 1}[stage]/6, 0), k.slope)
	}
	copy(k.trial, k.sum)
	scale := 1 + cmplxs.Norm(k.x, 2)
	for range 3 {
		if !k.solve(t+step, true) || cmplxs.Norm(k.slope, 2) > 1e-3*scale {
			return false
		}
		if cmplxs.Add(k.trial, k.slope); cmplxs.Norm(k.slope, 2) < 1e-7*scale {
			copy(k.x, k.trial)
			return true
		}
	}
	return false
}

// follow returns the end of a path or, if it runs off to infinity or into a
// multiple root, the last point reached. The slice is reused.
func (k *tracker) follow(ctx context.Context, path int) []complex128 {
	for e := range k.x {
		degree := k.lowest + e
		k.x[e], path = cmplx.Rect(1, 2*math.Pi*float64(path%degree)/float64(degree)), path/degree
	}
	t, step := 0.0, 0.001
	for tries := 0; t < 1 && step > 1e-13 && tries < 2000 && cmplxs.Norm(k.x, 2) < 1e6 && ctx.Err() == nil; tries++ {
		if step = min(step, 1-t); k.advance(t, step) {
			t, step = t+step, 1.4*step
		} else {
			step /= 2
		}
	}
	return k.x
}
