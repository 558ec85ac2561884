package table

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A source gives the next record, and reports whether there was one.
type source func(r *record) (bool, error)

// leading returns the first records, enough to tell the file's layout.
func leading(next source) ([]record, error) {
	var records []record
	for rows := 0; rows < 200; {
		var r record
		if ok, err := next(&r); !ok {
			return records, err
		}
		if records = append(records, r); !r.comment || len(records) > 10_000 {
			rows++
		}
	}
	return records, nil
}

// commonWidth returns the most frequent number of cells; of equals, the first to get there.
func commonWidth(records []record) int {
	counts, width := map[int]int{}, 0
	for _, r := range slices.Backward(records) {
		if r.comment {
			continue
		}
		if counts[len(r.cells)]++; counts[len(r.cells)] > counts[width] {
			width = len(r.cells)
		}
	}
	return width
}

func countNumbers(text []byte, cells []span) int {
	count := 0
	for _, cell := range cells {
		if looksNumeric(text[cell.from:cell.to]) {
			count++
		}
	}
	return count
}

func filled(cells []span) int {
	count := 0
	for _, cell := range cells {
		if cell.to > cell.from {
			count++
		}
	}
	return count
}

// assemble turns records into columns.
func (t *Table) assemble(next source, headerOption string) error {
	records, err := leading(next)
	if err != nil {
		return err
	}
	width := commonWidth(records)
	if width == 0 {
		return nil
	}
	header, first, err := t.findHeader(records, width, headerOption)
	if err != nil {
		return err
	}
	if err := t.makeColumns(header, records[first:], width); err != nil {
		return err
	}
	for i := range records[first:] {
		if err := t.addRow(&records[first+i]); err != nil {
			return err
		}
	}
	for r := new(record); ; {
		ok, err := next(r)
		if ok {
			err = t.addRow(r)
		}
		if err != nil {
			return err
		}
		if !ok {
			break
		}
	}
	// A delimiter at the end of every line makes a column of nothing.
	t.Columns = slices.DeleteFunc(t.Columns, func(c *Column) bool {
		return (c.Unnamed || t.headerless) && filled(c.cells) == 0
	})
	return nil
}

// isData reports whether a record has numbers, or gaps for them, where the last
// record has numbers.
func (t *Table) isData(r, last record) bool {
	numbers := 0
	gaps := 0
	places := 0
	for j, cell := range last.cells[:min(len(last.cells), len(r.cells))] {
		if !looksNumeric(t.bytes(cell)) {
			continue
		}
		if places++; looksNumeric(t.bytes(r.cells[j])) {
			numbers++
		} else if text := t.bytes(r.cells[j]); len(text) > 0 && isMissing(string(text)) {
			gaps++
		}
	}
	if len(r.cells) != len(last.cells) || filled(r.cells) == 1 && len(r.cells) > 1 {
		return numbers > 0 && numbers == filled(r.cells) // otherwise a title, even with a year in it
	}
	return numbers > 0 || gaps > 0 && gaps == places
}

// findHeader returns the header, or nil, and the index of the first record of data.
func (t *Table) findHeader(records []record, width int, option string) (header *record, first int, err error) {
	var last record
	for _, r := range records {
		if !r.comment && len(r.cells) == width && countNumbers(t.text, r.cells) >= countNumbers(t.text, last.cells) {
			last = r
		}
	}
	start := slices.IndexFunc(records, func(r record) bool { return !r.comment })
	first = slices.IndexFunc(records, func(r record) bool { return !r.comment && t.isData(r, last) })
	switch {
	case option == "no":
		return nil, start, nil
	case first < 0, first == start && option == "yes":
		return &records[start], start + 1, nil
	case first == start && t.countsColumns(records[first], last):
		if filled(records[first].cells) == width {
			return nil, 0, fmt.Errorf("line %d counts from 0, so it may be data or a header from pandas: "+
				"give --header yes or --header no", records[first].line)
		}
		return &records[first], first + 1, nil
	}
	// The header is the first full line of the text that stands right above the data.
	at := -1
	for i := first - 1; i >= start; i-- {
		r := records[i]
		if !r.comment && len(r.cells) >= width-1 && 2*filled(r.cells) >= width && (filled(r.cells) > 1 || width <= 2) {
			if at >= 0 && (records[i+1].afterBlank || filled(r.cells) < filled(records[at].cells) ||
				len(r.cells) != len(records[at].cells) || width == 1) {
				break
			}
			at = i
		}
	}
	end := at
	if at < 0 {
		end = first
	}
	for _, r := range records[start:end] {
		if !r.comment {
			t.note("skipped_lines", "line %d was taken for a title and passed over", r.line)
		}
	}
	if at >= 0 {
		return &records[at], at + 1, nil
	}
	// NumPy writes its header as a comment.
	if r := &records[max(first-1, 0)]; r.comment && len(r.cells) == width && width > 1 &&
		countNumbers(t.text, r.cells) == 0 {
		return r, first, nil
	}
	return nil, first, nil
}

