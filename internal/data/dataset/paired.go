package dataset

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/data/table"
	"github.com/ccvmin/ccvmin/internal/data/xlsx"
)

// Paired returns each design row with the response that the result gives it,
// that response's row in its file (from 1), the fit, and all that is carried.
// Given the noise's standard deviation, it also says which pairs are firm.
func (d *Dataset) Paired(result *framework.Result, noiseSD float64) *Output {
	out := &Output{rows: d.design.Rows}
	moved := func(cell cellFunc) cellFunc {
		return func(i int) xlsx.Cell { return cell(result.Assignment[i]) }
	}
	for _, c := range without(d.design.Columns, d.y) {
		cell := d.cellsOf(d.design, c)
		if slices.Contains(d.carried, c) {
			cell = moved(cell)
		}
		out.add(c.Name, cell)
	}
	var names []string // of the responses, which the design's file may have taken
	for _, c := range d.y {
		names = append(names, out.addOfResponse(c.Name, moved(d.cellsOf(d.responses, c))))
	}
	out.add("response_row", moved(rowNumber))
	for k, c := range d.y {
		y, fitted := d.values[c], result.Fitted[k]
		out.add(names[k]+"_fitted", numberCells(fitted))
		out.add(names[k]+"_residual", func(i int) xlsx.Cell { return numberCell(y[result.Assignment[i]] - fitted[i]) })
	}
	if noiseSD > 0 {
		out.add("pair", firmness(swappable(d.Problem, result, noiseSD)))
	}
	// These come last, so that the places of the others do not depend on them.
	for _, c := range without(d.carried, d.design.Columns) {
		out.addOfResponse(c.Name, moved(d.cellsOf(d.responses, c)))
	}
	return out
}

// Uncarried warns, for a table that is to be written, of the columns that may
// belong to the response but stay with the design.
func (d *Dataset) Uncarried() []framework.Warning {
	stayed := d.unused()
	if !d.oneTable() || len(stayed) == 0 || len(d.carried) > 0 {
		return nil
	}
	return []framework.Warning{{Code: "not_carried", Message: fmt.Sprintf(
		"%s: in the re-paired table, these columns stay with the design: %s. "+
			"Name with --carry any that belong to the response, such as its ID",
		d.design.File, list(table.Names(stayed)))}}
}

func rowNumber(row int) xlsx.Cell {
	return xlsx.Cell{Kind: xlsx.Number, Number: float64(row + 1), Text: strconv.Itoa(row + 1)}
}

func firmness(loose []bool) cellFunc {
	return func(i int) xlsx.Cell {
		if loose[i] {
			return xlsx.Cell{Text: "could swap"}
		}
		return xlsx.Cell{Text: "firm"}
	}
}

// cellsOf gives a column's cells as the file has them, but the numbers of the fit as they were read.
func (d *Dataset) cellsOf(t *table.Table, c *table.Column) cellFunc {
	values, used := d.values[c]
	switch {
	case used && c.HasTypes():
		return func(i int) xlsx.Cell { return asUsed(t.Cell(c, i), values[i]) }
	case used:
		return numberCells(values)
	case !c.HasTypes() && allPlainNumbers(t, c):
		return func(i int) xlsx.Cell { return plainNumber(t.Text(c, i)) }
	}
	return func(i int) xlsx.Cell {
		cell := t.Cell(c, i)
		cell.Text = cell.Spelling()
		return cell
	}
}

// asUsed returns the number that was read from a cell, with the cell's format. A date stays one.
func asUsed(cell xlsx.Cell, value float64) xlsx.Cell {
	if cell.Kind == xlsx.Date {
		return cell
	}
	number := numberCell(value)
	number.Format = cell.Format
	return number
}

// allPlainNumbers reports whether a column of text loses nothing as numbers, as 007 and 1.50 would.
func allPlainNumbers(t *table.Table, c *table.Column) bool {
	for i := range t.Rows {
		if text := t.Text(c, i); text != "" && !plainNumber(text).HasNumber() {
			return false
		}
	}
	return true
}
