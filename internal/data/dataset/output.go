package dataset

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
	"github.com/ccvmin/ccvmin/internal/data/xlsx"
)

// An Output is a table to write.
type Output struct {
	rows       int
	designRows int // of a re-paired table, where they come first
	columns    []*outputColumn
}

// An outputColumn says what a column is, and gives its cells. Its Values are not filled in.
type outputColumn struct {
	Column
	cell cellFunc
}

// A cellFunc gives a column's cell in some row.
type cellFunc func(row int) xlsx.Cell

// ProblemOutput returns a problem whose two sides have the same block labels as one table.
func ProblemOutput(p framework.Problem) *Output {
	out := &Output{rows: len(p.Responses[0].Values)}
	if p.DesignBlocks != nil {
		out.add("block", func(i int) xlsx.Cell { return xlsx.Cell{Text: p.DesignBlocks[i]} })
	}
	for _, c := range slices.Concat(p.Design, p.Responses) {
		out.add(c.Name, numberCells(c.Values))
	}
	return out
}

// add appends a column, and returns it. A name that is taken gets a number.
func (o *Output) add(name string, cell cellFunc) *Column {
	free := name
	for n := 2; o.has(free); n++ {
		free = fmt.Sprint(name, "_", n)
	}
	added := &outputColumn{Column: Column{Name: free}, cell: cell}
	o.columns = append(o.columns, added)
	return &added.Column
}

// addOfResponse is add for a column of the responses' side, which says so if its name is taken.
func (o *Output) addOfResponse(name string, cell cellFunc) *Column {
	if o.has(name) {
		name += "_response"
	}
	return o.add(name, cell)
}

func (o *Output) has(name string) bool {
	return slices.ContainsFunc(o.columns, func(c *outputColumn) bool { return c.Name == name })
}

// numberCell is empty for NaN. It leaves the text to textOf, since only CSV needs one.
func numberCell(x float64) xlsx.Cell {
	if math.IsNaN(x) {
		return xlsx.Cell{}
	}
	return xlsx.Cell{Kind: xlsx.Number, Number: x}
}

func textOf(cell xlsx.Cell) string {
	if cell.Kind == xlsx.Number && cell.Text == "" {
		return display.Exact(cell.Number)
	}
	return cell.Text
}

func numberCells(values []float64) cellFunc {
	return func(i int) xlsx.Cell { return numberCell(values[i]) }
}

// plainNumber returns a text as a number if a spreadsheet shows that number the same way, and otherwise as text.
func plainNumber(text string) xlsx.Cell {
	const mostShown = 11 // characters, in a spreadsheet's general format
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || len(text) > mostShown || !numeric.Finite(x) || strconv.FormatFloat(x, 'f', -1, 64) != text {
		return xlsx.Cell{Text: text}
	}
	return xlsx.Cell{Kind: xlsx.Number, Number: x, Text: text}
}

func isWorkbook(path string) bool { return strings.EqualFold(filepath.Ext(path), ".xlsx") }

// CheckRoom returns an error if a file of that name cannot hold so many rows under a header.
func CheckRoom(path string, rows int) error {
	if isWorkbook(path) && rows >= xlsx.MaxRows {
		return fmt.Errorf("%s cannot hold %d rows, as a workbook has at most %d: write CSV", path, rows, xlsx.MaxRows-1)
	}
	return nil
}

// Write writes the table as a file of that name should hold it: as a workbook, or else as CSV.
func (o *Output) Write(w io.Writer, path string) error {
	if isWorkbook(path) {
		return xlsx.Write(w, o.each)
	}
	out := csv.NewWriter(w)
	texts := make([]string, len(o.columns))
	for cells := range o.each {
		for j, cell := range cells {
			texts[j] = textOf(cell)
			if !cell.HasNumber() {
				texts[j] = display.CSVText(cell.Text)
			}
		}
		if err := out.Write(texts); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// each yields the header, and then the rows.
func (o *Output) each(yield func([]xlsx.Cell) bool) {
	cells := make([]xlsx.Cell, len(o.columns))
	for j, c := range o.columns {
		cells[j] = xlsx.Cell{Text: c.Name}
	}
	for i := 0; yield(cells) && i < o.rows; i++ {
		for j, c := range o.columns {
			cells[j] = c.cell(i)
		}
	}
}
