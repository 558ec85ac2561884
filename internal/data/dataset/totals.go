package dataset

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ccvmin/ccvmin/internal/data/table"
)

// noteSummaryRows warns of a row of totals or means.
func (d *Dataset) noteSummaryRows() {
	// The files have as many rows, so a total in one needs a total in the other.
	// Without a word for it, one column alone may well add up by chance.
	rows := make([]int, len(d.tables))
	everywhere := true
	for k, t := range d.tables {
		var found bool
		if rows[k], found = d.summaryRow(t); !found {
			rows[k] = -1
			everywhere = everywhere && len(d.numericColumns(t)) == 0
		}
	}
	for k, t := range d.tables {
		if row := rows[k]; row >= 0 && (everywhere || t.SummaryWord(row) != "") {
			t.Notef("totals_row", "%s looks like a row of totals or means, but is fitted as data; "+
				"if it is one, delete it", t.Place(row))
		}
	}
}

// summaryRow returns a row that is called a total or a mean, or else the first or last if it is one.
func (d *Dataset) summaryRow(t *table.Table) (row int, found bool) {
	var called []int
	for i := range t.Rows {
		if t.SummaryWord(i) != "" {
			called = append(called, i)
		}
	}
	// A word that is in most rows is a label.
	if len(called) > 0 && 3*len(called) <= t.Rows {
		return called[0], true
	}
	const fewestRows = 4
	columns := d.numericColumns(t)
	if t.Rows < fewestRows || len(columns) == 0 {
		return 0, false
	}
	for _, row := range []int{t.Rows - 1, 0} {
		for _, is := range []func(x float64, others []float64) bool{isTotal, isMean} {
			differs := func(c *table.Column) bool {
				values := d.values[c]
				if row == 0 {
					return !is(values[0], values[1:])
				}
				return !is(values[row], values[:row])
			}
			if !slices.ContainsFunc(columns, differs) {
				return row, true
			}
		}
	}
	return 0, false
}

// Cells are rounded for show, so a total or a mean agrees only to this share of their spread.
const shownPrecision = 2e-3

func isTotal(x float64, others []float64) bool {
	return math.Abs(x-floats.Sum(others)) <= shownPrecision*floats.Norm(others, 2)
}

func isMean(x float64, others []float64) bool {
	mean, spread := stat.MeanStdDev(others, nil)
	return math.Abs(x-mean) <= shownPrecision*spread
}
