package dataset

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/data/table"
	"github.com/ccvmin/ccvmin/internal/data/xlsx"
)

// Paired returns each design row with the response that the result gives it,
// that response's row in its file (from 1), the fit, and all that is carried.
// The responses that were left out follow, in rows of their own. Given the
// noise's standard deviation, it also says which pairs are firm.
func (d *Dataset) Paired(result *framework.Result, noiseSD float64) *Output {
	l := lines{designRows: d.design.Rows, responses: result.Assignment}
	if result.LeftOut != nil {
		l.responses = slices.Concat(l.responses, result.LeftOut.Responses)
	}
	out := &Output{rows: len(l.responses), designRows: l.designRows}
	for _, c := range without(d.design.Columns, d.y) {
		d.addDesignColumn(out, l, c)
	}
	var names []string // of the responses, which the design's file may have taken
	for _, c := range d.y {
		names = append(names, d.addMovingColumn(out, l, c))
	}
	out.add("response_row", l.ofResponse(rowNumber)).ResponseRows = true
	for k, c := range d.y {
		y, fitted := d.values[c], result.Fitted[k]
		out.add(names[k]+"_fitted", l.ofDesign(numberCells(fitted)))
		residual := func(i int) xlsx.Cell { return numberCell(y[l.responses[i]] - fitted[i]) }
		out.add(names[k]+"_residual", l.ofPair(residual))
	}
	if noiseSD > 0 {
		out.add("pair", l.ofPair(firmness(swappable(d.Problem, result, noiseSD))))
	}
	if result.Averaged != nil {
		out.add("probability_right", l.ofDesign(probabilityCells(result.Averaged.Right)))
	}
	// These come last, so that the places of the others do not depend on them.
	for _, c := range without(d.carried, d.design.Columns) {
		d.addMovingColumn(out, l, c)
	}
	return out
}

// lines says what each row of a re-paired table holds. The design's rows come first.
type lines struct {
	designRows int
	responses  []int // for each line, or framework.Unpaired
}

// either takes a line's cell from the design row if it has one, and otherwise from other.
func (l lines) either(design, other cellFunc) cellFunc {
	return func(i int) xlsx.Cell {
		if i < l.designRows {
			return design(i)
		}
		return other(i)
	}
}

func (l lines) ofDesign(cell cellFunc) cellFunc {
	return l.either(cell, func(int) xlsx.Cell { return xlsx.Cell{} })
}

func (l lines) ofResponse(cell cellFunc) cellFunc {
	return func(i int) xlsx.Cell {
		if l.responses[i] == framework.Unpaired {
			return xlsx.Cell{}
		}
		return cell(l.responses[i])
	}
}

// ofPair fills only the lines that have both sides. Its cells go by the design's rows.
func (l lines) ofPair(cell cellFunc) cellFunc {
	return func(i int) xlsx.Cell {
		if i >= l.designRows || l.responses[i] == framework.Unpaired {
			return xlsx.Cell{}
		}
		return cell(i)
	}
}

// addDesignColumn adds a column of the design's table. A key is on both sides.
func (d *Dataset) addDesignColumn(out *Output, l lines, c *table.Column) {
	cells := d.cellsOf(d.design, c)
	origin := Origin{Design: d.placeOf(c)}
	switch k := slices.Index(d.designKeys, c); {
	case slices.Contains(d.carried, c):
		cells = l.ofResponse(d.cellsOf(d.responses, c))
		origin = Origin{Response: d.placeOf(c)}
	case k >= 0:
		cells = l.either(cells, l.ofResponse(textCells(d.responses, d.responseKeys[k])))
		origin.Response = d.placeOf(d.responseKeys[k])
	default:
		cells = l.ofDesign(cells)
	}
	out.add(c.Name, cells).Origin = origin
}

// addMovingColumn adds a column that moves with the response, and returns the name that it gets.
func (d *Dataset) addMovingColumn(out *Output, l lines, c *table.Column) string {
	added := out.addOfResponse(c.Name, l.ofResponse(d.cellsOf(d.responses, c)))
	added.Response = d.placeOf(c)
	return added.Name
}

// placeOf returns nil for a column that was read from a file.
func (d *Dataset) placeOf(c *table.Column) *Place {
	for i, t := range d.tables {
		if j := slices.Index(t.Columns, c); j >= 0 && t.Heading == table.FromCaller {
			return &Place{Table: i, Column: j}
		}
	}
	return nil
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

// probabilityCells keeps four decimals, which is more than the estimate can vouch for.
func probabilityCells(probabilities []float64) cellFunc {
	return func(i int) xlsx.Cell { return numberCell(math.Round(1e4*probabilities[i]) / 1e4) }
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
	}
	return textCells(t, c)
}

// textCells gives a column's cells as the file has them.
func textCells(t *table.Table, c *table.Column) cellFunc {
	if !c.HasTypes() && allPlainNumbers(t, c) {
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
