package dataset

import (
	"math"
	"slices"
	"strconv"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/data/table"
	"github.com/ccvmin/ccvmin/internal/data/xlsx"
)

// Paired returns each design row with the response that the result gives it,
// that response's row in its file (from 1), the fit, and all that is carried.
// The responses without a partner follow, in rows of their own. Given the
// noise's standard deviation, it also says which pairs are firm.
func (d *Dataset) Paired(result *framework.Result, noiseSD float64) *Output {
	l := d.linesOf(result)
	out := &Output{rows: len(l.responses), designRows: l.designRows, assignedRows: len(result.Assignment)}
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
		out.add(names[k]+"_fitted", l.ofDesign(d.unlessDropped(numberCells(fitted))))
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

// linesOf gives a line to every row of either side that holds anything.
func (d *Dataset) linesOf(result *framework.Result) lines {
	l := lines{responses: slices.Clone(result.Assignment)}
	// Where the design ends before the responses do, the unused columns may go on.
	whole, unused := d.tables[0], d.unused()
	for i := d.design.Rows; i < whole.Rows; i++ {
		for whole.Holds(unused, i) && len(l.responses) <= i {
			l.responses = append(l.responses, framework.Unpaired)
		}
	}
	l.designRows = len(l.responses)

	taken := make([]bool, d.responses.Rows)
	for _, j := range result.Assignment {
		if j != framework.Unpaired {
			taken[j] = true
		}
	}
	own := slices.Concat(d.y, d.carried, without(d.responseKeys, d.designKeys))
	for j := range taken {
		if !taken[j] && d.responses.Holds(own, j) {
			l.responses = append(l.responses, j)
		}
	}
	return l
}

// unlessDropped empties the cells of the design rows that take no part.
func (d *Dataset) unlessDropped(cell cellFunc) cellFunc {
	return func(i int) xlsx.Cell {
		if i >= d.design.Rows || d.isDropped(i) {
			return xlsx.Cell{}
		}
		return cell(i)
	}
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
	cells := d.cellsOf(d.tables[0], c)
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
	added := out.add(c.Name, cells)
	added.Origin, added.decimal = origin, d.markOfTexts(d.design, c)
}

// addMovingColumn adds a column that moves with the response, and returns the name that it gets.
func (d *Dataset) addMovingColumn(out *Output, l lines, c *table.Column) string {
	added := out.addOfResponse(c.Name, l.ofResponse(d.cellsOf(d.responses, c)))
	added.Response, added.decimal = d.placeOf(c), d.markOfTexts(d.responses, c)
	return added.Name
}

// markOfTexts returns the decimal mark of a column that is passed on as text, but may hold numbers.
// It is 0 for any other.
func (d *Dataset) markOfTexts(t *table.Table, c *table.Column) byte {
	if _, used := d.values[c]; used || c.HasTypes() {
		return 0
	}
	dialect, _ := t.Dialect()
	return dialect.Decimal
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

// TableNotes returns the warnings that matter only if the re-paired table is written.
func (d *Dataset) TableNotes() (notes []framework.Warning) {
	for _, t := range d.tables {
		noted := *t
		noted.Notes = nil
		for _, c := range without(t.Columns, d.x, d.y) {
			noted.NoteFormulas(c)
		}
		if stayed := d.unused(); d.oneTable() && len(stayed) > 0 && len(d.carried) == 0 {
			noted.Notef("not_carried", "in the re-paired table, these columns stay with the design: %s. "+
				"Name with --carry any that belong to the response, such as its ID", list(table.Names(stayed)))
		}
		notes = append(notes, noted.Notes...)
	}
	return notes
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
	case !used:
		return textCells(t, c)
	case len(values) < t.Rows: // the design ends before the table does
		values = slices.Concat(values, slices.Repeat([]float64{math.NaN()}, t.Rows-len(values)))
	}
	if c.HasTypes() {
		return func(i int) xlsx.Cell { return asUsed(t.Cell(c, i), values[i]) }
	}
	return numberCells(values)
}

// textCells gives a column's cells as the file has them.
func textCells(t *table.Table, c *table.Column) cellFunc {
	return func(i int) xlsx.Cell {
		cell := t.Cell(c, i)
		if cell.Kind == xlsx.Formula { // whose value is unknown
			return xlsx.Cell{}
		}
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
