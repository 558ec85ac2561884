package pairs

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ccvmin/ccvmin/framework/internal/models/limits"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/model"
)

// A divider holds what the cases of one problem share.
type divider struct {
	*presolve.Presolver
	pairs int               // that every pairing makes
	given []limits.Interval // the problem's limits
	// region holds the limits that had to be added. All cases are searched within the same.
	region []limits.Interval

	// farGroups are the far design rows that may be left out, and ordinary is a case without them.
	farGroups [][]int32
	ordinary  *facet
}

// Divide makes one case, unless far design rows may be left out.
func (f *facet) Divide(p *presolve.Presolver) (cases []*presolve.Reduction, err error) {
	d := &divider{Presolver: p, pairs: p.Problem.Pairs, given: presolve.FacetOf[*limits.Facet](f.Reduction).Intervals}
	if f.isAuto() {
		d.pairs = cmp.Or(p.Options.Choice.Pairs, model.AllPairs)
	}
	capacity := selection{}.capacity(p.Blocks)
	if d.pairs > capacity {
		return nil, fmt.Errorf("%d pairs are asked for, but the rows allow at most %d", d.pairs, capacity)
	}
	if d.pairs == model.AllPairs {
		d.pairs = capacity
	}
	d.findFarGroups()
	facets, err := d.byFarRows()
	for _, own := range facets {
		own.choice, own.judge = p.Options.Choice, f.judge
		cases = append(cases, own.Reduction)
	}
	return cases, err
}

// newCase has its rows, but no U or Y yet. Its instance leaves rows out, unless all that are selected have a partner.
func (d *divider) newCase(rows selection, pairs int) *facet {
	r := d.NewCase()
	f := presolve.FacetOf[*facet](r)
	f.selection, f.limits = rows, presolve.FacetOf[*limits.Facet](r)
	for _, added := range d.region {
		f.limits.AddToRegion(added)
	}
	if responseStart := r.GroupRows(rows.apply(d.Blocks)); pairs < max(r.Rows, len(r.ResponseIndex)) {
		r.Pairs, r.ResponseStart = pairs, responseStart
	}
	for _, group := range rows.required {
		members := union(nil, group)
		var own []int32
		for i, row := range r.DesignIndex {
			if members[row] {
				own = append(own, int32(i))
			}
		}
		f.required = append(f.required, own)
	}
	f.limits.Required = f.required
	return f
}

// reduceRows returns a case that has U and Y, but no root yet.
func (d *divider) reduceRows(rows selection, pairs int) (*facet, error) {
	f := d.newCase(rows, pairs)
	return f, d.Reduce(f.Reduction)
}

// reduceCase returns the case of the pairings that keep to a selection, with its root.
func (d *divider) reduceCase(rows selection) (*facet, error) {
	narrower := d.setFarResponsesAside(rows)
	f, err := d.reduceRows(narrower, d.pairs)
	if err != nil {
		return nil, err
	}
	if len(rows.withoutRows) > 0 && rows.required == nil {
		d.ordinary = f // which may lack far responses too
	}
	f.takeSizesFrom(d.ordinary)
	if err := d.Finish(f.Reduction); err != nil {
		return nil, err
	}
	regionGrew := len(f.limits.Added) > len(d.region)
	d.region = f.limits.RegionForAll()
	if regionGrew && len(narrower.withoutResponses) > 0 && !f.Partial { // the reasons for that must hold within it
		return d.reduceCase(rows)
	}
	return f, nil
}

// takeSizesFrom lets a case without far rows, if there is one, give a region its place and size.
func (f *facet) takeSizesFrom(ordinary *facet) {
	if ordinary != nil {
		f.limits.Ordinary = ordinary.limits
	}
}

// lacksRegion reports whether the region has changed since a case was reduced.
func (d *divider) lacksRegion(f *facet) bool {
	return slices.ContainsFunc(d.region, func(i limits.Interval) bool { return !slices.Contains(f.limits.Added, i) })
}
