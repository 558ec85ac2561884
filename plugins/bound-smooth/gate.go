package smooth

import (
	"math"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/kernel"
)

// A gate picks the boxes for which the test is likely to pay. It judges by a
// box's Guess, the fit at its parent's centre, and keeps no state. Passing over
// a box is always safe.
type gate struct {
	always bool
	// A box must be this much larger, in squared radius, than the envelope can exclude.
	leastExcess float64
	leastBoxes  int
}

const (
	// Beyond this radius the remainder terms swamp every test function.
	largestRadius = 0.6
	// The allowance leaves nothing to work with unless the fit is this many times
	// worse than the cutoff.
	leastMisfit = 2.5
)

func newGate(in *framework.Instance, isa kernel.ISA, always bool) gate {
	// The test costs this many envelope nodes, and the vector program costs the
	// same for one box as for a full load.
	cost, leastBoxes := 2.0, 4
	if isa == kernel.Go {
		cost, leastBoxes = 12, 1
	}
	// The test ignores blocks, so with small ones the envelope is far stronger.
	if blocks := len(in.BlockStart) - 1; blocks > 3 {
		cost = math.Inf(1)
	}
	// To cover a box, the envelope needs (ratio of radii)^(rank−1) smaller ones.
	return gate{always, math.Pow(cost, 2/float64(max(1, in.Rank-1))), leastBoxes}
}

func (g gate) admits(squaredRadius, guess, cutoff float64) bool {
	if g.always || squaredRadius > largestRadius*largestRadius {
		return g.always
	}
	return math.IsInf(guess, 1) || guess > leastMisfit*cutoff && squaredRadius > g.leastExcess*(guess-cutoff)
}

// worthAPass reports whether enough of a batch was admitted.
func (g gate) worthAPass(admitted, all int) bool { return admitted >= min(g.leastBoxes, all) }
