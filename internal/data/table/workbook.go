package table

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/base/suggest"
	"github.com/ccvmin/ccvmin/internal/data/xlsx"
)

func (t *Table) parseWorkbook(book *xlsx.Book) error {
	sheet, cells, err := t.chooseSheet(book)
	if err != nil {
		return err
	}
	if len(book.Sheets) > 1 && len(cells) > 0 {
		t.File = fmt.Sprintf("%s (sheet %s)", t.File, sheet.Name)
	}
	rows, width := 0, 0
	textBytes := 0
	for i, cell := range cells {
		if i == 0 || cell.Row != cells[i-1].Row {
			rows++
		}
		width = max(width, int(cell.Column))
		textBytes += len(cell.Text)
	}
	// Empty cells and shared strings take no room in the file, so count them here.
	if width > MaxColumns || rows*width > MaxCells/4 || textBytes > MaxBytes/4 {
		return fmt.Errorf("%d rows by %d columns is past a workbook's limits of %d columns, %d cells and %d MB of text",
			rows, width, MaxColumns, MaxCells/4, MaxBytes>>22)
	}
	t.secondLook = func() (*Table, []record) {
		again := new(Table)
		records, _ := leading(again.sheetRecords(cells, width)) // a sheet gives no error
		return again, records
	}
	if err := t.assemble(t.sheetRecords(cells, width), rows, func() int { return 0 }); err != nil {
		return err
	}
	t.noteHiddenRows()
	return nil
}

// chooseSheet reads the sheet that the options name, or else the only one with data.
func (t *Table) chooseSheet(book *xlsx.Book) (xlsx.Sheet, []xlsx.Cell, error) {
	read := func(sheet xlsx.Sheet) ([]xlsx.Cell, error) {
		cells, err := book.Cells(sheet)
		return slices.DeleteFunc(cells, func(c xlsx.Cell) bool { return int(c.Row) <= t.options.Skip }), err
	}
	if t.options.Sheet != "" {
		sheet, err := t.namedSheet(book.Sheets)
		if err != nil {
			return sheet, nil, err
		}
		cells, err := read(sheet)
		return sheet, cells, err
	}
	var chosen xlsx.Sheet
	var chosenCells []xlsx.Cell
	// A hidden sheet counts only if all that the user sees is empty.
	for _, hidden := range []bool{false, true} {
		for _, sheet := range book.Sheets {
			if sheet.Hidden != hidden {
				continue
			}
			cells, err := read(sheet)
			switch {
			case err != nil:
				return sheet, nil, err
			case len(cells) > 0 && chosenCells != nil:
				return sheet, nil, fmt.Errorf("several sheets hold data: choose one with --sheet (%s), "+
					"or the design's and the responses', as in --sheet %q",
					strings.Join(sheetNames(book.Sheets), ", "), chosen.Name+","+sheet.Name)
			case len(cells) > 0:
				chosen, chosenCells = sheet, cells
			}
		}
		if chosenCells != nil {
			break
		}
	}
	return chosen, chosenCells, nil
}

func sheetNames(sheets []xlsx.Sheet) (names []string) {
	for _, sheet := range sheets {
		names = append(names, sheet.Name)
	}
	return names
}

// namedSheet finds a sheet by its name, or by its number from 1.
func (t *Table) namedSheet(sheets []xlsx.Sheet) (xlsx.Sheet, error) {
	names := sheetNames(sheets)
	known := func(name string) bool { return slices.Contains(names, findName(names, name)) }
	wanted := slices.Compact(splitList(t.options.Sheet, known))
	if len(wanted) > 2 {
		return xlsx.Sheet{}, errors.New("--sheet takes one sheet, or the design's and then the responses'")
	}
	t.twoSheets = len(wanted) == 2
	if t.twoSheets && t.options.side == onlyFile {
		t.options.side = designFile
	}
	name := pick(wanted, t.options.side)
	if at := slices.Index(names, findName(names, name)); at >= 0 {
		return sheets[at], nil
	}
	if n, err := strconv.Atoi(name); err == nil && n >= 1 && n <= len(sheets) {
		return sheets[n-1], nil
	}
	return xlsx.Sheet{}, fmt.Errorf("it has no sheet %q%s", name, suggest.Hint(name, names))
}

// sheetRecords gives the rows that are not empty, all of one width.
func (t *Table) sheetRecords(cells []xlsx.Cell, width int) source {
	previous := 0
	return func(r *record) (bool, error) {
		if len(cells) == 0 {
			return false, nil
		}
		line := int(cells[0].Row)
		*r = record{
			line:   line,
			blanks: blanks{lines: line - previous - 1, delimited: line - previous - 1},
			cells:  make([]span, width),
			stored: make([]*xlsx.Cell, width),
		}
		previous = line
		for ; len(cells) > 0 && int(cells[0].Row) == line; cells = cells[1:] {
			cell := &cells[0]
			text := strings.TrimSpace(cell.Text)
			if cell.Kind == xlsx.Date {
				text = display.Exact(cell.Number) // so that the layout takes it for data
			}
			from := len(t.text)
			t.text = append(t.text, text...)
			r.cells[cell.Column-1] = span{uint32(from), uint32(len(t.text))}
			r.stored[cell.Column-1] = cell
		}
		return true, nil
	}
}
