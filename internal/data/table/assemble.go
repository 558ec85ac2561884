package table

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// assemble turns records into columns, of at most mostRows rows. Where
// that may be too many, it asks leastLeft how many are sure to come after those that it has read.
func (t *Table) assemble(next source, mostRows int, leastLeft func() int) error {
	records, err := leading(next)
	if err != nil {
		return t.adviseOnScanning(err, records)
	}
	if commonWidth(records) == 0 {
		return nil
	}
	rows, err := t.findLayout(records)
	if err != nil {
		return err
	}
	if width := int64(t.layout.width); checkSize(int64(mostRows), width) != nil {
		read := slices.DeleteFunc(slices.Clone(rows), func(r record) bool { return r.comment })
		if err := checkSize(int64(len(read)+leastLeft()), t.leastWidth()); err != nil {
			return err
		}
	}
	if err := t.makeColumns(rows, mostRows); err != nil {
		return err
	}
	if err := t.addRows(rows, next); err != nil {
		return err
	}
	// A delimiter at the end of every line makes a column of nothing.
	t.Columns = slices.DeleteFunc(t.Columns, func(c *Column) bool {
		return (c.Unnamed || t.Heading == NoHeader) && filled(c.cells) == 0
	})
	return nil
}

// leastWidth is the layout's, unless that only counts a delimiter at the end of each row.
func (t *Table) leastWidth() int64 {
	if header := t.layout.header; header != nil {
		return int64(len(header.cells))
	}
	return int64(t.layout.width)
}

// The names that pandas and readr give to a column without one.
var madeUpName = regexp.MustCompile(`^(Unnamed: \d+(\.\d+)?|\.\.\.\d+)?$`)

func (t *Table) makeColumns(rows []record, mostRows int) error {
	names := make([]string, t.layout.width)
	if t.layout.header == nil {
		t.Heading = NoHeader
	} else {
		var err error
		if names, err = t.headerNames(rows); err != nil {
			return err
		}
	}
	// Every cell takes a byte, unless it is empty.
	expected := min(mostRows, len(t.text)/len(names)+1, MaxCells/len(names)+1)
	t.lines = make([]int32, 0, expected)
	for j, name := range names {
		c := &Column{Name: name, cells: make([]span, 0, expected)}
		if madeUpName.MatchString(name) {
			c.Name, c.Unnamed = fmt.Sprint("V", j+1), t.Heading == FromHeader
		}
		t.Columns = append(t.Columns, c)
	}
	return nil
}

func (t *Table) headerNames(rows []record) (names []string, err error) {
	header, width := t.layout.header, t.layout.width
	for j, cell := range header.cells {
		names = append(names, string(t.bytes(cell)))
		if header.stored != nil && header.stored[j] != nil {
			names[j] = strings.TrimSpace(header.stored[j].Text) // which spells a date as one
		}
	}
	if len(names) >= width {
		return names, nil
	}
	longer := slices.IndexFunc(rows, func(r record) bool {
		return !r.comment && len(r.cells) == width && filled(r.cells[len(names):]) > 0
	})
	switch {
	case longer < 0: // the rows only end with a delimiter
		return names, nil
	case len(names) == width-1 && t.startsWithRowNames(rows):
		return slices.Insert(names, 0, ""), nil // R writes no header above them
	}
	return nil, fmt.Errorf("the header on line %d has %d cells but line %d has %d; %s",
		header.line, len(names), rows[longer].line, width, t.adviseOnWidth(rows[longer], len(names)))
}

var wholeNumber = regexp.MustCompile(`^\d+$`)

