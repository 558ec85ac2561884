package search

import (
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/framework/internal/verdict"
)

// A box is too small to split once its squared radius is this share of the gap
// that the search aims for.
const leafShare = 1.0 / 64

// closeLeaves takes out the children that must not be split again: those that
// a new incumbent excludes, those at the depth limit, and those so small that
// their centre settles them.
func (r *taskRun) closeLeaves(children *contract.Children) {
	if r.err != nil {
		return
	}
	if r.params.rangeTarget != nil {
		r.closeEnclosed(children)
		return
	}
	cutoff := r.cutoff()
	// Below the absolute gap a bound or an assigner may be too coarse ever to
	// exclude a box, so from there on each one is looked at.
	small := max(r.tiny(), leafShare*verdict.AbsoluteGap)
	boxlist.Keep(children, func(i int) bool {
		info := children.Info[i]
		if info.Lower >= cutoff {
			return false
		}
		if r.atDepthLimit(info) {
			r.task.unresolved.DepthLimit = min(r.task.unresolved.DepthLimit, info.Lower)
			return false
		}
		// One edge is enough to tell that most boxes are not small.
		lo, hi := children.Box(i)
		if edge := hi[0] - lo[0]; edge*edge > 4*small || r.err != nil {
			return true
		}
		squaredRadius := children.Centre(i, r.centre)
		return squaredRadius > small || !r.settle(info, squaredRadius)
	})
}

func (r *taskRun) atDepthLimit(info contract.Info) bool {
	limit := r.params.config.Search.DepthLimit
	return limit > 0 && int(info.Depth) >= limit
}

// settle pairs the rows for r.centre, the centre of a small box, and reports
// whether the box is done with: excluded, or too small to gain from splitting.
func (r *taskRun) settle(info contract.Info, squaredRadius float64) bool {
	leastCost, cost := r.try(r.centre, "tree")
	if r.err != nil {
		return false
	}
	lower := max(info.Lower, r.params.reduction.EnvelopeBound(leastCost, r.centre, squaredRadius))
	tiny := r.tiny() // the best fit may just have changed
	if lower < r.cutoff() && r.params.reduction.MeetsLimit(r.centre, squaredRadius) {
		onFaces := r.boundOnFaces(squaredRadius)
		lower = max(lower, onFaces)
		if math.IsInf(onFaces, -1) { // the weaker bound loses twice the radius times the distance
			tiny = max(tiny*min(1, tiny/cost), r.params.reduction.Slack*r.params.reduction.Slack)
		}
	}
	if r.err != nil {
		return false
	}
	if lower >= r.cutoff() {
		return true
	}
	// Splitting gains at most the squared radius, and never what the assigner
	// leaves unproven.
	if squaredRadius > max(tiny, (cost-leastCost)/4) {
		return false
	}
	r.task.unresolved.Precision = min(r.task.unresolved.Precision, lower)
	return true
}

// boundOnFaces tries the anchors of a box around r.centre that meets limits, and returns
// their bound. That is −Inf if there are too many.
func (r *taskRun) boundOnFaces(squaredRadius float64) float64 {
	anchors, ok := r.faces.AppendAnchors(r.anchors[:0], r.centre, squaredRadius)
	if !ok {
		return math.Inf(-1)
	}
	r.anchors = anchors
	lower := math.Inf(1)
	for anchor := range slices.Chunk(anchors, len(r.centre)) {
		leastCost, _ := r.try(anchor, "tree")
		if r.err != nil {
			break
		}
		lower = min(lower, r.faces.Bound(leastCost, anchor, squaredRadius))
	}
	return lower
}

// tiny is the squared radius below which splitting gains less than rounding takes.
func (r *taskRun) tiny() float64 {
	criterion, best := r.params.criterion, r.params.toBeat(r.task.best)
	return leafShare * max(criterion.Tolerance(best), criterion.Resolution(best))
}
