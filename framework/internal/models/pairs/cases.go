package pairs

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/internal/models/limits"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/display"
)

// This file divides a problem whose far design rows may be left out.
//
// In a basis for all rows, a far row takes nearly all of one direction. The fits
// that leave it out then lie far along that direction, where boxes must be as
// fine as ever, and no tree ends. But the row is either left out or paired. The
// first case gets a basis without it, and the second a root near the origin.

const (
	// farRowGap is how many times the norm of a column's smaller values a value must be, for its row to be far.
	farRowGap = 20
	// mostGroups keeps the cases, which double with each group, to 64.
	mostGroups = 6
)

// findFarGroups sets farGroups. The rows of a group are far in the same
// direction, so any one of them holds the fit there.
func (d *divider) findFarGroups() {
	design, responses := selection{}.pairable(d.Blocks)
	if d.pairs == len(design) {
		return
	}
	// A tier is how many of a column's gaps lie below a row's value.
	tiers := map[int32]map[int]int{}
	for j := range d.Problem.Design {
		const workPerRow = 20
		if !d.Clock.Spend(workPerRow * len(design)) {
			return
		}
		for _, set := range d.farInColumn(j, design, responses) {
			for _, row := range set {
				if tiers[row] == nil {
					tiers[row] = map[int]int{}
				}
				tiers[row][j]++
			}
		}
	}
	groups := map[string][]int32{}
	for _, row := range slices.Sorted(maps.Keys(tiers)) {
		key := d.directionOf(row, tiers[row])
		groups[key] = append(groups[key], row)
	}
	d.farGroups = slices.SortedFunc(maps.Values(groups), slices.Compare)
	if len(groups) > 0 {
		without := selection{withoutRows: union(nil, slices.Concat(d.farGroups...))}
		d.ordinary = d.tryToReduce(without, without.capacity(d.Blocks))
	}
}

// tryToReduce is reduceRows for a reduction that only helps with others. It returns nil if there is none.
func (d *divider) tryToReduce(rows selection, pairs int) *facet {
	if pairs < 1 {
		return nil
	}
	f, err := d.reduceRows(rows, pairs)
	if err != nil || f.Partial {
		return nil
	}
	return f
}

// directionOf returns a key that rows share if they are far in the same direction.
func (d *divider) directionOf(row int32, tiers map[int]int) string {
	if len(tiers) == 1 {
		return fmt.Sprint(tiers)
	}
	values := map[int]float64{}
	for j := range tiers {
		values[j] = d.Problem.Design[j].Values[row]
	}
	return fmt.Sprint(values)
}

// farInColumn returns the sets of rows that are far in a column, and that can be left out.
func (d *divider) farInColumn(j int, design, responses []int32) [][]int32 {
	column := d.Problem.Design[j].Values
	level := median(column, design)
	var sized []sizedRow
	var nonzero []int32
	for _, row := range design {
		sized = append(sized, sizedRow{row, math.Abs(column[row] - level)})
		if column[row] != 0 {
			nonzero = append(nonzero, row)
		}
	}
	sets := farSets(sized, farRowGap, (len(design)+1)/2)
	if len(nonzero) > 0 && d.isLimitedWidely(j, nonzero, responses) {
		sets = append(sets, nonzero)
	}
	return slices.DeleteFunc(sets, func(set []int32) bool {
		return selection{withoutRows: union(nil, set)}.capacity(d.Blocks) < d.pairs
	})
}

// isLimitedWidely reports whether the user lets a column predict far more than any response. If it is
// a dummy that can be left out, its fits fill that whole range, as if its rows were far.
func (d *divider) isLimitedWidely(j int, rows, responses []int32) bool {
	const timesResponses = 1000
	prediction := math.Abs(d.Problem.Design[j].Values[rows[0]])
	return slices.ContainsFunc(d.given, func(i limits.Interval) bool {
		if i.Coefficient != j || !i.Closed() {
			return false
		}
		y := d.Problem.Responses[i.Response].Values
		level := median(y, responses)
		deviations := make([]float64, len(y))
		for _, row := range responses {
			deviations[row] = math.Abs(y[row] - level)
		}
		return (i.Upper-i.Lower)*prediction > timesResponses*median(deviations, responses)
	})
}

// asOne leaves the problem undivided.
func (d *divider) asOne() ([]*facet, error) { return d.reduceCases([]selection{{}}) }

// byFarRows has a case for each choice of the groups that are paired.
func (d *divider) byFarRows() ([]*facet, error) {
	if len(d.farGroups) == 0 || d.Options.Undivided {
		return d.asOne()
	}
	choices := 1 // all groups are left out
	if len(d.farGroups) <= mostGroups {
		choices <<= len(d.farGroups)
	}
	var selections []selection
	for paired := range choices {
		if rows := d.selectGroups(paired); d.allows(rows) {
			selections = append(selections, rows)
		}
	}
	cases, err := d.reduceCases(selections)
	if errors.Is(err, presolve.ErrStopped) {
		return nil, err
	}
	// An error may come of a limited column that is dependent without the far rows.
	if err != nil || len(cases) == 0 || d.Options.KeepRank && differInRank(cases) {
		d.region = nil
		return d.asOne()
	}
	someFailed := len(cases) < len(selections) && !cases[0].Partial
	if someFailed || len(d.farGroups) > mostGroups {
		d.concede(cases)
	}
	return cases, nil
}

func differInRank(cases []*facet) bool {
	spare := len(cases[0].Slides)
	return slices.ContainsFunc(cases, func(f *facet) bool { return len(f.Slides) != spare })
}

// selectGroups requires the groups whose bits are set, and leaves out the others.
func (d *divider) selectGroups(paired int) (rows selection) {
	var leftOut []int32
	for g, group := range d.farGroups {
		if paired>>g&1 == 1 {
			rows.required = append(rows.required, group)
		} else {
			leftOut = append(leftOut, group...)
		}
	}
	rows.withoutRows = union(nil, leftOut)
	return rows
}

// allows reports whether some pairing keeps to a selection.
func (d *divider) allows(rows selection) bool {
	if rows.capacity(d.Blocks) < d.pairs {
		return false
	}
	return d.newCase(rows, d.pairs).First() != nil
}

// reduceCases reduces the selections within one region. It leaves out those with far rows that float64 cannot search.
func (d *divider) reduceCases(selections []selection) (cases []*facet, err error) {
	for _, rows := range selections {
		f, err := d.reduceCase(rows)
		if err != nil && !errors.Is(err, presolve.ErrStopped) && len(rows.required) > 0 {
			continue
		}
		if err != nil {
			return nil, err
		}
		cases = append(cases, f)
		if f.Partial {
			cases[0].Partial = true
			return cases[:1], nil
		}
	}
	if slices.ContainsFunc(cases, d.lacksRegion) {
		return d.reduceCases(selections)
	}
	return cases, nil
}

// concede says that some pairings with far rows are in no case.
func (d *divider) concede(cases []*facet) {
	warning := model.Warning{Code: model.WarnFarRows, Message: fmt.Sprintf(
		"design rows lie far from all others (%s). Not all fits that pair them could be searched, "+
			"so nothing is proven. If their values are codes or mistakes, remove those rows",
		listRows(slices.Concat(d.farGroups...)))}
	for _, f := range cases {
		f.Incomplete = true
		f.Warnings = append(f.Warnings, warning)
	}
}

// listRows numbers some rows from 1.
func listRows(rows []int32) string {
	const most = 8
	var numbers []string
	for _, row := range slices.Sorted(slices.Values(rows)) {
		numbers = append(numbers, fmt.Sprint(row+1))
	}
	return display.Rows(numbers, most)
}