// startsWithRowNames reports whether the rows start with distinct words or
// whole numbers. Bare numbers could also be a variable, so any doubt gets a note.
func (t *Table) startsWithRowNames(rows []record) bool {
	seen := map[string]bool{}
	bare, inOrder := true, true
	for _, r := range rows {
		if r.comment {
			continue
		}
		cell := r.cells[0]
		name := string(t.bytes(cell))
		quoted := cell.from > 0 && t.text[cell.from-1] == '"'
		isNumber := looksNumeric(t.bytes(cell)) && !quoted
		if seen[name] || isNumber && !wholeNumber.MatchString(name) {
			return false
		}
		seen[name] = true
		bare = bare && isNumber
		inOrder = inOrder && name == strconv.Itoa(len(seen))
	}
	switch {
	case !bare:
	case t.commasMayBeDecimal() && !inOrder:
		return false
	case t.commasMayBeDecimal() || !inOrder:
		t.Notef("index_column", "the header is one name short, so column 1 was taken for R's row names")
	}
	return true
}

// commasMayBeDecimal reports whether the commas that divide the cells may have divided some numbers too.
func (t *Table) commasMayBeDecimal() bool {
	rows := t.text
	if header := t.layout.header; header != nil {
		rows = t.text[header.cells[len(header.cells)-1].to:]
	}
	return t.delimiter == ',' && t.options.Decimal != "." && bytes.IndexByte(rows, '.') < 0
}

// addRows adds the rows that have been read, and then the rest.
func (t *Table) addRows(rows []record, next source) error {
	var commented, blank passedLines
	blanksAreRows := t.options.Gaps && t.options.side == responseFile ||
		t.options.DropMissing && t.options.side != onlyFile
	for r := new(record); ; {
		if len(rows) > 0 {
			*r, rows = rows[0], rows[1:]
		} else if ok, err := next(r); err != nil {
			return err
		} else if !ok {
			break
		}
		if blanksAreRows {
			if err := t.addEmptyRows(r); err != nil {
				return err
			}
		}
		if r.comment {
			if len(r.cells) == len(t.Columns) && countNumbers(t.text, r.cells) > 0 {
				commented.add(r.line)
			}
			continue
		}
		if r.afterBlank() && !blanksAreRows && t.layout.width == 1 && (t.Rows > 0 || t.Heading == FromHeader) {
			blank.add(r.line - 1)
		}
		if err := t.addRow(r); err != nil {
			return err
		}
	}
	if commented.count > 0 {
		t.Notef(SkippedLines, "%s marked as a comment and passed over, though like a row of data; "+
			"if it is one, give --comments no", commented)
	}
	if blank.count > 0 {
		t.Notef(SkippedLines, "%s empty and passed over, though in a single column that may be a missing value", blank)
	}
	return nil
}

func (t *Table) addRow(r *record) error {
	if len(r.cells) != len(t.Columns) {
		if err := t.checkWidth(*r); err != nil {
			return err
		}
	}
	for j, c := range t.Columns {
		var cell span
		if j < len(r.cells) {
			cell = r.cells[j]
		}
		c.cells = append(c.cells, cell)
		if r.stored != nil { // a sheet's records have one width
			c.stored = append(c.stored, r.stored[j])
		}
	}
	t.Rows++
	t.lines = append(t.lines, int32(r.line))
	return checkSize(int64(t.Rows), int64(len(t.Columns)))
}

// checkWidth refuses a row of another width, unless the difference is empty or has no name.
// In a short row it is unknown which cell is absent, so no column can be trusted.
func (t *Table) checkWidth(r record) error {
	width := len(t.Columns)
	fault := ""
	if len(r.cells) > width && filled(r.cells[width:]) > 0 {
		fault = fmt.Sprintf("column %d is one too many", width+1)
	}
	absent := t.Columns[min(len(r.cells), width):]
	if j := slices.IndexFunc(absent, func(c *Column) bool { return !c.Unnamed }); j >= 0 {
		fault = fmt.Sprintf("column %q has no value", absent[j].Name)
	}
	if fault == "" {
		return nil
	}
	return fmt.Errorf("row %d (line %d) has %d cells, but the table has %d columns: %s; %s",
		t.Rows+1, r.line, len(r.cells), width, fault, t.adviseOnWidth(r, width))
}
