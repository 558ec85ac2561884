package dataset

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
	"github.com/ccvmin/ccvmin/internal/data/table"
)

// noteSummaryRows warns of a row of totals or means.
func (d *Dataset) noteSummaryRows() {
	rows := map[*table.Table]int{}
	inEveryTable := true // that has numbers
	for _, t := range d.sides() {
		if row, found := d.summaryRow(t); found {
			rows[t] = row
		} else if len(d.numericColumns(t)) > 0 {
			inEveryTable = false
		}
	}
	// One column may well add up by chance. But the files have as many rows, so
	// a real total in one comes with a total in the other.
	for t, row := range rows {
		if inEveryTable || t.SummaryWord(row) != "" {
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
	// A word in more than a third of the rows is a label.
	if len(called) > 0 && 3*len(called) <= t.Rows {
		return called[0], true
	}
	const fewestRows = 4
	columns := d.numericColumns(t)
	if t.Rows < fewestRows || len(columns) == 0 {
		return 0, false
	}
	last := t.Rows - 1
	if d.summarises(columns, last, 0, last) {
		return last, true
	}
	return 0, d.summarises(columns, 0, 1, t.Rows)
}

// summarises reports whether a row has every column's total, or every column's mean, of the rows in [from, to).
func (d *Dataset) summarises(columns []*table.Column, row, from, to int) bool {
	totals, means := true, true
	for _, c := range columns {
		values := d.values[c]
		others := numeric.WithoutNaN(values[from:to])
		totals = totals && isTotal(values[row], others)
		means = means && isMean(values[row], others)
	}
	return totals || means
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
