package table

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/suggest"
	"github.com/ccvmin/ccvmin/internal/data/xlsx"
)

// A Table is the content of a file.
type Table struct {
	// File names it in messages, with the sheet if the file has several.
	File    string
	Rows    int
	Columns []*Column
	Heading Heading
	// Responses is the number of columns, at the end, that the file marks as
	// responses; 0 if it does not say.
	Responses int
	// Decimal is the mark that SettleDecimals chose for the numbers that are written as text.
	Decimal byte
	// Notes tell the user what was passed over or assumed.
	Notes []framework.Warning

	options   Options
	written   Dialect
	delimiter byte    // 0 unless the file is a text
	text      []byte  // that the cells point into
	lines     []int32 // each row's line in the file; nil if it has no lines
	layout    layout
	// secondLook returns the start of the file as a table that a preamble cannot mislead. Only advice needs it.
	secondLook func() (*Table, []record)
	// twoSheets says that the options name one sheet for the design and one for the responses.
	twoSheets bool
}

// A Heading says where the names of a table's columns come from.
type Heading int

// The sources of names.
const (
	FromHeader Heading = iota
	NoHeader           // they are V1, V2, …
	FromArrays
	FromCaller // the table is a Given
)

// A Column holds either cells or numbers.
type Column struct {
	Name string
	// Unnamed marks a column whose header is empty, as pandas and R leave it
	// above row labels.
	Unnamed bool
	// Levels, if its owner has declared it categorical, are its possible values in their order.
	Levels []string
	// IsResponse is for the caller to set before Numbers.
	IsResponse bool

	cells   []span
	stored  []*xlsx.Cell // as in a record
	numbers []float64
}

// HasTypes reports whether the file tells numbers from text, as workbooks and arrays do.
func (c *Column) HasTypes() bool { return c.cells == nil || c.stored != nil }

// HasDates reports whether the column may hold a workbook's dates.
func (c *Column) HasDates() bool { return c.stored != nil }

// typed returns a workbook's cell, or nil if there is only text.
func (c *Column) typed(row int) *xlsx.Cell {
	if c.stored == nil || c.stored[row] == nil || c.stored[row].Kind == xlsx.Text {
		return nil
	}
	return c.stored[row]
}

// SkippedLines is the code of a note about lines that gave no row.
const SkippedLines = "skipped_lines"

// Notef adds a warning about the table, unless it has that one.
func (t *Table) Notef(code, format string, args ...any) {
	note := framework.Warning{Code: code, Message: t.File + ": " + fmt.Sprintf(format, args...)}
	if !slices.Contains(t.Notes, note) {
		t.Notes = append(t.Notes, note)
	}
}

// Text returns a cell as text.
func (t *Table) Text(c *Column, row int) string {
	if c.cells == nil {
		return t.spell(c.numbers[row])
	}
	if cell := c.typed(row); cell != nil {
		return cell.Text
	}
	return string(t.bytes(c.cells[row]))
}

// Cell returns a cell with its type, which in a text file is always text.
func (t *Table) Cell(c *Column, row int) xlsx.Cell {
	switch {
	case c.cells == nil:
		return xlsx.Cell{Kind: xlsx.Number, Number: c.numbers[row], Text: t.Text(c, row)}
	case c.stored != nil && c.stored[row] != nil:
		return *c.stored[row]
	}
	return xlsx.Cell{Text: t.Text(c, row)}
}

func (t *Table) bytes(s span) []byte { return t.text[s.from:s.to] }

// Place names a row.
func (t *Table) Place(row int) string {
	if t.lines == nil {
		return fmt.Sprintf("row %d", row+1)
	}
	return fmt.Sprintf("row %d (line %d)", row+1, t.lines[row])
}

// errorf returns an error that names a cell.
func (t *Table) errorf(c *Column, row int, format string, args ...any) error {
	return fmt.Errorf("%s: %s, column %q: %s", t.File, t.Place(row), c.Name, fmt.Sprintf(format, args...))
}

// named returns the columns with a name or, if there are none, with that name in another letter case.
func (t *Table) named(name string) []*Column {
	var same, alike []*Column
	for _, c := range t.Columns {
		if c.Name == name {
			same = append(same, c)
		} else if strings.EqualFold(c.Name, name) {
			alike = append(alike, c)
		}
	}
	if same == nil {
		return alike
	}
	return same
}

// trimmed drops the spaces around a name, unless a column has them too, as a given one may.
func (t *Table) trimmed(name string) string {
	if t.named(name) != nil {
		return name
	}
	return strings.TrimSpace(name)
}

// Has reports whether Find would know a name, without taking it for a position.
func (t *Table) Has(name string) bool { return t.named(t.trimmed(name)) != nil }

// Find returns the column with that name, or at that position counting from 1.
func (t *Table) Find(name string) (*Column, error) {
	name = t.trimmed(name)
	switch found := t.named(name); {
	case len(found) == 1:
		return found[0], nil
	case len(found) > 1:
		return nil, fmt.Errorf("%s: %d columns are named %q: give the position of the one you mean, "+
			"counting from 1", t.File, len(found), name)
	}
	if position, err := strconv.Atoi(name); err == nil && position >= 1 && position <= len(t.Columns) {
		return t.Columns[position-1], nil
	}
	hint := suggest.Hint(name, Names(t.Columns))
	return nil, fmt.Errorf("%s has no column %q%s%s", t.File, name, hint, t.PreambleAdvice())
}

// SplitNames divides a list of columns at its commas, but for those inside a column's name.
func (t *Table) SplitNames(list string) []string {
	return splitList(list, t.Has)
}

// Names returns the names of some columns.
func Names(columns []*Column) []string {
	names := make([]string, len(columns))
	for j, c := range columns {
		names[j] = c.Name
	}
	return names
}
