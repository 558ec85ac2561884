package table

import (
	"math"
	"slices"
)

// This file serves Options.Gaps: the two sides differ in length, and responses may be empty.

// addEmptyRows adds a row for each blank line before a record that may be an empty response.
func (t *Table) addEmptyRows(r *record) error {
	// Among several columns, a line without delimiters only spaces the rows out.
	count := r.blanks.delimited
	if t.layout.width == 1 {
		count = r.blanks.lines
	}
	// Above the data, blank lines count only under a header, or if a text starts with them.
	linesBefore := r.line - r.blanks.lines - 1
	opensText := t.delimiter != 0 && linesBefore == t.options.Skip && !r.comment
	if t.Rows == 0 && t.Heading != FromHeader && !opensText {
		return nil
	}
	empty := record{cells: make([]span, len(t.Columns))}
	if r.stored != nil {
		empty.stored = slices.Clone(r.stored)
		clear(empty.stored)
	}
	for empty.line = r.line - count; empty.line < r.line; empty.line++ {
		if err := t.addRow(&empty); err != nil {
			return err
		}
	}
	return nil
}

// Holds reports whether a row has a value in any of some columns.
func (t *Table) Holds(columns []*Column, row int) bool {
	return slices.ContainsFunc(columns, func(c *Column) bool { return !IsMissing(t.Text(c, row)) })
}

// Until returns the table without the rows at its end in which some columns are
// all empty, as they are beside a longer list. It shares the columns, and has notes of its own.
func (t *Table) Until(columns []*Column) *Table {
	rows := t.Rows
	for len(columns) > 0 && rows > 0 && !t.Holds(columns, rows-1) {
		rows--
	}
	if rows == t.Rows || rows == 0 {
		return t
	}
	head := *t
	head.Rows = rows
	head.Notes = nil
	return &head
}

// padTo lengthens an array with rows of NaN.
func (a array) padTo(rows int) array {
	padded := array{rows: rows, columns: a.columns, values: slices.Repeat([]float64{math.NaN()}, rows*a.columns)}
	for j := range a.columns {
		copy(padded.values[j*rows:], a.values[j*a.rows:][:a.rows])
	}
	return padded
}
