package table

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
)

// findLaterStart returns the line of a table that starts below where it was taken to, or 0.
func (t *Table) findLaterStart(records []record) int {
	records = slices.DeleteFunc(slices.Clone(records), func(r record) bool { return r.comment })
	last := records[len(records)-1]
	isRow := func(r record) bool {
		l := t.compare(r, last)
		return len(r.cells) == len(last.cells) && l.numbers > 0 && l.words == 0
	}
	start := len(records)
	for start > 0 && isRow(records[start-1]) {
		start--
	}
	rowsAbove := len(slices.DeleteFunc(slices.Clone(records[:start]), func(r record) bool { return !isRow(r) }))
	if start == 0 || rowsAbove >= len(records)-start {
		return 0
	}
	header, above := t.layout.header, records[start-1]
	switch {
	case header != nil && header.line >= above.line:
		return 0
	case len(above.cells) >= len(last.cells)-1 && filled(above.cells) >= len(above.cells)-1 &&
		countNumbers(t.text, above.cells) == 0:
		return above.line // it is the header
	case rowsAbove == 0 && (header == nil || len(header.cells) != len(last.cells)) && len(above.cells) != len(last.cells):
		return records[start].line
	}
	return 0
}

// skipAdvice gives the flag that makes a line the first.
func (t *Table) skipAdvice(line int) string {
	return fmt.Sprintf("if the table starts at line %d, give --skip %s",
		line, t.options.side.spell(strconv.Itoa(line-1), ",", "0"))
}

// layoutAdvice says what to do if a fault on some line comes from the layout, and is otherwise "".
func (t *Table) layoutAdvice(line int) string {
	switch l := t.layout; {
	case line == l.unitsLine && l.unitsLine > 0:
		return fmt.Sprintf("line %d looks like a row of units: give --skip-units to pass over it, or, %s",
			line, t.skipAdvice(line))
	case line <= l.laterStart && l.laterStart > 0:
		return t.skipAdvice(l.laterStart)
	}
	return ""
}

// WithLayoutAdvice adds to an error about the columns that the header may be another line.
func (t *Table) WithLayoutAdvice(err error) error {
	if advice := t.layoutAdvice(t.layout.laterStart); advice != "" {
		return fmt.Errorf("%w; %s", err, advice)
	}
	return err
}

// rowAdvice says what to do if a row with a fault is no row of data, and is otherwise "".
func (t *Table) rowAdvice(row int) string {
	if t.lines == nil {
		return ""
	}
	repeatsHeader := !slices.ContainsFunc(t.Columns, func(c *Column) bool {
		return !c.Unnamed && t.Text(c, row) != c.Name
	})
	layoutAdvice := t.layoutAdvice(int(t.lines[row]))
	switch {
	case repeatsHeader:
		return "the line repeats the header: delete it"
	case layoutAdvice != "":
		return layoutAdvice
	case t.SummaryWord(row) != "":
		return "the row looks like a totals row: delete it"
	}
	return ""
}

// The words for a total or a mean in the languages whose spreadsheets we have seen.
var summaryWord = regexp.MustCompile(`^(?i:(grand |sub-? ?)?totals?|totale|totaal|sum|summe|summa|somme|suma|` +
	`gesamt(ergebnis)?|mean|average|mittelwert|moyenne|итого|всего|合计|合計|总计|総計|합계):?$`)

// SummaryWord returns a row's cell that calls it a total or a mean, or "".
func (t *Table) SummaryWord(row int) string {
	for _, c := range t.Columns {
		if c.cells == nil {
			continue
		}
		// The first test passes over numbers quickly.
		if cell := t.bytes(c.cells[row]); len(cell) > 0 && cell[0] >= 'A' && summaryWord.Match(cell) {
			return string(cell)
		}
	}
	return ""
}

// adviseOnWidth says why a record may not have the width of the table.
func (t *Table) adviseOnWidth(r record, width int) string {
	layoutAdvice := t.layoutAdvice(r.line)
	if t.Columns == nil && t.layout.laterStart > 0 { // the header itself may be part of a preamble
		layoutAdvice = t.skipAdvice(t.layout.laterStart)
	}
	isText := countNumbers(t.text, r.cells) == 0
	switch {
	case layoutAdvice != "":
		return layoutAdvice
	case isText && len(r.cells) > width:
		return t.skipAdvice(r.line)
	case isText:
		return "if the line is a remark, delete it or start it with #"
	case t.delimiter == ' ':
		return "spaces divide the cells here, so quote each text or name that holds one, and write NA for a gap"
	case t.commasMayBeDecimal() && min(width, len(r.cells)) == 1:
		return "if the commas are decimal marks, give --decimal ','"
	case t.commasMayBeDecimal() && len(r.cells) > width:
		return "a comma inside a cell needs quotes around the cell, and R's row names need --decimal '.'"
	case len(r.cells) > width:
		return fmt.Sprintf("a cell that holds %q needs quotes, and every column needs a name", t.delimiter)
	}
	return "a row needs a delimiter after each cell but its last, even after an empty one"
}

// adviseOnScanning adds to an error that came before any row of data that it may lie in a preamble.
func (t *Table) adviseOnScanning(err error, before []record) error {
	hasNumbers := func(r record) bool { return !r.comment && countNumbers(t.text, r.cells) > 0 }
	if errors.Is(err, errTooWide) || slices.ContainsFunc(before, hasNumbers) {
		return err
	}
	return fmt.Errorf("%w; if that line lies above the table, pass over it with --skip", err)
}
