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
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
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

const (
	mostSteps     = 300
	sweepsPerStep = 4
	// The steps end when the fit moves by this many σ, and σ² and α by this share of themselves.
	settledFit, settledScale = 0.01, 1e-3

	// An estimated share starts at usualShare, and is drawn to it as if by so many further rows.
	usualShare, priorRows = 0.2, 5
	highShare, mostShare  = 0.7, 0.95
	// A bolder start has this share of the variance as given.
	boldVariance = 0.1
	// Its fit is taken only if it divides the variance by this much.
	clearGain = 4
)

// Fit starts from least squares on the rows as given. Before each piece of work
// it asks spend for so many multiplications. If that says no, it returns what it has.
func (q Query) Fit(spend func(work int) bool) *Estimate {
	f := q.newFitter(cmp.Or(q.Share, usualShare), spend)
	if !f.iterate(halfCorrection, f.refit) {
		return f.Estimate
	}
	if f.isLoose() { // that may be for want of a better start, if most rows are mismatched
		bold := q.newFitter(cmp.Or(q.Share, highShare), spend)
		bold.Point = bold.unshrink(bold.Share)
		bold.Variance *= boldVariance
		if bold.iterate(fullCorrection, bold.refit) && !bold.isLoose() && bold.Variance < f.Variance/clearGain {
			f = bold
		}
	}
	if f.isLoose() && f.strays() {
		f.Point = f.unshrink(f.Share)
		f.instance.Confine(f.Point)
	}
	f.iterate(fullCorrection, f.holdFit)
	return f.Estimate
}

type fitter struct {
	*Estimate
	instance       *contract.Instance
	freedom        int
	estimatesShare bool
	spend          func(work int) bool

	asGiven []float64 // the point of the given order
	weights *weights
	shift   []float64 // each row's expected residuals
}

// newFitter starts from least squares on the rows as given, and a first share.
func (q Query) newFitter(share float64, spend func(int) bool) *fitter {
	in := q.Instance
	f := &fitter{
		Estimate: &Estimate{
			Point: make([]float64, in.Dim()),
			Share: share,
			Right: slices.Repeat([]float64{1 - share}, in.Rows),
		},
		instance:       in,
		freedom:        max(q.Freedom, 1),
		estimatesShare: q.Share == 0,
		spend:          spend,
		weights:        newWeights(in),
		shift:          make([]float64, len(in.Y)),
	}
	given := pairing.Identity(in.Rows)
	in.Point(given, f.Point)
	f.asGiven = slices.Clone(f.Point)
	f.setVariance(in.Cost(f.Point, given))
	return f
}

// isLoose reports whether the noise is a considerable part of the responses, whose squares add up to 1.
func (f *fitter) isLoose() bool {
	const considerable = 0.05
	return f.Variance*float64(len(f.instance.Y)) > considerable
}

// iterate takes steps until little changes. Each weighs the pairs, and then updates the fit, σ and α.
// It reports false if spend cut it short.
func (f *fitter) iterate(c correction, updateFit func() (distance, gain float64)) bool {
	near := func(a, b float64) bool { return math.Abs(a-b) <= settledScale*b }
	for range mostSteps {
		if !f.weights.set(f.Estimate, c, f.spend) {
			return false
		}
		variance, share := f.Variance, f.Share
		for range sweepsPerStep {
			f.weights.sweep()
		}
		squares := f.weights.expect(f.shift, f.Right)
		distance, gain := updateFit()
		f.setVariance(squares - gain)
		if f.estimatesShare {
			f.Share = f.movedShare()
		}
		fitSettled := distance <= max(settledFit*math.Sqrt(f.Variance), f.instance.Slack)
		if fitSettled && near(f.Variance, variance) && near(f.Share, share) {
			break
		}
	}
	return true
}

// refit regresses the expected responses on the design. It returns how far the
// point has moved, and by how much that lowers the expected sum of squares.
func (f *fitter) refit() (distance, gain float64) {
	descent := f.project(f.shift)
	before := slices.Clone(f.Point)
	floats.Add(f.Point, descent)
	f.instance.Confine(f.Point)
	step := floats.SubTo(before, f.Point, before)
	distance = numeric.Norm(step)
	return distance, 2*numeric.Dot(step, descent) - distance*distance
}

func (f *fitter) holdFit() (distance, gain float64) { return 0, 0 }

// project returns Uᵀ times a matrix of Y's shape.
func (f *fitter) project(values []float64) []float64 {
	in := f.instance
	point := make([]float64, in.Dim())
	for at, value := range values {
		row, response := at/in.Responses, at%in.Responses
		numeric.AddScaled(point[response*in.Rank:][:in.Rank], value, in.U[row*in.Rank:])
	}
	return point
}

// setVariance keeps σ above the rounding of the responses, which have norm 1.
func (f *fitter) setVariance(squares float64) {
	const leastSquares = 1e-30
	const leastVariance = 1e-34 // so that the nodes of a grid can be numbered
	f.Variance = max(max(squares, leastSquares)/float64(f.freedom*f.instance.Responses), leastVariance)
}

// movedShare estimates α. In each block, one row gets its own response by chance.
func (f *fitter) movedShare() float64 {
	in := f.instance
	movable := float64(in.Rows - (len(in.BlockStart) - 1))
	moved := float64(in.Rows) - floats.Sum(f.Right)
	return min((moved+usualShare*priorRows)/(movable+priorRows), mostShare)
}
