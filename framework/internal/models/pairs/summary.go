package pairs

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/models/pairs/evidence"
	"github.com/ccvmin/ccvmin/framework/internal/summary"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

func (f *facet) Describe(r *model.Result, words *summary.Summary) {
	p := *f.Problem
	pairs := CountOf(r)
	responses := pairs + len(r.LeftOut.Responses)
	sides := fmt.Sprintf("%d, of %d design rows and %d responses", pairs, len(r.Assignment), responses)
	if empty := len(p.Responses[0].Values) - responses; empty > 0 {
		sides += fmt.Sprintf(" (and %d empty)", empty)
	}
	words.Rivals = fmt.Sprintf("no choice of %d pairs", pairs)
	words.TSS = pairedTSS(p, r)
	words.Tables = leftOutTables(p, r)
	words.Curves = evidenceCurves(r)
	words.Rows = slices.Concat([][]string{{"Pairs", sides}}, describeEvidence(r), [][]string{
		{"Design left out", nameRows(r.LeftOut.Rows, plainColumns(p))},
		{"Responses left out", nameRows(r.LeftOut.Responses, p.Responses)},
	})
}

func describeEvidence(r *model.Result) [][]string {
	strength := "none"
	switch {
	case *r.Evidence >= evidence.Strong:
		strength = "strong"
	case *r.Evidence >= evidence.Slight:
		strength = "slight"
	}
	rows := [][]string{{"Evidence", evidence.Spell(*r.Evidence) + " (" + strength + "; the log odds against chance)"}}
	others := slices.DeleteFunc(slices.Clone(r.Counts), func(c model.PairCount) bool { return c.Pairs == CountOf(r) })
	if len(others) > 0 {
		next := slices.MaxFunc(others, byRank)
		rows = append(rows, []string{"Count", fmt.Sprintf("%d is an estimate, and not proven; "+
			"the next best is %d, with %s", CountOf(r), next.Pairs, evidence.Spell(next.Evidence))})
	}
	return rows
}

// evidenceCurves draws the evidence against the count, if that was chosen.
func evidenceCurves(r *model.Result) []summary.Curve {
	if len(r.Counts) == 0 {
		return nil
	}
	curve := summary.Curve{
		Title: "Evidence for each number of pairs", XLabel: "pairs", YLabel: "evidence",
		Caption: "It is the log odds against chance, and is cut off far below zero. " +
			"A count that was not proven may have a better fit, and with it more evidence.",
	}
	lowest := -3 * max(math.Abs(*r.Evidence), evidence.Strong) // or one hopeless count would flatten the rest
	for _, count := range r.Counts {
		curve.X, curve.Y = append(curve.X, float64(count.Pairs)), append(curve.Y, max(count.Evidence, lowest))
	}
	return []summary.Curve{curve}
}

// plainColumns returns the design without the powers that were added to it.
func plainColumns(p model.Problem) []model.Column {
	columns := slices.Clone(p.Design)
	for _, polynomial := range slices.Backward(p.Polynomials) {
		columns = slices.Delete(columns, polynomial.Column+1, polynomial.Column+polynomial.Degree)
	}
	return columns
}

// nameRows names rows by their numbers from 1 and, where there is room, by their values.
func nameRows(rows []int, columns []model.Column) string {
	const mostRows, mostValues = 12, 4
	if len(rows) == 0 {
		return "none"
	}
	var names []string
	for _, row := range rows {
		name := fmt.Sprint(row + 1)
		if len(columns) > 0 && len(rows)*len(columns) <= mostValues {
			name += " (" + valuesAt(row, columns) + ")"
		}
		names = append(names, name)
	}
	return display.Rows(names, mostRows)
}

func valuesAt(row int, columns []model.Column) string {
	var values []string
	for _, c := range columns {
		values = append(values, c.Name+" = "+display.Number(c.Values[row]))
	}
	return strings.Join(values, ", ")
}

// leftOutTables lists, for a report, the rows of each side that have no partner.
func leftOutTables(p model.Problem, r *model.Result) (tables []summary.Table) {
	add := func(title string, rows []int, columns []model.Column) {
		if len(rows) == 0 {
			return
		}
		const most = summary.MostRows
		table := summary.Table{Title: title, Rows: [][]string{{"Row"}}}
		if len(rows) > most {
			table.Note = fmt.Sprintf("These are the first %d of %d. --out writes all.", most, len(rows))
		}
		for _, c := range columns {
			table.Rows[0] = append(table.Rows[0], c.Name)
		}
		for _, row := range rows[:min(len(rows), most)] {
			cells := []string{fmt.Sprint(row + 1)}
			for _, c := range columns {
				cells = append(cells, display.Number(c.Values[row]))
			}
			table.Rows = append(table.Rows, cells)
		}
		tables = append(tables, table)
	}
	add("Design rows left out", r.LeftOut.Rows, plainColumns(p))
	add("Responses left out", r.LeftOut.Responses, p.Responses)
	return tables
}

// pairedTSS is the result's TSS over the responses that were paired.
func pairedTSS(p model.Problem, r *model.Result) (tss float64) {
	for _, response := range p.Responses {
		var paired []float64
		for _, j := range r.Assignment {
			if j != contract.Unpaired {
				paired = append(paired, response.Values[j])
			}
		}
		tss += numeric.TotalSquares(paired, r.Centred)
	}
	return tss
}
