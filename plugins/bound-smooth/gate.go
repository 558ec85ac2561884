package smooth

import (
	"math"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/fit"
	"github.com/ccvmin/ccvmin/framework/kernel"
)

// A gate picks the boxes for which the test is likely to pay. It judges by a
// box's Guess, the fit at its parent's centre, and keeps no state. Passing over
// a box is always safe.
type gate struct {
	always bool // every box is admitted
	// A box must be this much larger, in squared radius, than the envelope can exclude.
	leastExcess float64
	// A pass is not worth it for fewer boxes than this.
	leastBoxes int
}

const (
	// Beyond this radius the remainder terms swamp every test function.
	largestRadius = 1.0
	// The allowance leaves nothing to work with unless the fit is this many times
	// worse than the cutoff.
	leastMisfit = 3

	// The test costs this many envelope nodes, in vector lanes and in plain Go.
	vectorCost, plainCost = 3.0, 12.0
	// The vector program costs the same for one box as for a full load.
	leastVectorBoxes = 4
)

func newGate(in *contract.Instance, isa kernel.ISA, always bool) gate {
	cost, leastBoxes := vectorCost, leastVectorBoxes
	if isa == kernel.Go {
		cost, leastBoxes = plainCost, 1
	}
	if !fit.FewBlocks(in) { // the test ignores them, so the envelope is far stronger
		cost = math.Inf(1)
	}
	// To cover a box, the envelope needs (ratio of radii)^(rank−1) smaller ones.
	leastExcess := math.Pow(cost, 2/float64(max(1, in.Rank-1)))
	return gate{always: always, leastExcess: leastExcess, leastBoxes: leastBoxes}
}

func (g gate) admits(squaredRadius, guess, cutoff float64) bool {
	switch {
	case g.always:
		return true
	case squaredRadius > largestRadius*largestRadius:
		return false
	case math.IsInf(guess, 1): // nothing is known of it yet
		return true
	}
	return guess > leastMisfit*cutoff && squaredRadius > g.leastExcess*(guess-cutoff)
}

// worthAPass reports whether enough of a batch was admitted.
func (g gate) worthAPass(admitted, all int) bool { return admitted >= min(g.leastBoxes, all) }
