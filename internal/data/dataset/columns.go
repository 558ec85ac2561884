package dataset

import (
	"math"
	"strconv"
	"sync"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/data/xlsx"
)

// Columns is an Output for another program.
type Columns struct {
	Rows       int `json:"rows"`
	DesignRows int `json:"design_rows"`
	// AssignedRows are those of the design's that the assignment covers.
	AssignedRows int      `json:"assigned_rows"`
	Columns      []Column `json:"columns"`
	// Notes are for whoever uses the table.
	Notes []framework.Warning `json:"notes,omitempty"`
}

// A Column has Values, as a table.GivenColumn has them, or else an Origin.
type Column struct {
	Name   string    `json:"name"`
	Labels []string  `json:"labels,omitempty"`
	Values []float64 `json:"-"`
	// Whole says that the values are integers, and not by chance.
	Whole bool `json:"whole,omitempty"`
	// ResponseRows marks the column that numbers each line's response, from 1.
	ResponseRows bool `json:"response_rows,omitempty"`
	Origin
}

// An Origin refers to the tables that the other program gave, where it has the cells with their own types.
// The design's rows take their cells from Design, and any other line from its response's row of Response.
// Either may be nil.
type Origin struct {
	Design   *Place `json:"design,omitempty"`
	Response *Place `json:"response,omitempty"`
}

// A Place is a column of a given table. Both count from 0.
type Place struct {
	Table  int `json:"table"`
	Column int `json:"column"`
}

// Columns returns the table column by column.
func (o *Output) Columns() *Columns {
	out := &Columns{Rows: o.rows, DesignRows: o.designRows, AssignedRows: o.assignedRows}
	out.Columns = make([]Column, len(o.columns))
	var group sync.WaitGroup
	for j, source := range o.columns {
		c := &out.Columns[j]
		*c = source.Column
		group.Go(func() {
			if c.Origin == (Origin{}) && !c.takeNumbers(source.cell, o.rows) {
				c.takeLabels(source.cell)
			}
		})
	}
	group.Wait()
	return out
}

// takeNumbers reports whether every cell is a number, or empty.
func (c *Column) takeNumbers(cellAt cellFunc, rows int) bool {
	c.Values = make([]float64, rows)
	whole := true
	for i := range c.Values {
		cell := cellAt(i)
		if cell.Kind == xlsx.Text && cell.Text != "" {
			cell = exactNumber(cell.Text)
		}
		switch {
		case cell.Kind == xlsx.Number:
			c.Values[i] = cell.Number
			whole = whole && isInteger(cell.Text)
		case cell.Text == "":
			c.Values[i] = math.NaN()
		default:
			return false
		}
	}
	c.Whole = whole
	return true
}

// exactNumber returns a text as a number if that loses nothing, as it would of 007 or of a long ID.
func exactNumber(text string) xlsx.Cell {
	x, err := strconv.ParseFloat(text, 64)
	same := text == display.Exact(x) || text == strconv.FormatFloat(x, 'f', -1, 64)
	if err != nil || !same || !(math.Abs(x) < display.WholeBelow) {
		return xlsx.Cell{Text: text}
	}
	return xlsx.Cell{Kind: xlsx.Number, Number: x, Text: text}
}

func isInteger(text string) bool {
	_, err := strconv.Atoi(text)
	return err == nil
}

func (c *Column) takeLabels(cellAt cellFunc) {
	indices := map[string]float64{"": math.NaN()}
	for i := range c.Values {
		label := textOf(cellAt(i))
		if _, known := indices[label]; !known {
			indices[label] = float64(len(c.Labels))
			c.Labels = append(c.Labels, label)
		}
		c.Values[i] = indices[label]
	}
}
