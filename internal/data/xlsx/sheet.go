package xlsx

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Cells returns the cells of a sheet that are not blank, row by row.
func (b *Book) Cells(sheet Sheet) ([]Cell, error) {
	if sheet.part == "" { // a module of macros
		return nil, nil
	}
	r := sheetReader{book: b}
	if err := b.walk(sheet.part, &r.content, r.start, r.end); err != nil {
		return nil, damaged(fmt.Errorf("sheet %q: %w", sheet.Name, err))
	}
	r.judgePlaceholders()
	r.applyMerges()
	return r.cells, nil
}

type sheetReader struct {
	book  *Book
	cells []Cell

	// The present cell.
	row, column int
	typeName    string
	format      *Format
	content     content

	look

	placeholders []placeholder
	calculated   bool // some formula has a value that is no placeholder
}

// A placeholder is a formula whose value is 0 or the empty text, which some writers store for every formula.
type placeholder struct {
	index   int
	formula string
}

// start follows the position. A row or cell that does not give its own is the next one.
func (r *sheetReader) start(element xml.StartElement) (err error) {
	reference := attribute(element, "r")
	switch element.Name.Local {
	case "row":
		r.row, r.column = r.row+1, 0
		if reference != "" {
			r.row, err = strconv.Atoi(reference)
		}
		r.hiddenRow = isHidden(element, "ht")
	case "col":
		r.noteColumns(element)
	case "mergeCell":
		err = r.noteMerge(element)
	case "c":
		r.column++
		if reference != "" {
			r.row, r.column, err = parseReference(reference)
		}
		r.content.reset()
		r.typeName = attribute(element, "t")
		r.format = nil
		if style, _ := strconv.Atoi(cmp.Or(attribute(element, "s"), "0")); 0 <= style && style < len(r.book.formats) {
			r.format = r.book.formats[style]
		}
	}
	return err
}

func (r *sheetReader) end(element string) error {
	if element != "c" {
		return nil
	}
	cell, err := r.cell()
	if err != nil {
		return fmt.Errorf("row %d, column %d: %w", r.row, r.column, err)
	}
	isFormula := r.content.hasFormula && cell.Kind != Formula
	if !isFormula && isBlank(cell) {
		return nil
	}
	if !r.inOrder() {
		return fmt.Errorf("the cell in row %d, column %d is out of place", r.row, r.column)
	}
	cell.Row, cell.Column = int32(r.row), int32(r.column)
	cell.HiddenRow, cell.HiddenColumn = r.hiddenRow, r.hiddenColumns[r.column]
	if isFormula && (isBlank(cell) || cell.HasNumber() && cell.Number == 0) {
		r.placeholders = append(r.placeholders, placeholder{len(r.cells), r.formula()})
	} else if isFormula {
		r.calculated = true
	}
	r.cells = append(r.cells, cell)
	return nil
}

func isBlank(cell Cell) bool { return strings.TrimSpace(cell.Text) == "" }

// judgePlaceholders has two signs that the formulas were never calculated: the
// workbook says so, and none has another value. One makes a cell stale, and both take its value away.
func (r *sheetReader) judgePlaceholders() {
	for _, p := range r.placeholders {
		cell := &r.cells[p.index]
		cell.Stale = r.book.uncalculated || !r.calculated
		if r.book.uncalculated && !r.calculated {
			cell.Kind, cell.Text = Formula, p.formula
			cell.Stale, cell.Format = false, nil
		}
	}
	r.cells = slices.DeleteFunc(r.cells, isBlank)
}

func (r *sheetReader) inOrder() bool {
	if r.row < 1 || r.row > MaxRows || r.column < 1 || r.column > maxColumns {
		return false
	}
	if len(r.cells) == 0 {
		return true
	}
	last := r.cells[len(r.cells)-1]
	return cmp.Or(r.row-int(last.Row), r.column-int(last.Column)) > 0
}

func (r *sheetReader) formula() string { return "=" + string(r.content.formula) }

// cell interprets the present cell by its type, as in ECMA-376, part 1, 18.18.11.
func (r *sheetReader) cell() (Cell, error) {
	c := &r.content
	value := strings.TrimSpace(string(c.value))
	// A formula's value may be the empty text, but never an empty number.
	givesEmptyText := r.typeName == "str" && c.hasValue
	switch {
	case len(c.text) > 0:
		return Cell{Text: unescape(string(c.text))}, nil
	case value == "" && c.hasFormula && !givesEmptyText:
		return Cell{Kind: Formula, Text: r.formula()}, nil
	case value == "":
		return Cell{}, nil
	}
	switch r.typeName {
	case "s":
		index, err := strconv.Atoi(value)
		if err != nil || index < 0 || index >= len(r.book.strings) {
			return Cell{}, fmt.Errorf("there is no shared text number %.20s", value)
		}
		return Cell{Text: r.book.strings[index]}, nil
	case "d":
		if date, ok := ParseDate(value); ok {
			return date, nil
		}
	case "", "n", "b":
		if number, err := strconv.ParseFloat(value, 64); err == nil {
			return r.number(value, number), nil
		}
	}
	return Cell{Text: unescape(string(c.value))}, nil
}

func (r *sheetReader) number(text string, value float64) Cell {
	if r.typeName == "b" {
		return Cell{Kind: Boolean, Text: text, Number: value}
	}
	cell := Cell{Kind: Number, Text: shortest(text, value), Number: value, Format: r.format}
	cell.makeDate()
	return cell
}

// shortest returns a stored number as it was typed. Excel stores 2.2 as 2.2000000000000002.
func shortest(text string, value float64) string {
	const typedDigits, smallest, largest = 15, 1e-5, 1e15
	mantissa, _, _ := strings.Cut(strings.ToUpper(text), "E")
	if len(mantissa) <= typedDigits || !strings.Contains(mantissa, ".") {
		return text
	}
	if size := math.Abs(value); smallest <= size && size < largest {
		return strconv.FormatFloat(value, 'f', -1, 64)
	}
	return strconv.FormatFloat(value, 'G', -1, 64)
}
