package dataset

import (
	"fmt"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/data/xlsx"
)

// An Output is a table to write.
type Output struct {
	rows         int
	designRows   int // of a re-paired table, where they come first
	assignedRows int // the first of those, which are the problem's
	columns      []*outputColumn
}

// An outputColumn says what a column is, and gives its cells. Its Values are not filled in.
type outputColumn struct {
	Column
	cell cellFunc
	// decimal is the mark of any numbers among cells that are all text, or 0 if the cells have their types.
	decimal byte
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
func (o *Output) add(name string, cell cellFunc) *outputColumn {
	free := name
	for n := 2; o.has(free); n++ {
		free = fmt.Sprint(name, "_", n)
	}
	added := &outputColumn{Column: Column{Name: free}, cell: cell}
	o.columns = append(o.columns, added)
	return added
}

// addOfResponse is add for a column of the responses' side, which says so if its name is taken.
func (o *Output) addOfResponse(name string, cell cellFunc) *outputColumn {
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
