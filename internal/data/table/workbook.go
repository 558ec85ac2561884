package table

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/ccvmin/ccvmin/internal/base/suggest"
)

func (t *Table) parseWorkbook(data []byte, options Options) (err error) {
	defer func() {
		if cause := recover(); cause != nil { // excelize does that on some damaged files
			err = fmt.Errorf("the workbook is damaged: %v", cause)
		}
	}()
	// Raw values keep the digits that a cell's format hides.
	raw := excelize.Options{RawCellValue: true, UnzipSizeLimit: MaxBytes, UnzipXMLSizeLimit: MaxBytes}
	book, err := excelize.OpenReader(bytes.NewReader(data), raw)
	if err != nil {
		return fmt.Errorf("the workbook is damaged: %w", err)
	}
	defer func() { err = errors.Join(err, book.Close()) }()
	sheets := book.GetSheetList()
	if options.Sheet != "" {
		name := findVariable(sheets, options.Sheet)
		if n, err := strconv.Atoi(name); err == nil && !slices.Contains(sheets, name) && n >= 1 && n <= len(sheets) {
			name = sheets[n-1]
		}
		if !slices.Contains(sheets, name) {
			return fmt.Errorf("it has no sheet %q%s", name, suggest.Hint(name, sheets))
		}
		sheets = []string{name}
	}
	var records []record
	var used []string
	for _, sheet := range sheets {
		found, err := t.readSheet(book, sheet, raw, options.Skip)
		if err != nil {
			return fmt.Errorf("sheet %q: %w", sheet, err)
		}
		if len(found) > 0 {
			if records, used = found, append(used, sheet); len(used) > 1 {
				return fmt.Errorf("several sheets hold data: choose one with --sheet (%s)", strings.Join(sheets, ", "))
			}
		}
	}
	// A number in a cell always has a point. Only numbers kept as text may not.
	if t.decimal = '.'; options.Decimal != "" {
		t.decimal = options.Decimal[0]
	}
	t.ungrouped = options.Decimal == ""
	width := 0
	for _, r := range records {
		width = max(width, len(r.cells))
	}
	if err := checkSize(int64(len(records)), int64(width)); err != nil {
		return err
	}
	return t.assemble(func(r *record) (bool, error) {
		if len(records) == 0 {
			return false, nil
		}
		*r, records = records[0], records[1:]
		r.cells = append(r.cells, make([]span, width-len(r.cells))...)
		return true, nil
	}, options.Header)
}

// readSheet returns the rows that are not empty.
func (t *Table) readSheet(
	book *excelize.File, sheet string, raw excelize.Options, skip int,
) (records []record, err error) {
	rows, err := book.Rows(sheet)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, rows.Error(), rows.Close()) }()
	for line, cells, blank := 1, 0, false; rows.Next(); line++ {
		texts, err := rows.Columns(raw)
		if err != nil {
			return nil, err
		}
		// Empty cells and shared strings take no room in the file, so count them here.
		if cells += len(texts); line > excelize.TotalRows || len(texts) > MaxColumns || cells > MaxCells/4 ||
			len(t.text) > MaxBytes/4 {
			return nil, fmt.Errorf("row %d is past the limits of %d columns and %d cells", line, MaxColumns, MaxCells/4)
		}
		r := record{line: line, afterBlank: blank}
		for _, text := range texts {
			from := len(t.text)
			t.text = append(t.text, strings.TrimSpace(text)...)
			r.cells = append(r.cells, span{uint32(from), uint32(len(t.text))})
		}
		if blank = filled(r.cells) == 0; !blank && line > skip {
			records = append(records, r)
		}
	}
	return records, nil
}
