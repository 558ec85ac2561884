package table

import (
	"slices"

	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/data/xlsx"
)

// This file serves the workbooks in which the user sees something other than the cells.

func (t *Table) noteHiddenRows() {
	const mostNamed = 8
	var hidden []string
	for i := range t.Rows {
		isHidden := func(c *Column) bool { return c.stored[i] != nil && c.stored[i].HiddenRow }
		if slices.ContainsFunc(t.Columns, isHidden) {
			hidden = append(hidden, t.Place(i))
		}
	}
	if len(hidden) == 0 {
		return
	}
	t.Notef("hidden", "rows that are hidden or filtered out are used like any other: %s. "+
		"To leave them out, copy the visible rows to another sheet", display.List(hidden, mostNamed))
}

// noteHiddenColumn is for a column that is used.
func (t *Table) noteHiddenColumn(c *Column) {
	if slices.ContainsFunc(c.stored, func(cell *xlsx.Cell) bool { return cell != nil && cell.HiddenColumn }) {
		t.Notef("hidden", "column %q is hidden in the workbook, but is used; --x and --y choose the columns", c.Name)
	}
}

// Unmerge gives a column's merged cells to all the rows that they cover.
func (t *Table) Unmerge(c *Column) {
	top := -1 // the row of the latest merged cell
	for i, cell := range c.stored {
		if top >= 0 && t.lines[i] <= c.stored[top].Row+c.stored[top].RowsBelow {
			c.cells[i], c.stored[i] = c.cells[top], c.stored[top]
		} else if cell != nil && cell.RowsBelow > 0 {
			top = i
		}
	}
}

// NoteFormulas warns if a column that is only written out has formulas that were never calculated.
func (t *Table) NoteFormulas(c *Column) {
	isUnknown := func(cell *xlsx.Cell) bool { return cell != nil && cell.Kind == xlsx.Formula }
	if i := slices.IndexFunc(c.stored, isUnknown); i >= 0 {
		t.Notef("stale_formula", "%s, column %q: the formula %.60q has no stored value, so the re-paired table "+
			"leaves such cells empty; %s", t.Place(i), c.Name, c.stored[i].Text, recalculate)
	}
	t.noteStaleFormula(c)
}

func (t *Table) noteStaleFormula(c *Column) {
	if i := slices.IndexFunc(c.stored, func(cell *xlsx.Cell) bool { return cell != nil && cell.Stale }); i >= 0 {
		t.Notef("stale_formula", "%s, column %q: the formula's stored value is 0, "+
			"which may only stand in for its result; %s", t.Place(i), c.Name, recalculate)
	}
}
