package worker

import (
	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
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
	if r.params.RangeTarget != nil {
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
			r.task.Unresolved.DepthLimit = min(r.task.Unresolved.DepthLimit, info.Lower)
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
	limit := r.params.Search.DepthLimit
	return limit > 0 && int(info.Depth) >= limit
}

// settle pairs the rows for r.centre, the centre of a small box, and reports
// whether the box is done with: excluded, or too small to gain from splitting.
func (r *taskRun) settle(info contract.Info, squaredRadius float64) bool {
	leastCost, cost := r.tryExactly(r.centre)
	if r.err != nil {
		return false
	}
	leaf := &r.leaf
	*leaf = presolve.Leaf{Centre: r.centre, SquaredRadius: squaredRadius, Cost: cost, Lower: info.Lower, Try: leaf.Try}
	leaf.Tiny = r.tiny() // the best fit may just have changed
	if r.enveloped {
		leaf.Lower = max(leaf.Lower, r.params.Reduction.EnvelopeBound(leastCost, r.centre, squaredRadius))
	}
	for _, thread := range r.models {
		if thread.Settle != nil && leaf.Lower < r.cutoff() {
			thread.Settle(leaf)
		}
	}
	if r.err != nil {
		return false
	}
	if leaf.Lower >= r.cutoff() {
		return true
	}
	// Splitting gains at most the squared radius, and never what the assigner
	// leaves unproven.
	if squaredRadius > max(leaf.Tiny, (cost-leastCost)/4) {
		return false
	}
	r.task.Unresolved.Precision = min(r.task.Unresolved.Precision, leaf.Lower)
	return true
}

// tiny is the squared radius below which splitting gains less than rounding takes.
func (r *taskRun) tiny() float64 {
	criterion, best := r.params.Criterion, r.params.ToBeat(r.task.Best)
	return leafShare * max(criterion.Tolerance(best), criterion.Resolution(best))
}

// closeEnclosed takes out the children that cannot widen the ranges, and widens
// the ranges by those that are split no further.
func (r *taskRun) closeEnclosed(children *contract.Children) {
	t := r.task
	small := r.params.RangeTarget.SmallBox(t.Best.Residual)
	boxlist.Keep(children, func(i int) bool {
		if t.Extremes.Encloses(&children.Boxes, i) {
			return false
		}
		deep := r.atDepthLimit(children.Info[i])
		if !deep && children.Centre(i, r.centre) > small {
			return true
		}
		t.Extremes.Cover(&children.Boxes, i)
		if deep {
			t.Unresolved.DepthLimit = 0 // below any cutoff, so that the status names the limit
		}
		return false
	})
}
