// Package average fits a table whose rows are mostly right, by averaging over
// its pairings. No proof rests on it.
//
// Each row has another response of its block with probability α, and the noise is
// Gaussian. Row i and response j then have the weight
//
//	K_ij = ((1 − α)·[i = j] + α/m)·exp(−‖y_j − t_i‖²/2σ²),
//
// where t is the prediction and m the block's size. Sinkhorn's sweeps scale K
// until its rows and columns add up to 1, which approximates the probability of
// each pair. The fit, σ and α are then updated from those, as in EM.
package average

import (
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
	"github.com/ccvmin/ccvmin/internal/base/slabs"
)

// An Estimate is in the instance's units and order of rows.
type Estimate struct {
	Point []float64 `json:"point"`
	// Variance is that of the noise in each response.
	Variance float64 `json:"variance"`
	// Share is α, as given or as estimated.
	Share float64 `json:"share"`
	// Right is each row's probability of having its own response.
	Right []float64 `json:"right"`
}

// A Query says what to fit.
type Query struct {
	Instance *contract.Instance
	// Share is α, or 0 to estimate it.
	Share float64
	// Freedom is the rows less the coefficients of each response.
	Freedom int
}

var (
	mostSteps     = 300
	sweepsPerStep = 4
	// An estimated share starts at firstShare, and stays below mostShare.
	firstShare, mostShare = 0.5, 0.95
	// The steps end when the fit moves by this many σ, and σ and α by this share of themselves.
	settledFit, settledScale = 0.01, 1e-3
)

// Fit starts from least squares on the rows as given. Before each piece of work
// it asks spend for so many multiplications. If that says no, it returns what it has.
func (q Query) Fit(spend func(work int) bool) *Estimate {
	f := newFitter(q)
	for range mostSteps {
		if !f.weights.set(f.Estimate, spend) {
			break
		}
		for range sweepsPerStep {
			f.weights.sweep()
		}
		if settled := f.update(); settled {
			break
		}
	}
	return f.Estimate
}

type fitter struct {
	Query
	*Estimate
	weights *weights
	limits  []slabs.Slab
	shift   []float64 // each row's expected residuals
}

func newFitter(q Query) *fitter {
	in := q.Instance
	f := &fitter{Query: q, weights: newWeights(in), shift: make([]float64, len(in.Y))}
	for _, limit := range in.Limits {
		f.limits = append(f.limits, slabs.Slab(limit))
	}
	given := make([]int32, in.Rows)
	for i := range given {
		given[i] = int32(i)
	}
	f.Estimate = &Estimate{Point: make([]float64, in.Dim()), Share: q.Share}
	if q.Share == 0 {
		f.Estimate.Share = firstShare
	}
	f.Right = slices.Repeat([]float64{1 - f.Estimate.Share}, in.Rows)
	in.Point(given, f.Point)
	f.setVariance(in.Cost(f.Point, given))
	return f
}

// update refits to the present weights, and reports whether little has changed.
func (f *fitter) update() (settled bool) {
	before := *f.Estimate
	before.Point = slices.Clone(f.Point)
	squares := f.weights.expect(f.shift, f.Right)

	in := f.Instance
	descent := make([]float64, in.Dim())
	for at, residual := range f.shift {
		row, response := at/in.Responses, at%in.Responses
		numeric.AddScaled(descent[response*in.Rank:][:in.Rank], residual, in.U[row*in.Rank:])
	}
	numeric.AddScaled(f.Point, 1, descent)
	slabs.Confine(f.limits, f.Point)
	step := slices.Clone(f.Point)
	numeric.AddScaled(step, -1, before.Point)
	length := numeric.Norm(step)
	f.setVariance(squares - 2*numeric.Dot(step, descent) + length*length)
	if f.Query.Share == 0 {
		f.estimateShare()
	}

	near := func(a, b float64) bool { return math.Abs(a-b) <= settledScale*b }
	fitSettled := length <= max(settledFit*math.Sqrt(f.Variance), in.Slack)
	return fitSettled && near(f.Variance, before.Variance) && near(f.Estimate.Share, before.Share)
}

// setVariance keeps σ above the rounding of the responses, which have norm 1.
func (f *fitter) setVariance(squares float64) {
	const leastSquares = 1e-30
	f.Variance = max(squares, leastSquares) / float64(max(f.Freedom, 1)*f.Instance.Responses)
}

// estimateShare allows for the row of each block that gets its own response by chance.
func (f *fitter) estimateShare() {
	in := f.Instance
	movable := float64(max(in.Rows-(len(in.BlockStart)-1), 1))
	moved := 0.0
	for _, right := range f.Right {
		moved += 1 - right
	}
	const leastMoved = 0.1 // so that the penalty stays finite
	f.Estimate.Share = min(max(moved, leastMoved)/movable, mostShare)
}
