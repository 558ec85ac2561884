package dataset

import (
	"compress/gzip"
	"encoding/csv"
	"errors"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/data/table"
	"github.com/ccvmin/ccvmin/internal/data/xlsx"
)

// Write writes the table in a target's form.
func (o *Output) Write(w io.Writer, t Target) (err error) {
	if t.packed {
		packer := gzip.NewWriter(w)
		defer func() { err = errors.Join(err, packer.Close()) }()
		w = packer
	}
	if t.workbook {
		return xlsx.Write(w, o.withNumbers().each)
	}
	return o.writeText(w, t.dialect)
}

func (o *Output) writeText(w io.Writer, dialect table.Dialect) error {
	if dialect.Marked {
		if _, err := io.WriteString(w, "\ufeff"); err != nil {
			return err
		}
	}
	out := csv.NewWriter(w)
	out.Comma = rune(dialect.Delimiter)
	texts := make([]string, len(o.columns))
	for cells := range o.each {
		for j, cell := range cells {
			texts[j] = spell(cell, dialect)
		}
		if err := out.Write(texts); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

func spell(cell xlsx.Cell, dialect table.Dialect) string {
	switch {
	case cell.Kind == xlsx.Number && dialect.Decimal == ',':
		return strings.Replace(textOf(cell), ".", ",", 1)
	case cell.HasNumber():
		return textOf(cell)
	case cell.Text == "" && dialect.Delimiter == ' ': // between spaces, an empty cell would vanish
		return "NA"
	}
	return display.CSVText(cell.Text)
}

// each yields the header, and then the rows.
func (o *Output) each(yield func([]xlsx.Cell) bool) {
	cells := make([]xlsx.Cell, len(o.columns))
	for j, c := range o.columns {
		cells[j] = xlsx.Cell{Text: c.Name}
	}
	for i := 0; yield(cells) && i < o.rows; i++ {
		for j, c := range o.columns {
			cells[j] = c.cell(i)
		}
	}
}

// withNumbers returns the table for a workbook. A column of text becomes numbers
// if that loses nothing in any cell, as it would of 007 or of a long ID.
func (o *Output) withNumbers() *Output {
	typed := &Output{rows: o.rows}
	for _, c := range o.columns {
		numbers := &outputColumn{Column: c.Column}
		numbers.cell = func(i int) xlsx.Cell { return asNumber(c.cell(i), c.decimal) }
		isNumeric := c.decimal != 0
		for i := 0; i < o.rows && isNumeric; i++ {
			cell := numbers.cell(i)
			isNumeric = cell.HasNumber() || table.IsMissing(cell.Text)
		}
		if isNumeric {
			typed.columns = append(typed.columns, numbers)
		} else {
			typed.columns = append(typed.columns, c)
		}
	}
	return typed
}

// A number as programs write it. Eleven digits are the most that a spreadsheet shows of a whole one.
var plainNumber = regexp.MustCompile(`^-?(?:0|[1-9]\d{0,10})(?:\.(\d+))?(e[+-]\d\d)?$`)

// asNumber returns a text as a number that a spreadsheet shows with the same digits, if there is one.
func asNumber(cell xlsx.Cell, decimal byte) xlsx.Cell {
	if cell.Kind != xlsx.Text || decimal != '.' && strings.Contains(cell.Text, ".") {
		return cell
	}
	text := strings.Replace(cell.Text, string(decimal), ".", 1)
	parts := plainNumber.FindStringSubmatch(text)
	if parts == nil {
		return cell
	}
	decimals, exponent := parts[1], parts[2]
	x, _ := strconv.ParseFloat(text, 64) // the pattern has checked it
	number := xlsx.Cell{Kind: xlsx.Number, Number: x}
	switch {
	case exponent != "":
	case strconv.FormatFloat(x, 'f', len(decimals), 64) != text: // it has more digits than a float64
		return cell
	case strings.HasSuffix(decimals, "0"):
		number.Format = xlsx.Decimals(len(decimals))
	}
	return number
}
