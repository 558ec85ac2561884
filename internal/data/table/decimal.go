package table

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"
)

// A Use is a table with the columns that a problem takes as numbers.
type Use struct {
	Table   *Table
	Numeric []*Column
	// Divided says that the user has referred to a column after the first, and so knows of it.
	Divided bool
}

// evidence is what a table's cells say about its decimal mark.
type evidence struct {
	proven byte    // by a cell that only this mark explains, or by the user; otherwise 0
	doubts []doubt // if nothing is proven
}

// A doubt is a cell like 1.200, which is a thousand times greater if its mark separates thousands.
type doubt struct {
	column *Column
	row    int
	mark   byte
}

// SettleDecimals decides between decimal points and commas, for all the tables
// of a problem at once. A table that proves its mark keeps it. Any other goes by
// what the rest prove, and is refused if two readings remain plausible.
func SettleDecimals(uses []Use) error {
	found := make([]evidence, len(uses))
	var proven byte
	for i, use := range uses {
		found[i] = use.Table.gatherEvidence(use.Numeric, use.Table.Rows)
		proven = cmp.Or(proven, found[i].proven)
	}
	for _, use := range uses {
		if proven == 0 {
			proven = use.Table.markOfOtherColumns(use.Numeric)
		}
	}
	for i, use := range uses {
		if len(uses) == 2 && !use.Divided && use.Table.mayBeOneColumn() {
			if err := use.Table.settleDivision(uses[1-i].Table, found[1-i].proven); err != nil {
				return err
			}
		}
		if err := use.Table.settleDecimal(found[i], proven); err != nil {
			return err
		}
	}
	return nil
}

// gatherEvidence looks at so many rows of some columns.
func (t *Table) gatherEvidence(columns []*Column, rows int) (e evidence) {
	if t.options.Decimal != "" {
		return evidence{proven: t.options.Decimal[0]}
	}
	if bytes.IndexByte(t.text, '.') < 0 && (bytes.IndexByte(t.text, ',') < 0 || t.commasOnlyDivide()) {
		return e // which spares a table of whole numbers a pass over its cells
	}
	for _, c := range columns {
		var doubted []byte
		for i, s := range c.cells[:min(rows, len(c.cells))] {
			cell := t.bytes(s)
			at := bytes.IndexAny(cell, ".,")
			if at < 0 || c.typed(i) != nil {
				continue
			}
			_, point := parseNumber(cell, '.')
			_, comma := parseNumber(cell, ',')
			switch {
			case point && !comma:
				return evidence{proven: '.'}
			case comma && !point:
				return evidence{proven: ','}
			case point && !slices.Contains(doubted, cell[at]):
				doubted = append(doubted, cell[at])
				e.doubts = append(e.doubts, doubt{c, i, cell[at]})
			}
		}
	}
	return e
}

func (t *Table) commasOnlyDivide() bool {
	return t.delimiter == ',' && bytes.IndexByte(t.text, '"') < 0
}

// markOfOtherColumns returns the mark that is proven by the columns which hold numbers but are not used, or 0.
func (t *Table) markOfOtherColumns(used []*Column) byte {
	rows := min(t.Rows, 100)
	others := slices.DeleteFunc(slices.Clone(t.Columns), func(c *Column) bool {
		return c.cells == nil || slices.Contains(used, c) || countNumbers(t.text, c.cells[:rows]) < rows
	})
	return t.gatherEvidence(others, rows).proven
}

// customaryMark is the comma where semicolons divide the cells, and elsewhere the point.
func (t *Table) customaryMark() byte {
	if t.delimiter == ';' && t.layout.width > 1 {
		return ','
	}
	return '.'
}

// settleDecimal sets the table's mark, given the one that is proven elsewhere, if any.
func (t *Table) settleDecimal(e evidence, elsewhere byte) error {
	t.Decimal = cmp.Or(e.proven, '.')
	t.written.Decimal = cmp.Or(e.proven, elsewhere, t.customaryMark())
	if len(e.doubts) == 0 {
		return nil
	}
	t.Decimal = t.written.Decimal
	for _, d := range e.doubts {
		// The size of the column's other numbers must agree with the reading.
		asThousands := d.mark != t.Decimal
		contradicted := asThousands != t.suggestsThousands(d)
		unproven := asThousands && elsewhere == 0
		if contradicted || unproven {
			return t.errorf(d.column, d.row, "%q may have a decimal mark or a mark between thousands: "+
				"give --decimal '.' or --decimal ','%s", t.Text(d.column, d.row), t.eachFileAdvice())
		}
	}
	// Where commas divide the cells, a point is hardly in doubt.
	if d := e.doubts[0]; elsewhere == 0 && t.delimiter != ',' {
		t.Notef("decimal_mark", "%q in column %q was read with a decimal mark, but no cell rules out a mark "+
			"between thousands; --decimal settles it", t.Text(d.column, d.row), d.column.Name)
	}
	return nil
}

func (t *Table) eachFileAdvice() string {
	if t.options.side == onlyFile {
		return ""
	}
	return " (or a mark for each file, as in --decimal ',.')"
}

// suggestsThousands reports whether a column's numbers lie closer together if
// a doubtful mark separates thousands, as with 300, 900 and 1.200.
func (t *Table) suggestsThousands(d doubt) bool {
	otherMark := byte('.')
	if d.mark == '.' {
		otherMark = ','
	}
	return t.sizeRatio(d.column, otherMark) < t.sizeRatio(d.column, d.mark)/2
}

// sizeRatio returns how many times larger a column's largest number is than its smallest, but for zeros.
func (t *Table) sizeRatio(c *Column, decimal byte) float64 {
	smallest, largest := math.Inf(1), 0.0
	for i := range c.cells {
		if x, ok := t.number(c, i, decimal); ok && x != 0 {
			smallest = min(smallest, math.Abs(x))
			largest = max(largest, math.Abs(x))
		}
	}
	return largest / smallest
}

// mayBeOneColumn reports whether every line is like 30,1, and no header says that this is two cells.
func (t *Table) mayBeOneColumn() bool {
	if t.delimiter != ',' || len(t.Columns) != 2 || t.options.Delimiter != "" || t.options.Decimal != "" {
		return false
	}
	if t.layout.header != nil && len(t.layout.header.cells) > 1 {
		return false
	}
	for i, whole := range t.Columns[0].cells {
		fraction := t.Columns[1].cells[i]
		if fraction.from != whole.to+1 || !wholeNumber.Match(t.bytes(fraction)) {
			return false
		}
		if _, ok := parseNumber(t.text[whole.from:fraction.to], ','); !ok {
			return false
		}
	}
	return true
}

// settleDivision keeps such lines as two cells only if the problem's other
// table has decimal points or clearly has commas as its delimiter.
func (t *Table) settleDivision(other *Table, otherMark byte) error {
	line := t.Text(t.Columns[0], 0) + "," + t.Text(t.Columns[1], 0)
	if otherMark == '.' || other.delimiter == ',' && !other.mayBeOneColumn() {
		t.Notef("decimal_mark", "%q was read as two columns; if it is one number with a decimal comma, "+
			"give --decimal '%s'", line, t.options.side.spell(",", "", "."))
		return nil
	}
	return fmt.Errorf("%s: %s: %q may be two columns, or one number with a decimal comma: "+
		"give --decimal ',' for one number, or --decimal '%s' for two", t.File, t.Place(0), line,
		t.options.side.spell(".", "", string(cmp.Or(otherMark, '.'))))
}
