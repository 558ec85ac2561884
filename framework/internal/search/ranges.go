package search

import (
	"context"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/ranges"
	"github.com/ccvmin/ccvmin/framework/model"
)

// Ranges returns what a search with RangeTargets has proven, after Run. The
// boxes that are still open widen the ranges, so those hold whatever the status.
func (r *Relay) Ranges(ctx context.Context) (all []model.Range, status model.Status, err error) {
	status = model.StatusComplete
	for _, e := range r.engines {
		list, shortfall, err := e.ranges(ctx)
		if err != nil {
			return nil, model.StatusFailed, err
		}
		all = ranges.Union(all, list)
		if len(list) > 0 && shortfall != model.StatusPrecision { // a limit was met
			status = shortfall
		}
	}
	if len(all) == 0 {
		status = model.StatusInfeasible
	}
	return all, status, nil
}

// ranges returns those of one case, and why not all its boxes were excluded.
func (e *engine) ranges(ctx context.Context) ([]model.Range, model.Status, error) {
	s, unlock := e.lock()
	defer unlock()
	s.eachOpen(func(boxes *contract.Boxes, i int) { s.extremes.Cover(boxes, i) })
	pair := func(ctx context.Context, point []float64) *pairing.Candidate { return s.pair(ctx, point, "") }
	list, contradiction := s.extremes.List(ctx, s.found.Best, pair)
	if contradiction != nil && s.err == nil {
		s.refute(contradiction)
	}
	return list, s.evidence().Shortfall(s.cutoff()), s.err
}

// closeEnclosed takes out the children that cannot widen the ranges, and widens
// the ranges by those that are split no further.
func (r *taskRun) closeEnclosed(children *contract.Children) {
	t := r.task
	small := r.params.rangeTarget.SmallBox(t.best.Residual)
	boxlist.Keep(children, func(i int) bool {
		if t.extremes.Encloses(&children.Boxes, i) {
			return false
		}
		deep := r.atDepthLimit(children.Info[i])
		if !deep && children.Centre(i, r.centre) > small {
			return true
		}
		t.extremes.Cover(&children.Boxes, i)
		if deep {
			t.unresolved.DepthLimit = 0 // below any cutoff, so that the status names the limit
		}
		return false
	})
}
