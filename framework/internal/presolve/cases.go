package presolve

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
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
func (p *presolver) findFarGroups() {
	design, responses := selection{}.pairable(p.blocks)
	if p.pairs == len(design) {
		return
	}
	// A tier is how many of a column's gaps lie below a row's value.
	tiers := map[int32]map[int]int{}
	for j := range p.problem.Design {
		const workPerRow = 20
		if !p.clock.spend(workPerRow * len(design)) {
			return
		}
		for _, set := range p.farInColumn(j, design, responses) {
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
		key := p.directionOf(row, tiers[row])
		groups[key] = append(groups[key], row)
	}
	p.farGroups = slices.SortedFunc(maps.Values(groups), slices.Compare)
	if len(groups) > 0 {
		without := selection{withoutRows: union(nil, slices.Concat(p.farGroups...))}
		p.ordinary = p.tryToReduce(without, without.capacity(p.blocks))
	}
}

// tryToReduce is reduceRows for a reduction that only helps with others. It returns nil if there is none.
func (p *presolver) tryToReduce(rows selection, pairs int) *Reduction {
	if pairs < 1 {
		return nil
	}
	r, err := p.reduceRows(rows, pairs)
	if err != nil || r.Partial {
		return nil
	}
	return r
}

// directionOf returns a key that rows share if they are far in the same direction.
func (p *presolver) directionOf(row int32, tiers map[int]int) string {
	if len(tiers) == 1 {
		return fmt.Sprint(tiers)
	}
	values := map[int]float64{}
	for j := range tiers {
		values[j] = p.problem.Design[j].Values[row]
	}
	return fmt.Sprint(values)
}

// farInColumn returns the sets of rows that are far in a column, and that can be left out.
func (p *presolver) farInColumn(j int, design, responses []int32) [][]int32 {
	column := p.problem.Design[j].Values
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
	if len(nonzero) > 0 && p.isLimitedWidely(j, nonzero, responses) {
		sets = append(sets, nonzero)
	}
	return slices.DeleteFunc(sets, func(set []int32) bool {
		return selection{withoutRows: union(nil, set)}.capacity(p.blocks) < p.pairs
	})
}

// isLimitedWidely reports whether the user lets a column predict far more than any response. If it is
// a dummy that can be left out, its fits fill that whole range, as if its rows were far.
func (p *presolver) isLimitedWidely(j int, rows, responses []int32) bool {
	const timesResponses = 1000
	prediction := math.Abs(p.problem.Design[j].Values[rows[0]])
	return slices.ContainsFunc(p.given, func(i interval) bool {
		if i.coefficient != j || !i.closed() {
			return false
		}
		y := p.problem.Responses[i.response].Values
		level := median(y, responses)
		deviations := make([]float64, len(y))
		for _, row := range responses {
			deviations[row] = math.Abs(y[row] - level)
		}
		return (i.upper-i.lower)*prediction > timesResponses*median(deviations, responses)
	})
}

// asOne leaves the problem undivided.
func (p *presolver) asOne() ([]*Reduction, error) { return p.reduceCases([]selection{{}}) }

// byFarRows has a case for each choice of the groups that are paired.
func (p *presolver) byFarRows() ([]*Reduction, error) {
	if len(p.farGroups) == 0 {
		return p.asOne()
	}
	choices := 1 // all groups are left out
	if len(p.farGroups) <= mostGroups {
		choices <<= len(p.farGroups)
	}
	var selections []selection
	for paired := range choices {
		if rows := p.selectGroups(paired); p.allows(rows) {
			selections = append(selections, rows)
		}
	}
	cases, err := p.reduceCases(selections)
	if errors.Is(err, ErrStopped) {
		return nil, err
	}
	// An error may come of a limited column that is dependent without the far rows.
	if err != nil || len(cases) == 0 || p.options.KeepRank && differInRank(cases) {
		p.region = nil
		return p.asOne()
	}
	someFailed := len(cases) < len(selections) && !cases[0].Partial
	if someFailed || len(p.farGroups) > mostGroups {
		p.concede(cases)
	}
	return cases, nil
}

func differInRank(cases []*Reduction) bool {
	spare := len(cases[0].dependences)
	return slices.ContainsFunc(cases, func(r *Reduction) bool { return len(r.dependences) != spare })
}

// selectGroups requires the groups whose bits are set, and leaves out the others.
func (p *presolver) selectGroups(paired int) (rows selection) {
	var leftOut []int32
	for g, group := range p.farGroups {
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
func (p *presolver) allows(rows selection) bool {
	if rows.capacity(p.blocks) < p.pairs {
		return false
	}
	r := &Reduction{Instance: new(contract.Instance), selection: rows}
	r.groupRows(p.blocks, p.pairs)
	return pairing.General{Instance: r.Instance, Required: r.requiredRows()}.First() != nil
}

// reduceCases reduces the selections within one region. It leaves out those with far rows that float64 cannot search.
func (p *presolver) reduceCases(selections []selection) (cases []*Reduction, err error) {
	for _, rows := range selections {
		r, err := p.reduceCase(rows)
		if err != nil && !errors.Is(err, ErrStopped) && len(rows.required) > 0 {
			continue
		}
		if err != nil {
			return nil, err
		}
		cases = append(cases, r)
		if r.Partial {
			cases[0].Partial = true
			return cases[:1], nil
		}
	}
	if slices.ContainsFunc(cases, p.lacksRegion) {
		return p.reduceCases(selections)
	}
	return cases, nil
}

// concede says that some pairings with far rows are in no case.
func (p *presolver) concede(cases []*Reduction) {
	warning := model.Warning{Code: model.WarnFarRows, Message: fmt.Sprintf(
		"design rows lie far from all others (%s). Not all fits that pair them could be searched, "+
			"so nothing is proven. If their values are codes or mistakes, remove those rows",
		listRows(slices.Concat(p.farGroups...)))}
	for _, r := range cases {
		r.Incomplete = true
		r.Warnings = append(r.Warnings, warning)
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

// Models lists the models that any of some cases has.
func Models(cases []*Reduction) (models []contract.Model) {
	for _, r := range cases {
		for _, m := range r.Models() {
			if !slices.Contains(models, m) {
				models = append(models, m)
			}
		}
	}
	return models
}