// countsColumns reports whether a record reads 0, 1, 2..., either after an
// empty cell or above data that are not all whole numbers.
func (t *Table) countsColumns(r, last record) bool {
	cells := r.cells
	if cells[0].to == cells[0].from {
		cells = cells[1:]
	}
	for j, cell := range cells {
		if string(t.bytes(cell)) != strconv.Itoa(j) {
			return false
		}
	}
	return len(cells) < len(r.cells) || slices.ContainsFunc(last.cells, func(cell span) bool {
		return strings.ContainsAny(string(t.bytes(cell)), ".,")
	})
}

// The names that pandas and readr give to a column without one.
var madeUpName = regexp.MustCompile(`^(Unnamed: \d+(\.\d+)?|\.\.\.\d+)?$`)

func (t *Table) makeColumns(header *record, rows []record, width int) error {
	var names []string
	if t.headerless = header == nil; header != nil {
		for _, cell := range header.cells {
			names = append(names, string(t.bytes(cell)))
		}
		if len(names) == width-1 && t.startsWithLabels(rows) {
			names = slices.Insert(names, 0, "") // R writes no header above row names
		}
		for _, r := range rows {
			if len(names) < width && !r.comment && len(r.cells) == width && filled(r.cells[len(names):]) > 0 {
				return fmt.Errorf("the header on line %d has %d cells but line %d has %d; "+
					"if commas are decimal marks give --decimal ',', and otherwise check --delimiter and --skip",
					header.line, len(names), r.line, width)
			}
		}
		width = len(names)
	}
	// Every row has a line, and every cell a byte.
	expected := min(bytes.Count(t.text, []byte("\n")), len(t.text)/max(width, 1), MaxCells/max(width, 1)) + 1
	for j := range width {
		c := &Column{
			Name:    fmt.Sprint("V", j+1),
			Unnamed: header != nil && madeUpName.MatchString(names[j]),
			cells:   make([]span, 0, expected),
		}
		if header != nil && !c.Unnamed {
			c.Name = names[j]
		}
		t.Columns = append(t.Columns, c)
	}
	return nil
}

// startsWithLabels reports whether the rows start with distinct words, or with
// distinct whole numbers in quotes or counting up, as row names do.
func (t *Table) startsWithLabels(rows []record) bool {
	seen := map[string]bool{}
	for _, r := range rows {
		if r.comment {
			continue
		}
		cell := r.cells[0]
		label, quoted := string(t.bytes(cell)), cell.from > 0 && t.text[cell.from-1] == '"'
		if seen[label] || looksNumeric(t.bytes(cell)) && !quoted && label != strconv.Itoa(len(seen)+1) {
			return false
		}
		seen[label] = true
	}
	return true
}

func (t *Table) addRow(r *record) error {
	width := len(t.Columns)
	if r.comment {
		if len(r.cells) == width && countNumbers(t.text, r.cells) > 0 && len(t.Notes) < 10 {
			t.note("skipped_lines", "line %d is marked as a comment and was passed over, "+
				"but it looks like a row of data", r.line)
		}
		return nil
	}
	if len(r.cells) > width && filled(r.cells[width:]) > 0 {
		return fmt.Errorf("row %d (line %d) has %d cells, but the table has %d columns: column %d is one too many",
			t.Rows+1, r.line, len(r.cells), width, width+1)
	}
	// In a short row it is unknown which cell is absent, so no column can be trusted.
	for _, c := range t.Columns[min(len(r.cells), width):] {
		if !c.Unnamed {
			return fmt.Errorf("row %d (line %d) has %d cells, but the table has %d columns: column %q has no value",
				t.Rows+1, r.line, len(r.cells), width, c.Name)
		}
	}
	for j, c := range t.Columns {
		var cell span
		if j < len(r.cells) {
			cell = r.cells[j]
		}
		c.cells = append(c.cells, cell)
	}
	t.Rows, t.lines = t.Rows+1, append(t.lines, int32(r.line))
	return checkSize(int64(t.Rows), int64(width))
}
