package framework

import "context"

// A box is too small to split once its squared radius is this share of the gap
// that the search aims for.
const leafShare = 1.0 / 64

// closeLeaves takes out the children that must not be split again: those at
// the depth limit, and those so small that their centre settles them.
func (w *worker) closeLeaves(ctx context.Context, t *task) (err error) {
	children, cutoff := &w.children, w.cutoff(t.best)
	// Below the absolute gap a bound or an assigner may be too coarse ever to
	// exclude a box, so from there on each one is looked at.
	small := max(w.tiny(t.best), leafShare*absoluteGap)
	children.keep(func(i int) bool {
		info := children.Info[i]
		if info.Lower >= cutoff {
			return false
		}
		if limit := w.search.DepthLimit; limit > 0 && int(info.Depth) >= limit {
			t.dropped.deep = min(t.dropped.deep, info.Lower)
			return false
		}
		if lo, hi := children.Box(i); (hi[0]-lo[0])*(hi[0]-lo[0]) > 4*small || err != nil {
			return true
		}
		squaredRadius := children.Centre(i, w.centre)
		if squaredRadius > small {
			return true
		}
		var settled bool
		settled, err = w.settle(ctx, t, info, squaredRadius)
		return !settled
	})
	return err
}

// settle pairs the rows for w.centre, the centre of a small box, and reports
// whether the box is done with: excluded, or too small to gain from splitting.
func (w *worker) settle(ctx context.Context, t *task, info Info, squaredRadius float64) (bool, error) {
	leastCost, cost, err := w.try(ctx, t, w.centre, "tree")
	if err != nil {
		return false, err
	}
	lower := max(info.Lower, w.EnvelopeBound(leastCost, w.centre, squaredRadius))
	if lower >= w.cutoff(t.best) {
		return true, nil
	}
	// Splitting gains at most the squared radius, and never what the assigner
	// leaves unproven. The best fit may just have changed, and tiny with it.
	if squaredRadius > max(w.tiny(t.best), (cost-leastCost)/4) {
		return false, nil
	}
	t.dropped.tiny = min(t.dropped.tiny, lower)
	return true, nil
}

// tiny is the squared radius below which splitting gains less than rounding takes.
func (p *plan) tiny(best *candidate) float64 {
	return leafShare * max(p.tolerance(best.residual), p.resolution(best.residual))
}
