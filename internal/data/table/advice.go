package table

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// laterStart returns the line of a table that starts below where it was taken to, or 0.
func (t *Table) laterStart() int {
	if t.secondLook == nil {
		return 0
	}
	look, records := t.secondLook()
	records = slices.DeleteFunc(slices.Clone(records), func(r record) bool { return r.comment })
	if len(records) == 0 {
		return 0
	}
	last := records[len(records)-1]
	isRow := func(r record) bool {
		l := look.compare(r, last)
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
	width := len(last.cells)
	if header != nil && countNumbers(t.text, header.cells) == len(header.cells) && len(header.cells) != width {
		header = nil // a line of sizes or settings
	}
	switch {
	case header != nil && header.line >= above.line:
		return 0
	case filled(above.cells) >= width-1 && look.mayDescribe(above, records[start]):
		return above.line
	case rowsAbove == 0 && len(above.cells) != width && (header == nil || len(header.cells) != width):
		return records[start].line // a table without a header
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
	switch start := t.laterStart(); {
	case line == t.layout.unitsLine && start <= line:
		return fmt.Sprintf("line %d looks like a row of units: give --skip-units to pass over it, or, %s",
			line, t.skipAdvice(line))
	case line <= start:
		return t.skipAdvice(start)
	}
	return ""
}

// PreambleAdvice returns the end of an error about the columns, if the header may be a later line, and otherwise "".
func (t *Table) PreambleAdvice() string {
	if start := t.laterStart(); start > 0 {
		return "; " + t.skipAdvice(start)
	}
	return ""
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

// The words for a total or a mean in some widely used languages.
var summaryWords = []string{
	"total", "totals", "grand total", "subtotal", "sub-total", "sub total", "sum", "mean", "average",
	"totale", "totaal", "summe", "summa", "somme", "suma", "gesamt", "gesamtergebnis", "mittelwert", "moyenne",
	"итого", "всего", "合计", "合計", "总计", "総計", "합계",
}

// SummaryWord returns a row's cell that calls it a total or a mean, or "".
func (t *Table) SummaryWord(row int) string {
	for _, c := range t.Columns {
		if c.cells == nil {
			continue
		}
		cell := bytes.TrimSuffix(t.bytes(c.cells[row]), []byte(":"))
		if len(cell) == 0 || cell[len(cell)-1] < 'A' { // as with numbers, and most IDs
			continue
		}
		if slices.Contains(summaryWords, strings.ToLower(string(cell))) {
			return string(cell)
		}
	}
	return ""
}

// adviseOnWidth says why a record may not have the width of the table.
func (t *Table) adviseOnWidth(r record, width int) string {
	layoutAdvice := t.layoutAdvice(r.line)
	inHeader := t.Columns == nil
	if start := t.laterStart(); inHeader && start > 0 {
		layoutAdvice = t.skipAdvice(start)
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
	case t.commasMayBeDecimal() && inHeader:
		return "a cell that holds ',' needs quotes; if the rows start with R's row names, give --decimal '.'"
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
