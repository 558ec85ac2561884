package contract

import (
	"fmt"
	"math"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// An Instance is the presolved problem that plugins work on. They must not
// change it.
//
// A pairing Π gives design row i the response row pairing[i]. Its point is
// z = UᵀΠY, a vector of Dim numbers with Rank for each response in turn, and
// its residual is f = ‖ΠY − Uz‖² = 1 − ‖z‖².
type Instance struct {
	// Rows counts the rows of either side, Rank the columns of U, and Responses those of Y.
	Rows, Rank, Responses int
	// U is Rows×Rank, stored by rows. Its columns are an orthonormal basis of
	// the design, less the constant direction if the design spans it.
	U []float64
	// Y is Rows×Responses, stored by rows, and has norm 1. It is centred if the
	// constant direction was removed. Within a block it keeps the given order.
	Y []float64
	// Block b is the rows from BlockStart[b] up to BlockStart[b+1]. Rows pair
	// only inside their block. Without blocks it is {0, Rows}.
	BlockStart []int
	// Slack bounds the distance, in norm, of U and of Y from the exact values
	// that define z and f. A bound must allow for it. It is near 10⁻¹⁴, unless
	// the design spans the constant only up to rounding and the responses are far from zero.
	Slack float64
}

// Dim returns the number of coordinates of a point.
func (in *Instance) Dim() int { return in.Rank * in.Responses }

// Predict fills out, Rows×Responses by rows, with the predictions Uw.
func (in *Instance) Predict(w, out []float64) {
	for i := range in.Rows {
		u := in.U[i*in.Rank:][:in.Rank]
		for k := range in.Responses {
			out[i*in.Responses+k] = numeric.Dot(u, w[k*in.Rank:])
		}
	}
}

// Point sets z to the pairing's point.
func (in *Instance) Point(pairing []int32, z []float64) {
	clear(z)
	for i, j := range pairing {
		for k := range in.Responses {
			numeric.AddScaled(z[k*in.Rank:][:in.Rank], in.Y[int(j)*in.Responses+k], in.U[i*in.Rank:])
		}
	}
}

// Cost returns ‖Uw − ΠY‖². At the pairing's own point that is its residual,
// free of the cancellation in 1 − ‖z‖².
func (in *Instance) Cost(w []float64, pairing []int32) float64 {
	cost := 0.0
	for i, j := range pairing {
		u := in.U[i*in.Rank:][:in.Rank]
		for k := range in.Responses {
			d := numeric.Dot(u, w[k*in.Rank:]) - in.Y[int(j)*in.Responses+k]
			cost += d * d
		}
	}
	return cost
}

// Distance turns a lower bound on the least cost of a point into one on the
// exact distance, min ‖Uw − ΠY‖, by allowing for Slack.
func (in *Instance) Distance(leastCost float64, w []float64) float64 {
	// 1 + ‖w‖ ≤ 1.5 + ‖w‖²/2 saves a square root.
	return max(0, math.Sqrt(max(leastCost, 0))*(1-4*numeric.Unit)-in.Slack*(1.5+numeric.Dot(w, w)/2))
}

// EnvelopeBound bounds the residual of every pairing whose point is within a
// radius of the centre, given a lower bound on the centre's least cost. By
// Pythagoras, ‖Uc − ΠY‖² = f + ‖c − z‖², so f ≥ least cost − radius². This is
// the convex envelope of −‖z‖² over the box, minimised over all pairings.
func (in *Instance) EnvelopeBound(leastCost float64, centre []float64, squaredRadius float64) float64 {
	d := in.Distance(leastCost, centre)
	return d*d*(1-4*numeric.Unit) - squaredRadius
}

// CheckPairing returns an error unless pairing is a permutation that keeps
// every row in its block.
func (in *Instance) CheckPairing(pairing []int32) error {
	if len(pairing) != in.Rows {
		return fmt.Errorf("not a permutation: %d entries for %d rows", len(pairing), in.Rows)
	}
	taken := make([]bool, in.Rows)
	for b, end := range in.BlockStart[1:] {
		start := in.BlockStart[b]
		for i := start; i < end; i++ {
			j := int(pairing[i])
			if j < start || j >= end {
				return fmt.Errorf("not a permutation: row %d is paired with %d, outside %d..%d", i, j, start, end-1)
			}
			if taken[j] {
				return fmt.Errorf("not a permutation: response row %d is used twice", j)
			}
			taken[j] = true
		}
	}
	return nil
}
