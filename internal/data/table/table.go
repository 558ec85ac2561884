// Package table reads data files into columns of cells, and converts the
// columns that are used into numbers. It never drops a row of data or guesses
// at an ambiguous value without saying so.
package table

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/base/suggest"
)

// Options settle what a file leaves open. The zero value detects everything.
type Options struct {
	Delimiter string // one character, "tab" or "space"
	Decimal   string // "." or ","
	Header    string // "yes" or "no"
	Skip      int    // lines above the table
	Encoding  string
	Sheet     string
	Variables []string
}

// A Table is the content of a file.
type Table struct {
	File    string
	Rows    int
	Columns []*Column
	// Responses is the number of columns, at the end, that the file marks as
	// responses; 0 if it does not say.
	Responses int
	// Notes tell the user what was passed over or assumed.
	Notes []framework.Warning

	text       []byte  // that the cells point into
	lines      []int32 // each row's line in the file; nil if it has no lines
	headerless bool
	decimal    byte // 0 until known
	semicolons bool
	ungrouped  bool // a comma is not to be taken for a mark between thousands
}

// A Column holds either cells of text or numbers.
type Column struct {
	Name string
	// Unnamed marks a column whose header is empty, as pandas and R leave it
	// above row labels.
	Unnamed bool

	cells   []span
	numbers []float64
}

type span struct{ from, to uint32 }

func (t *Table) note(code, format string, args ...any) {
	t.Notes = append(t.Notes, framework.Warning{Code: code, Message: t.File + ": " + fmt.Sprintf(format, args...)})
}

// Text returns a cell as text.
func (t *Table) Text(c *Column, row int) string {
	if c.cells == nil {
		return display.Exact(c.numbers[row])
	}
	return string(t.bytes(c.cells[row]))
}

func (t *Table) bytes(s span) []byte { return t.text[s.from:s.to] }

// Errorf returns an error that names a cell.
func (t *Table) Errorf(c *Column, row int, format string, args ...any) error {
	place := fmt.Sprintf("row %d", row+1)
	if t.lines != nil {
		place += fmt.Sprintf(" (line %d)", t.lines[row])
	}
	return fmt.Errorf("%s: %s, column %q: %s", t.File, place, c.Name, fmt.Sprintf(format, args...))
}

// Find returns the column with that name, or that name in another letter case,
// or at that position counting from 1.
func (t *Table) Find(name string) (*Column, error) {
	name = strings.TrimSpace(name)
	for _, same := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold} {
		var found []*Column
		for _, c := range t.Columns {
			if same(c.Name, name) {
				found = append(found, c)
			}
		}
		if len(found) == 1 {
			return found[0], nil
		}
		if len(found) > 1 {
			return nil, fmt.Errorf("%s: %d columns are named %q: give the position of the one you mean, "+
				"counting from 1", t.File, len(found), name)
		}
	}
	if position, err := strconv.Atoi(name); err == nil && position >= 1 && position <= len(t.Columns) {
		return t.Columns[position-1], nil
	}
	names := make([]string, len(t.Columns))
	for j, c := range t.Columns {
		names[j] = c.Name
	}
	return nil, fmt.Errorf("%s has no column %q%s", t.File, name, suggest.Hint(name, names))
}

// Labels returns a column as text, and refuses a missing value.
func (t *Table) Labels(c *Column) ([]string, error) {
	labels := make([]string, t.Rows)
	for i := range labels {
		if labels[i] = t.Text(c, i); isMissing(labels[i]) {
			return nil, t.missing(c, i)
		}
	}
	return labels, nil
}

func (t *Table) missing(c *Column, row int) error {
	what := "the cell is empty"
	if text := t.Text(c, row); text != "" {
		what = fmt.Sprintf("the value is missing (%s)", text)
	}
	return t.Errorf(c, row, "%s. Fill it in or leave the column out: the row cannot be dropped, "+
		"as its response may belong to another row", what)
}
