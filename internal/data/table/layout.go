package table

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"

	"github.com/ccvmin/ccvmin/internal/data/xlsx"
)

// A layout is what the first records show about where the table lies.
type layout struct {
	header *record // nil if there is none
	width  int     // the commonest number of cells
	// sample is a typical row of data: the last of those with the most numbers.
	sample record

	// unitsLine has a row of words between the header and the data, or is 0.
	unitsLine int
}

// A source gives the next record, and reports whether there was one.
type source func(r *record) (bool, error)

// leading returns the first records, enough to tell the file's layout.
func leading(next source) ([]record, error) {
	const enoughRows, mostComments = 200, 10_000
	var records []record
	for rows := 0; rows < enoughRows; {
		var r record
		if ok, err := next(&r); !ok {
			return records, err
		}
		records = append(records, r)
		if !r.comment || len(records) > mostComments {
			rows++
		}
	}
	return records, nil
}

// commonWidth returns the most frequent number of cells; of equals, the first to get there from the end.
func commonWidth(records []record) int {
	counts, width := map[int]int{}, 0
	for _, r := range slices.Backward(records) {
		if r.comment {
			continue
		}
		counts[len(r.cells)]++
		if counts[len(r.cells)] > counts[width] {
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

// findLayout sets the layout, and returns the records from the first row of data on.
func (t *Table) findLayout(records []record) ([]record, error) {
	l := &t.layout
	l.width = commonWidth(records)
	mostNumbers := 0
	for _, r := range records {
		if r.comment || len(r.cells) != l.width {
			continue
		}
		if numbers := countNumbers(t.text, r.cells); numbers >= mostNumbers {
			l.sample, mostNumbers = r, numbers
		}
	}
	if units := t.findUnits(records); units >= 0 && t.options.SkipUnits {
		records = slices.Delete(records, units, units+1)
	} else if units >= 0 {
		l.unitsLine = records[units].line
	}
	return t.findHeader(records)
}

// A likeness counts what a record has in the places where a row of data has numbers.
type likeness struct{ places, numbers, gaps, words int }

func (t *Table) compare(r, row record) (l likeness) {
	for j, cell := range row.cells[:min(len(row.cells), len(r.cells))] {
		expected, text := t.bytes(cell), t.bytes(r.cells[j])
		if !looksNumeric(expected) {
			continue
		}
		l.places++
		switch {
		case len(text) == 0:
		case looksNumeric(text) && (!isPercentage(text) || isPercentage(expected)): // "95%" names a column
			l.numbers++
		case IsMissing(string(text)) || r.stored != nil && r.stored[j].Kind == xlsx.Formula:
			l.gaps++
		default:
			l.words++
		}
	}
	return l
}

// isData reports whether a record has numbers, or gaps for them, where the sample has numbers.
func (t *Table) isData(r record) bool {
	if r.comment {
		return false
	}
	l := t.compare(r, t.layout.sample)
	if len(r.cells) != t.layout.width || filled(r.cells) == 1 && len(r.cells) > 1 {
		return l.numbers > 0 && l.numbers == filled(r.cells) // otherwise a title, even with a year in it
	}
	return l.numbers > 0 || l.gaps > 0 && l.gaps == l.places
}

// findUnits returns the index of a row of words right between a header and the data, or -1.
func (t *Table) findUnits(records []record) int {
	first := slices.IndexFunc(records, t.isData)
	if first < 2 {
		return -1
	}
	header, units := records[first-2], records[first-1]
	if header.comment || units.comment || units.afterBlank() || filled(header.cells) < filled(units.cells) {
		return -1
	}
	if !t.mayDescribe(units, records[first]) {
		return -1
	}
	return first - 1
}

// mayDescribe reports whether a record could name the columns of the row below,
// or give their units. A row of data with a bad number tends to share labels with it.
func (t *Table) mayDescribe(r, below record) bool {
	for j, cell := range r.cells[:min(len(r.cells), len(below.cells))] {
		if !cell.empty() && bytes.Equal(t.bytes(cell), t.bytes(below.cells[j])) {
			return false
		}
	}
	return t.compare(r, below).words > 0 && countNumbers(t.text, r.cells) == 0
}

// findHeader sets the header, and returns the records from the first row of data on.
func (t *Table) findHeader(records []record) ([]record, error) {
	l := &t.layout
	start := slices.IndexFunc(records, func(r record) bool { return !r.comment })
	first := slices.IndexFunc(records, t.isData)
	at := start // of the header
	switch {
	case t.options.Header == "no":
		return records[start:], nil
	case first < 0:
	case first == start && t.options.Header == "yes":
		if l.header = t.demandedHeader(records[:first], records[first]); l.header != nil {
			return records[first:], nil
		}
	case first == start && t.countsColumns(records[first]):
		if filled(records[first].cells) == l.width {
			return nil, fmt.Errorf("line %d counts from 0, so it may be data or a header from pandas: "+
				"give --header yes or --header no", records[first].line)
		}
	default:
		at = t.headerAbove(records[:first], usualFill(records[first:]))
	}
	if at >= 0 {
		t.noteTitles(records[:at])
		l.header = &records[at]
		return records[at+1:], nil
	}
	t.noteTitles(records[:first])
	// NumPy writes its header as a comment. A single cell is more likely a remark.
	if r := &records[max(first-1, 0)]; r.comment && len(r.cells) == l.width && l.width > 1 &&
		countNumbers(t.text, r.cells) == 0 {
		l.header = r
	}
	return records[first:], nil
}

// usualFill returns how many cells most rows fill. A note beside the table makes them all longer than that.
func usualFill(rows []record) int {
	var counts []int
	for _, r := range rows {
		if !r.comment {
			counts = append(counts, filled(r.cells))
		}
	}
	slices.Sort(counts)
	return counts[(len(counts)-1)/2]
}

// headerAbove returns the index of the first full line in the text right above the data, or -1.
// If the user says that there is a header, and no line is full, it is the last.
func (t *Table) headerAbove(above []record, usualFill int) int {
	width := t.layout.width
	at, last := -1, -1
	for i, r := range slices.Backward(above) {
		if r.comment {
			continue
		}
		last = max(last, i)
		names := filled(r.cells)
		if len(r.cells) < width-1 || 2*names < usualFill || names == 1 && width > 2 && usualFill > 1 {
			continue
		}
		if at >= 0 {
			below := above[at].cells
			if width == 1 || above[i+1].afterBlank() || filled(r.cells) < filled(below) || len(r.cells) != len(below) {
				break
			}
		}
		at = i
	}
	if at < 0 && t.options.Header == "yes" && last >= 0 && len(above[last].cells) >= width-1 {
		return last
	}
	return at
}

// demandedHeader serves a user who says that there is a header, though the first
// line looks like data. It returns the comment above that line if that names the
// columns, and nil if the line itself must.
func (t *Table) demandedHeader(comments []record, line record) *record {
	hasFraction := t.hasDecimalMark(line)
	if len(comments) > 0 {
		comment := comments[len(comments)-1]
		hasSpace := func(cell span) bool { return bytes.IndexByte(t.bytes(cell), ' ') >= 0 }
		isSentence := slices.ContainsFunc(comment.cells, hasSpace)
		if len(comment.cells) == t.layout.width && (hasFraction || !isSentence) {
			return &comment
		}
		// savetxt writes the header as it is given, whatever delimiter the rows have.
		for _, delimiter := range []byte(",; ") {
			if divided := t.redivide(comment, delimiter); len(divided.cells) == t.layout.width {
				return &divided
			}
		}
	}
	if hasFraction {
		t.Notef("header", "line %d was taken for the header, as --header says, but it looks like a row of data",
			line.line)
	}
	return nil
}

// redivide splits a comment of one cell at another delimiter.
func (t *Table) redivide(comment record, delimiter byte) (divided record) {
	if len(comment.cells) == 1 && !bytes.Contains(t.bytes(comment.cells[0]), []byte(`"`)) {
		whole := comment.cells[0]
		s := scanner{dialect: dialect{delimiter, noComments}, text: t.text[:whole.to], at: int(whole.from)}
		_, _ = s.next(&divided) // a failure leaves too many cells or too few
	}
	divided.line = comment.line
	return divided
}

func (t *Table) hasDecimalMark(r record) bool {
	return slices.ContainsFunc(r.cells, func(cell span) bool { return bytes.ContainsAny(t.bytes(cell), ".,") })
}

func (t *Table) noteTitles(records []record) {
	var passed passedLines
	for _, r := range records {
		if !r.comment {
			passed.add(r.line)
		}
	}
	if passed.count > 0 {
		t.Notef(SkippedLines, "%s taken for a title and passed over", passed)
	}
}

// passedLines counts lines for a note.
type passedLines struct{ first, count int }

func (p *passedLines) add(line int) {
	if p.count == 0 {
		p.first = line
	}
	p.count++
}

func (p passedLines) String() string {
	if p.count == 1 {
		return fmt.Sprintf("line %d was", p.first)
	}
	return fmt.Sprintf("line %d and %d more were", p.first, p.count-1)
}

// countsColumns reports whether a record reads 0, 1, 2…, either after an
// empty cell or above data that are not all whole numbers.
func (t *Table) countsColumns(r record) bool {
	cells := r.cells
	if cells[0].empty() {
		cells = cells[1:]
	}
	for j, cell := range cells {
		if string(t.bytes(cell)) != strconv.Itoa(j) {
			return false
		}
	}
	return len(cells) < len(r.cells) || t.hasDecimalMark(t.layout.sample)
}
