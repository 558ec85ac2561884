package search

import (
	"context"

	"github.com/ccvmin/ccvmin/framework/contract"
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
	e.mutex.Lock()
	defer e.mutex.Unlock()
	e.eachOpen(func(boxes *contract.Boxes, i int) { e.record.extremes.Cover(boxes, i) })
	if e.countLists() > 0 {
		e.record.extremes.Cover(e.pile.root, 0)
	}
	pair := func(ctx context.Context, point []float64) *pairing.Candidate { return e.pair(ctx, point, "") }
	list, contradiction := e.record.extremes.List(ctx, e.record.Best, pair)
	if contradiction != nil && e.record.err == nil {
		e.refute(contradiction)
	}
	return list, e.evidence().Shortfall(e.record.Cutoff()), e.record.err
}
