package xlsx

import (
	"cmp"
	"encoding/xml"
	"slices"
	"strconv"
	"strings"
)

// A look is what makes a sheet seem other than its cells: hidden rows and columns, and merged cells.
type look struct {
	hiddenRow     bool // the present one
	hiddenColumns [maxColumns + 1]bool
	merges        []merge
}

// A merge is a cell that is shown over further rows.
type merge struct{ row, column, lastRow int }

// isHidden takes a row or a run of columns, and the attribute that has its size.
func isHidden(element xml.StartElement, sizeAttribute string) bool {
	hidden := attribute(element, "hidden")
	return hidden == "1" || hidden == "true" || attribute(element, sizeAttribute) == "0"
}

func (l *look) noteColumns(element xml.StartElement) {
	if !isHidden(element, "width") {
		return
	}
	first, _ := strconv.Atoi(attribute(element, "min")) // nonsense hides nothing
	last, _ := strconv.Atoi(attribute(element, "max"))
	for column := max(first, 1); column <= min(last, maxColumns); column++ {
		l.hiddenColumns[column] = true
	}
}

func (l *look) noteMerge(element xml.StartElement) error {
	first, last, _ := strings.Cut(strings.ReplaceAll(attribute(element, "ref"), "$", ""), ":")
	row, column, err := parseReference(first)
	if err != nil {
		return err
	}
	lastRow, _, err := parseReference(cmp.Or(last, first))
	if row < lastRow && lastRow <= MaxRows {
		l.merges = append(l.merges, merge{row, column, lastRow})
	}
	return err
}

func (r *sheetReader) applyMerges() {
	for _, m := range r.merges {
		at, found := slices.BinarySearchFunc(r.cells, m, func(c Cell, m merge) int {
			return cmp.Or(int(c.Row)-m.row, int(c.Column)-m.column)
		})
		if found {
			r.cells[at].RowsBelow = int32(m.lastRow - m.row)
		}
	}
}
