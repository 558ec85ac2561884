package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/data/table"
	"github.com/ccvmin/ccvmin/internal/data/xlsx"
)

// A Target is the form in which a table is written.
type Target struct {
	path             string
	ending           string // in lower case, and without .gz
	workbook, packed bool
	dialect          table.Dialect // of a text
}

// NewTarget returns the form that a file's name asks for: a workbook, tabs or else CSV, perhaps gzipped.
func NewTarget(path string) Target {
	name, packed := strings.CutSuffix(strings.ToLower(path), ".gz")
	t := Target{path: path, ending: filepath.Ext(name), packed: packed}
	t.workbook = t.ending == ".xlsx"
	t.dialect = table.Dialect{Delimiter: ',', Decimal: '.'}
	if t.hasTabs() {
		t.dialect.Delimiter = '\t'
	}
	return t
}

func (t Target) hasTabs() bool { return t.ending == ".tsv" || t.ending == ".tab" }

// CheckRoom returns an error if the file cannot hold so many rows under a header.
func (t Target) CheckRoom(rows int) error {
	if t.workbook && rows >= xlsx.MaxRows {
		return fmt.Errorf("%s cannot hold %d rows, as a workbook has at most %d: write CSV",
			t.path, rows, xlsx.MaxRows-1)
	}
	return nil
}

// otherEndings are those of formats that are not written.
var otherEndings = strings.Fields(`.xls .xlsm .xlsb .ods .numbers .parquet .feather .arrow .json .jsonl .xml .html
	.rds .rdata .dta .sav .sas7bdat .mat .npy .npz .pkl .h5 .hdf5 .db .sqlite .pdf .zip .bz2 .xz .zst .7z`)

// Notes warns if the name promises another format.
func (t Target) Notes() []framework.Warning {
	if !slices.Contains(otherEndings, t.ending) {
		return nil
	}
	return []framework.Warning{{Code: "output_format", Message: fmt.Sprintf(
		"%s gets CSV, whatever its name says. The endings .xlsx, .tsv and .gz choose other formats", t.path)}}
}

// dialect returns how the text files among the input were written, and false if there are none.
func (d *Dataset) dialect() (dialect table.Dialect, found bool) {
	for _, t := range d.sides() {
		if own, isText := t.Dialect(); isText {
			found = true
			dialect.Delimiter = cmp.Or(dialect.Delimiter, own.Delimiter)
			dialect.Decimal = cmp.Or(dialect.Decimal, own.Decimal)
			dialect.Marked = dialect.Marked || own.Marked
		}
	}
	if dialect.Delimiter == 0 {
		dialect.Delimiter = map[byte]byte{'.': ',', ',': ';'}[dialect.Decimal]
	}
	return dialect, found
}

// KeepDialect has a target written as the input was. A name that asks for tabs still gets them.
func (d *Dataset) KeepDialect(t *Target) error {
	dialect, found := d.dialect()
	switch {
	case t.workbook:
		return fmt.Errorf("--keep-dialect is for text, and %s is a workbook", t.path)
	case !found:
		return errors.New("--keep-dialect needs a text file to take the dialect from")
	case t.hasTabs():
		dialect.Delimiter = '\t'
	}
	t.dialect = dialect
	return nil
}

// DialectNotes warns if the spreadsheet that wrote the input would misread a file.
func (d *Dataset) DialectNotes(t Target) []framework.Warning {
	dialect, _ := d.dialect()
	isLocal := dialect.Delimiter == ';' || dialect.Decimal == ',' || dialect.Marked
	if !isLocal || t.workbook || t.packed {
		return nil
	}
	return []framework.Warning{{Code: "output_format", Message: fmt.Sprintf(
		"%s gets plain UTF-8 with decimal points, unlike %s, and the spreadsheet that wrote that may misread it. "+
			"Name it .xlsx, or give --keep-dialect", t.path, d.design.File)}}
}
