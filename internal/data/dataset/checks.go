package dataset

import (
	"math"
	"regexp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
	"github.com/ccvmin/ccvmin/internal/data/table"
)

// checkContent warns of what is used as data, and probably is none.
func (d *Dataset) checkContent() {
	d.noteSummaryRows()
	for _, t := range d.sides() {
		d.noteNumericHeader(t)
		for _, c := range d.numericColumns(t) {
			noteMissingCode(t, c, d.values[c])
		}
	}
	d.noteCounters()
}

// missingCodes are numbers that surveys, instruments and file formats write in place of a missing value.
var missingCodes = []float64{
	-9, 99, -99, 999, -999, 9999, -9999, 99999, -99999, 999999, -999999, 9999999, -9999999,
	99.9, -99.9, 99.99, -99.99, 999.9, -999.9, 999.99, -999.99, 9999.9, -9999.9, 9999.99, -9999.99, -999.25,
	-888, -8888, -777, -7777, 32767, -32767, -32768, 65535, 2147483647, -2147483648, 1e20, -1e20, 1e30, -1e30,
}

// noteMissingCode warns of such a code that is further from the other values than those are from each other.
func noteMissingCode(t *table.Table, c *table.Column, values []float64) {
	isCode := func(x float64) bool { return slices.Contains(missingCodes, x) }
	given := numeric.WithoutNaN(values)
	for _, code := range []float64{floats.Min(given), floats.Max(given)} {
		if !isCode(code) {
			continue
		}
		rest := slices.DeleteFunc(slices.Clone(given), isCode)
		if len(rest) < 2 || !liesFarOutside(code, rest) {
			continue
		}
		row := slices.Index(values, code)
		t.Notef("missing_code", "%s, column %q: %s lies far from the other values and looks like a code "+
			"for a missing value, but is fitted as a number", t.Place(row), c.Name, t.Text(c, row))
	}
}

func liesFarOutside(x float64, others []float64) bool {
	low, high := floats.Min(others), floats.Max(others)
	return max(low-x, x-high) > high-low
}

// noteNumericHeader warns if a table without a header starts with whole numbers unlike all below, such as years.
func (d *Dataset) noteNumericHeader(t *table.Table) {
	columns := d.numericColumns(t)
	if t.Heading != table.NoHeader || d.spec.Read.Header != "" || t.Rows < 5 || len(columns) == 0 {
		return
	}
	for _, c := range columns {
		first, rest := d.values[c][0], numeric.WithoutNaN(d.values[c][1:])
		if first != math.Round(first) || len(rest) == 0 || !liesFarOutside(first, rest) {
			return
		}
	}
	t.Notef("header", "no header was found, but %s lies far from all others; if it names the columns, "+
		"give --header yes", t.Place(0))
}

var indexName = regexp.MustCompile(`^(?i:index|idx|id|rows?|rownames|level_0|obs|no\.?|nr\.?|#|` +
	`row[_. ]?(id|no|num|number|names)|.+[_. ]id)$`)

// noteCounters warns of the columns that were chosen by default and look like an index.
func (d *Dataset) noteCounters() {
	note := func(t *table.Table, c *table.Column, flag string) {
		t.Notef("index_column", "column %q looks like an index, but is used as a variable; "+
			"choose the columns with %s to leave it out or to confirm it", c.Name, flag)
	}
	if len(d.spec.X) == 0 {
		for _, c := range without(d.x, d.factors) {
			// Elsewhere in a design, even steps are as likely years or doses.
			values := d.values[c]
			leads := c == d.design.Columns[0] && (values[0] == 0 || values[0] == 1)
			if leads && counts(values) || indexName.MatchString(c.Name) {
				note(d.design, c, "--x")
			}
		}
	}
	if len(d.spec.Y) == 0 {
		for _, c := range d.y {
			// An ID is shuffled with the response that it stands beside.
			besideAnother := len(d.y) > 1
			if counts(d.values[c]) || besideAnother && countsOnceSorted(d.values[c]) || indexName.MatchString(c.Name) {
				note(d.responses, c, "--y")
			}
		}
	}
}

// counts reports whether whole numbers go up by one.
func counts(values []float64) bool {
	for i, x := range values {
		if x != math.Round(values[0])+float64(i) {
			return false
		}
	}
	return len(values) > 2
}

func countsOnceSorted(values []float64) bool {
	couldCount := floats.Max(values)-floats.Min(values) == float64(len(values)-1) // which spares most a sort
	return couldCount && counts(slices.Sorted(slices.Values(values)))
}
