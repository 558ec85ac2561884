package xlsx

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"unicode/utf16"

	"github.com/xuri/excelize/v2"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// MaxRows is the most rows that a sheet holds.
const MaxRows = excelize.TotalRows

// Write writes a workbook of one sheet. No cell of it is a formula.
func Write(w io.Writer, rows iter.Seq[[]Cell]) (err error) {
	book := excelize.NewFile()
	defer func() { err = errors.Join(err, book.Close()) }()
	sheet, err := book.NewStreamWriter(book.GetSheetName(0))
	if err != nil {
		return err
	}
	styles := styleSheet{book, map[Format]int{}}
	line := 0
	for row := range rows {
		line++
		values := make([]any, len(row)) // as excelize takes them
		for j, cell := range row {
			if values[j], err = styles.convert(cell); err != nil {
				return fmt.Errorf("row %d, column %d: %w", line, j+1, err)
			}
		}
		if err := sheet.SetRow(fmt.Sprint("A", line), values); err != nil {
			return err
		}
	}
	if err := sheet.Flush(); err != nil {
		return err
	}
	return book.Write(w)
}

// A styleSheet gives each format a style of the book, once.
type styleSheet struct {
	book *excelize.File
	ids  map[Format]int
}

func (s styleSheet) convert(cell Cell) (excelize.Cell, error) {
	switch {
	case cell.Kind == Boolean:
		return excelize.Cell{Value: cell.Number != 0}, nil
	case cell.HasNumber() && numeric.Finite(cell.Number):
		style, err := s.styleOf(cell.Format)
		return excelize.Cell{Value: cell.Days(), StyleID: style}, err
	case cell.Text == "":
		return excelize.Cell{}, nil
	case len(utf16.Encode([]rune(cell.Text))) > excelize.TotalCellChars: // which excelize would cut
		return excelize.Cell{}, fmt.Errorf("a workbook's cell holds only %d characters", excelize.TotalCellChars)
	}
	return excelize.Cell{Value: cell.Text}, nil
}

func (s styleSheet) styleOf(format *Format) (id int, err error) {
	if format == nil {
		return 0, nil
	}
	id, known := s.ids[*format]
	if known {
		return id, nil
	}
	style := excelize.Style{NumFmt: format.id}
	if format.code != "" {
		style.CustomNumFmt = &format.code
	}
	id, err = s.book.NewStyle(&style)
	s.ids[*format] = id
	return id, err
}
