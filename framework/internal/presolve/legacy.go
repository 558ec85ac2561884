package presolve

import (
	"context"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// The revisions of the proofs. The first release claimed more than it had
// proven, which is corrected each time that one of its checkpoints is read.
const (
	firstRevision   = 0
	presentRevision = 1
)

// markLegacy allows for the first release's basis, which could miss the span of
// nearly dependent columns.
func (r *Reduction) markLegacy() {
	r.Legacy = true
	r.drift = max(0, r.distanceFromSpan()-r.Slack)
}

// distanceFromSpan bounds how much better the design can fit a response of norm
// 1 than U does: it is how far a fresh basis lies outside the span of U.
func (r *Reduction) distanceFromSpan() float64 {
	fresh := newBasis(r.workingColumns(), r.Problem.Intercept, NewClock(context.Background()))
	var stored [][]float64
	if r.Centred() {
		stored = append(stored, slices.Repeat([]float64{1 / math.Sqrt(float64(r.Rows))}, r.Rows))
	}
	for j := range r.Rank {
		stored = append(stored, numeric.Column(r.U, r.Rank, j))
	}
	square := 0.0
	for _, v := range fresh.vectors {
		for _, q := range stored {
			numeric.AddScaled(v, -numeric.PreciseDot(q, v), q)
		}
		square += numeric.Dot(v, v)
	}
	return math.Sqrt(square)
}
