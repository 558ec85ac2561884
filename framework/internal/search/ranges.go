package search

import (
	"context"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/model"
)

// Ranges returns what a search with a RangeTarget has proven, after Run. The
// boxes that are still open widen the ranges, so those hold whatever the status.
func (e *Engine) Ranges(ctx context.Context) ([]model.Range, model.Status, error) {
	s, unlock := e.lock()
	defer unlock()
	s.eachOpen(func(boxes *contract.Boxes, i int) { s.extremes.Cover(boxes, i) })
	pair := func(ctx context.Context, point []float64) *pairing.Candidate { return s.pair(ctx, point, "") }
	list, contradiction := s.extremes.List(ctx, s.found.Best, pair)
	if contradiction != nil && s.err == nil {
		s.refute(contradiction)
	}
	if s.err != nil {
		return nil, model.StatusFailed, s.err
	}
	status := s.evidence().Shortfall(s.cutoff())
	switch {
	case len(list) == 0:
		status = model.StatusInfeasible
	case status == model.StatusPrecision: // no limit was met
		status = model.StatusComplete
	}
	return list, status, nil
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
