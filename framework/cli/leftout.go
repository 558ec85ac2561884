package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
	"github.com/ccvmin/ccvmin/internal/report/page"
)

// rowFacts says which rows were paired, as names and values.
func rowFacts(p framework.Problem, r *framework.Result) [][]string {
	if r.LeftOut == nil {
		rows, moved := 0, 0
		for i, j := range r.Assignment {
			if j == framework.Unpaired { // it was dropped
				continue
			}
			if rows++; i != j {
				moved++
			}
		}
		if r.Moved != nil { // it goes by the places within blocks
			moved = *r.Moved
		}
		return [][]string{{"Rows", fmt.Sprintf("%d, of which %d get another row's response", rows, moved)}}
	}
	pairs := len(r.Assignment) - len(r.LeftOut.Rows)
	responses := pairs + len(r.LeftOut.Responses)
	sides := fmt.Sprintf("%d, of %d design rows and %d responses", pairs, len(r.Assignment), responses)
	if empty := len(p.Responses[0].Values) - responses; empty > 0 {
		sides += fmt.Sprintf(" (and %d empty)", empty)
	}
	return [][]string{
		{"Pairs", sides},
		{"Design left out", listRows(r.LeftOut.Rows, plainColumns(p))},
		{"Responses left out", listRows(r.LeftOut.Responses, p.Responses)},
	}
}

// plainColumns returns the design without the powers that were added to it.
func plainColumns(p framework.Problem) []framework.Column {
	columns := slices.Clone(p.Design)
	for _, polynomial := range slices.Backward(p.Polynomials) {
		columns = slices.Delete(columns, polynomial.Column+1, polynomial.Column+polynomial.Degree)
	}
	return columns
}

// listRows names rows by their numbers from 1 and, where there is room, by their values.
func listRows(rows []int, columns []framework.Column) string {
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

func valuesAt(row int, columns []framework.Column) string {
	var values []string
	for _, c := range columns {
		values = append(values, c.Name+" = "+number(c.Values[row]))
	}
	return strings.Join(values, ", ")
}

// leftOutTables lists, for a report, the rows of each side that have no partner.
func leftOutTables(p framework.Problem, r *framework.Result) (tables []page.Table) {
	add := func(title string, rows []int, columns []framework.Column) {
		if len(rows) == 0 {
			return
		}
		table := page.Table{Title: title, Rows: [][]string{{"Row"}}}
		if len(rows) > mostDots {
			table.Note = fmt.Sprintf("These are the first %d of %d. --out writes all.", mostDots, len(rows))
		}
		for _, c := range columns {
			table.Rows[0] = append(table.Rows[0], c.Name)
		}
		for _, row := range rows[:min(len(rows), mostDots)] {
			cells := []string{fmt.Sprint(row + 1)}
			for _, c := range columns {
				cells = append(cells, number(c.Values[row]))
			}
			table.Rows = append(table.Rows, cells)
		}
		tables = append(tables, table)
	}
	if r.LeftOut != nil {
		add("Design rows left out", r.LeftOut.Rows, plainColumns(p))
		add("Responses left out", r.LeftOut.Responses, p.Responses)
	}
	return tables
}

// pairedTSS is the result's TSS over the responses that were paired.
func pairedTSS(p framework.Problem, r *framework.Result) (tss float64) {
	if r.LeftOut == nil {
		return r.TSS
	}
	for _, response := range p.Responses {
		var paired []float64
		for _, j := range r.Assignment {
			if j != framework.Unpaired {
				paired = append(paired, response.Values[j])
			}
		}
		tss += numeric.TotalSquares(paired, r.Centred)
	}
	return tss
}
