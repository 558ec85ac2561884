package presolve

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework/internal/reach"
	"github.com/ccvmin/ccvmin/internal/base/quota"
)

// farGap is how many times the norm of all smaller responses a response must be, to be looked at as far.
const farGap = 100

// A farSet is responses that no good pairing uses.
type farSet struct {
	rows map[int32]bool // of the problem
	// floor bounds the RSS of the pairings that use one. Some other pairing is better.
	floor float64
}

// findFar looks for responses so far from the others that they can be set aside.
// A code like 1e20 would otherwise set the scale, and all that tells fits apart
// would be lost in its rounding.
//
// Let a pairing with residual f use some of the q largest responses. It also uses
// Pairs − q others, whose norm is at most M. If any so many rows keep ‖w‖ below ρ
// times the norm of their predictions, no prediction exceeds ρ·(M + √f). So the
// smallest of the q is at most that plus √f, which bounds f from below.
func (r *Reduction) findFar(clock *clock) (far farSet) {
	if r.Pairs == 0 || r.Trivial() || r.Partial {
		return far
	}
	norms := make([]float64, r.ResponseRows())
	order := make([]int, len(norms))
	for j := range order {
		order[j], norms[j] = j, floats.Norm(r.Y[j*r.Responses:][:r.Responses], 2)
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(norms[a], norms[b]) })
	below := r.Slack // M, for the responses before order[kept]
	for kept, j := range order {
		if norms[j] > farGap*below && r.canPairWithout(order[kept:]) {
			rho := r.reachOf(r.Pairs-(len(order)-kept), clock)
			root := norms[j]/(2*(rho+1)) - below // the factor of 2 is for rounding
			// The point nearest to the origin fits the other responses no worse than this.
			if root > below+r.limitDistance()/r.scale {
				far = farSet{rows: map[int32]bool{}, floor: r.RSS(root * root)}
				for _, j := range order[kept:] {
					far.rows[r.responseRows[j]] = true
				}
				return far
			}
		}
		below = math.Hypot(below, norms[j])
	}
	return far
}

// canPairWithout reports whether the other responses allow for all the pairs.
func (r *Reduction) canPairWithout(responses []int) bool {
	if len(responses) > r.ResponseRows()-r.Pairs {
		return false
	}
	start := slices.Clone(r.ResponseStart)
	sorted := slices.Sorted(slices.Values(responses))
	for b := range start {
		before, _ := slices.BinarySearch(sorted, start[b])
		start[b] -= before
	}
	return quota.Capacity(r.BlockStart, start) >= r.Pairs
}

// reachOf bounds the norm of a point whose predictions have norm 1 on some so many rows. It may be +Inf.
func (r *Reduction) reachOf(rows int, clock *clock) float64 {
	if rows < r.Rank {
		return math.Inf(1)
	}
	in := *r.Instance
	in.Pairs = rows
	box, _ := reach.Query{Instance: &in, Centre: make([]float64, r.Rank), Radius: 1}.Enclose(clock.spend)
	if box == nil {
		return math.Inf(1)
	}
	return box.Norm()
}

// Floor bounds the RSS of the pairings that the instance lacks, which are all worse than its best.
func (r *Reduction) Floor() float64 {
	if r.far.rows == nil {
		return math.Inf(1)
	}
	return r.far.floor
}
