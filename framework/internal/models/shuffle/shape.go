package shuffle

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/kernel"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
	"github.com/ccvmin/ccvmin/internal/base/slabs"
)

// Sorting makes any two columns of similar shape fit. To see how well, the design
// rows and the responses of each block are drawn again, independently and with
// replacement. That keeps their shapes and destroys any pairing.

const (
	shapeTrials, shapeSteps = 19, 8
	// trialWork bounds the multiplications of a trial's fit, so that all trials take some tens of milliseconds.
	trialWork     = 1_000_000
	mostShapeRows = 2000
)

// shapesExplain reports whether most trials come near a fit's residual. It is false
// where it cannot tell: with several responses, or too many columns. Its random
// numbers have a fixed seed, so that the answer depends only on the data.
func (s facet) shapesExplain(fit *pairing.Candidate) bool {
	const leastRowsPerColumn = 10 // in a sample
	in := s.Instance
	rows := min(in.Rows, mostShapeRows, trialWork/(in.Rank*in.Rank))
	tooWide := rows < min(in.Rows, leastRowsPerColumn*in.Rank)
	nothingMoves := len(in.BlockStart)-1 == in.Rows
	if in.Responses > 1 || tooWide || nothingMoves {
		return false
	}
	// What drawing adds to an RSS hardly depends on the number of rows. The fit's own part is in proportion.
	near := fit.Residual * (nearFactor(in.BlockStart) - 1 + float64(rows)/float64(in.Rows))
	rng := rand.New(rand.NewPCG(1, 2))
	var nearBy, far int
	for 2*max(nearBy, far) < shapeTrials {
		if newTrial(in, s.LacksConstant(), rows, rng).descend(fit.Point, near) < near {
			nearBy++
		} else {
			far++
		}
	}
	return nearBy > far
}

// nearFactor returns the multiple of the fit's RSS that unrelated columns stay
// below: 10 without blocks. Chance evens out over the blocks, so it falls with their number.
func nearFactor(blockStart []int) float64 {
	const withManyBlocks, withOne = 1.5, 10
	rows := float64(blockStart[len(blockStart)-1])
	concentration := 0.0 // 1/B for B equal blocks
	for b, end := range blockStart[1:] {
		share := float64(end-blockStart[b]) / rows
		concentration += share * share
	}
	return withManyBlocks + (withOne-withManyBlocks)*math.Sqrt(concentration)
}

// A trial is a problem of redrawn rows.
type trial struct {
	width      int       // of u; the last column is the constant, if there is one
	u, y       []float64 // by rows
	blockStart []int
	limits     []slabs.Slab
}

// newTrial draws about so many rows, and from each block its share of them.
func newTrial(in *contract.Instance, withConstant bool, rows int, rng *rand.Rand) *trial {
	t := &trial{width: in.Rank, blockStart: []int{0}}
	var constant []float64
	if withConstant {
		constant = []float64{1 / math.Sqrt(float64(in.Rows))}
		t.width++
	}
	for b, end := range in.BlockStart[1:] {
		first := in.BlockStart[b]
		for range end*rows/in.Rows - first*rows/in.Rows {
			row := first + rng.IntN(end-first)
			t.u = append(append(t.u, in.U[row*in.Rank:][:in.Rank]...), constant...)
			t.y = append(t.y, in.Y[first+rng.IntN(end-first)])
		}
		t.blockStart = append(t.blockStart, len(t.y))
	}
	t.blockStart = slices.Compact(t.blockStart)
	for _, limit := range in.Limits {
		t.limits = append(t.limits, slabs.Slab{Normal: t.widened(limit.Normal), Low: limit.Low, High: limit.High})
	}
	return t
}

// widened gives a vector of the instance a zero for the constant.
func (t *trial) widened(vector []float64) []float64 {
	wide := make([]float64, t.width)
	copy(wide, vector)
	return wide
}

// descend runs alternating minimisation from a point, and returns the RSS. It stops early below enough.
func (t *trial) descend(start []float64, enough float64) (rss float64) {
	w := t.widened(start)
	q := slabs.Quadratic{Gram: make([]float64, t.width*t.width), Descent: make([]float64, t.width)}
	for u := range slices.Chunk(t.u, t.width) {
		for k, value := range u {
			numeric.AddScaled(q.Gram[k*t.width:][:t.width], value, u)
		}
	}
	in := &contract.Instance{Rows: len(t.y), Rank: t.width, Responses: 1, U: t.u, Y: t.y, BlockStart: t.blockStart}
	matcher := (&contract.Setup{Instance: in, Kernel: kernel.Go}).NewMatcher()
	// These columns are not orthonormal. So a step leaves UᵀΠy in w, and the fit has to be solved for.
	fit := slices.Clone(w)
	_, _ = matcher.DescendUntil(context.Background(), w, shapeSteps+1, func(cost float64) bool { // a sort cannot fail
		for k := range w {
			q.Descent[k] = w[k] - numeric.Dot(q.Gram[k*t.width:][:t.width], fit)
		}
		q.Minimise(t.limits, fit)
		copy(w, fit)
		rss = cost
		return rss < enough
	})
	return rss
}
