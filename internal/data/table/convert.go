package table

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"runtime"
	"slices"
	"sync"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
	"github.com/ccvmin/ccvmin/internal/data/xlsx"
)

// A TextColumnError says that a column holds no numbers at all. What to do
// about that depends on the column's role.
type TextColumnError struct {
	error
	Column *Column
}

// Numbers converts columns to finite numbers, and to NaN the missing
// values that the options allow. SettleDecimals must come first.
func (t *Table) Numbers(columns []*Column) ([][]float64, error) {
	values := make([][]float64, len(columns))
	for j, c := range columns {
		if c.cells == nil {
			values[j] = c.numbers[:t.Rows]
		} else {
			values[j] = make([]float64, t.Rows)
		}
	}
	// Each thread takes a run of rows, which is a run of the text. The first fault is reported.
	threads := min(runtime.GOMAXPROCS(0), 1+t.Rows/10_000)
	faults := make([]error, threads)
	percentages := make([][]bool, threads)
	var group sync.WaitGroup
	for k := range threads {
		group.Go(func() {
			percentages[k], faults[k] = t.convertRows(columns, values, k*t.Rows/threads, (k+1)*t.Rows/threads)
		})
	}
	group.Wait()
	if err := cmp.Or(faults...); err != nil {
		return nil, err
	}
	for j, c := range columns {
		if slices.ContainsFunc(percentages, func(has []bool) bool { return has[j] }) {
			if err := t.checkPercentages(c, values[j]); err != nil {
				return nil, err
			}
		}
		t.noteTypedCells(c)
	}
	return values, nil
}

// convertRows fills in the values of some rows, and says which columns have percentages there.
func (t *Table) convertRows(columns []*Column, values [][]float64, from, to int) (percentages []bool, err error) {
	percentages = make([]bool, len(columns))
	for i := from; i < to; i++ {
		for j, c := range columns {
			ok := true
			if c.cells != nil {
				values[j][i], ok = t.number(c, i, t.Decimal)
				if isPercentage(t.bytes(c.cells[i])) {
					percentages[j] = true
				}
			}
			if ok && numeric.Finite(values[j][i]) {
				continue
			}
			mayBeEmpty := t.options.DropMissing || t.options.Gaps && c.IsResponse
			if !mayBeEmpty || !IsMissing(t.Text(c, i)) {
				return nil, t.notANumber(c, i, ok)
			}
			values[j][i] = math.NaN()
		}
	}
	return percentages, nil
}

// number reads a cell. A workbook's number is one whatever the decimal mark.
func (t *Table) number(c *Column, row int, decimal byte) (float64, bool) {
	if cell := c.typed(row); cell != nil {
		return cell.Number, cell.HasNumber()
	}
	return parseNumber(t.bytes(c.cells[row]), decimal)
}

// checkPercentages refuses a column in which only some numbers have the sign.
func (t *Table) checkPercentages(c *Column, values []float64) error {
	first := slices.IndexFunc(c.cells, func(s span) bool { return isPercentage(t.bytes(s)) })
	for i, value := range values {
		if value != 0 && !math.IsNaN(value) && !isPercentage(t.bytes(c.cells[i])) {
			return t.errorf(c, i, "%q has no percent sign, but %q in %s has: write all the column's cells one way",
				t.Text(c, i), t.Text(c, first), t.Place(first))
		}
	}
	t.Notef("percentages", "column %q holds percentages, which count as fractions: %s is %g",
		c.Name, t.Text(c, first), values[first])
	return nil
}

// noteTypedCells warns of the cells of a workbook whose numbers are not what they seem.
func (t *Table) noteTypedCells(c *Column) {
	isDate := func(cell *xlsx.Cell) bool { return cell != nil && cell.Kind == xlsx.Date }
	if i := slices.IndexFunc(c.stored, isDate); i >= 0 {
		t.Notef("dates", "column %q holds dates or times, which count as days from %s: %s is %g",
			c.Name, c.stored[i].DayZero(), c.stored[i].Text, c.stored[i].Number)
	}
	t.noteStaleFormula(c)
	t.noteHiddenColumn(c)
}

const recalculate = "open the workbook in a spreadsheet, have it recalculate all formulas, and save it"

// fault returns an error about a cell. The advice gives way to any about its whole row.
func (t *Table) fault(c *Column, row int, what, advice string) error {
	if cell := c.typed(row); cell != nil && cell.Kind == xlsx.Formula {
		what = fmt.Sprintf("the formula %.60q has no stored value", cell.Text)
		advice = recalculate
	}
	if advice = cmp.Or(t.rowAdvice(row), advice); advice != "" {
		what += "; " + advice
	}
	return t.errorf(c, row, "%s", what)
}

func (t *Table) missing(c *Column, row int, advice string) error {
	if text := t.Text(c, row); text != "" {
		return t.fault(c, row, fmt.Sprintf("the value is missing (%s)", text), advice)
	}
	return t.fault(c, row, "the cell is empty", advice)
}

// A number with something before or after it, as in $5, (5), 5- or 5 kg.
var adorned = regexp.MustCompile(`^(-?[(\p{Sc}].*\d.*|-?\d[\d.,' ]*\D+)$`)

func (t *Table) notANumber(c *Column, row int, parsed bool) error {
	text := t.Text(c, row)
	switch {
	case IsMissing(text):
		return t.missing(c, row, t.options.MissingAdvice(c.IsResponse))
	case parsed || infinity.MatchString(text):
		return t.fault(c, row, fmt.Sprintf("%q is not a finite number", text), "")
	case looksNumeric([]byte(text)):
		return t.fault(c, row, fmt.Sprintf("%q is not a number with the decimal mark %q, which this file uses",
			text, t.Decimal), "if that is wrong, give --decimal"+t.eachFileAdvice())
	}
	what := fmt.Sprintf("%.60q is not a number", text)
	isText := countNumbers(t.text, c.cells[:min(t.Rows, 100)]) == 0
	advice := ""
	switch {
	case adorned.MatchString(text):
		advice = "a number may have no unit, currency sign or brackets, and its sign comes first"
	case row == 0 && t.Heading == NoHeader && !isText:
		advice = "if this line is the header, give --header yes"
	}
	if isText && t.rowAdvice(row) == "" && c.typed(row) == nil {
		return &TextColumnError{t.fault(c, row, what, advice), c}
	}
	return t.fault(c, row, what, advice)
}
