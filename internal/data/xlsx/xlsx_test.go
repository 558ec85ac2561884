package xlsx

import (
	"archive/zip"
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

func read(data []byte) ([]Cell, error) {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, err
	}
	book, err := Open(archive)
	if err != nil || len(book.Sheets) == 0 {
		return nil, err
	}
	return book.Cells(book.Sheets[0])
}

// describe gives each cell's name, kind and text, and a question mark if it is stale.
func describe(cells []Cell) string {
	var words []string
	for _, c := range cells {
		word := fmt.Sprintf("%s%d %s:%s", columnName(int(c.Column)), c.Row, []string{"text", "number", "date", "boolean", "formula"}[c.Kind], c.Text)
		if c.Stale {
			word += "?"
		}
		words = append(words, word)
	}
	return strings.Join(words, ", ")
}

// rawBook returns a workbook with some elements in its main part, a sheet's XML, and two shared strings.
func rawBook(settings, sheet string) []byte {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for name, content := range map[string]string{
		mainPart:               `<workbook>` + settings + `<sheets><sheet name="S" r:id="a"/></sheets></workbook>`,
		linksPart:              `<Relationships><Relationship Id="a" Target="/xl/s.xml"/></Relationships>`,
		"xl/sharedStrings.xml": `<sst><si><t>a_x000D_b</t></si><si><r><t>東</t></r><r><t>京</t></r><rPh><t>トウキョウ</t></rPh></si></sst>`,
		"xl/s.xml":             sheet,
	} {
		part, _ := w.Create(name)
		_, _ = part.Write([]byte(content))
	}
	_ = w.Close()
	return out.Bytes()
}

func oneRow(cells string) string {
	return `<worksheet><sheetData><row>` + cells + `</row></sheetData></worksheet>`
}

const (
	uncalculated = `<calcPr fullCalcOnLoad="1"/>`
	zeroFormula  = `<c><f>X</f><v>0</v></c>`
	emptyFormula = `<c t="str"><f>Y</f><v></v></c>`
	goodFormula  = `<c><f>Z</f><v>2</v></c>`
)

var rawCases = []struct{ settings, sheet, want string }{
	{"", oneRow(`<c t="s"><v>0</v></c><c r="AA1" t="s"><v>1</v></c><c t="b"><v>1</v></c><c t="e"><v>#N/A</v></c>`), "A1 text:a\rb, AA1 text:東京, AB1 boolean:1, AC1 text:#N/A"},
	{"", `<x:worksheet><x:sheetData><x:row r="3"><x:c/><x:c t="d"><x:v>2024-03-01T06:00:00</x:v></x:c></x:row></x:sheetData></x:worksheet>`, "B3 date:2024-03-01 06:00:00"},
	{"", oneRow(`<c><f>X</f><v/></c><c t="str"><f>Y</f></c>` + goodFormula), "A1 formula:=X, B1 formula:=Y, C1 number:2"},
	{"", oneRow(zeroFormula + emptyFormula + goodFormula), "A1 number:0, C1 number:2"},
	{"", oneRow(zeroFormula + emptyFormula), "A1 number:0?"},
	{uncalculated, oneRow(zeroFormula + emptyFormula + goodFormula), "A1 number:0?, C1 number:2"},
	{uncalculated, oneRow(zeroFormula + emptyFormula + `<c><v>0</v></c>`), "A1 formula:=X, B1 formula:=Y, C1 number:0"},
	{"", `<worksheet><sheetData><row><c><v>1</v></c></row>`, "is cut short"},
	{"", oneRow(`<c r="B1"><v>1</v></c><c r="B1"><v>2</v></c>`), "row 1, column 2 is out of place"},
	{"", oneRow(`<c r="A99999999"><v>1</v></c>`), "is out of place"},
	{"", oneRow(`<c t="s"><v>2</v></c>`), "no shared text number 2"},
}

func TestCellsHaveTheirKinds(t *testing.T) {
	for _, c := range rawCases {
		cells, err := read(rawBook(c.settings, c.sheet))
		if got := describe(cells); got != c.want && (err == nil || !strings.HasSuffix(err.Error(), c.want)) {
			t.Errorf("%s: got %q, %v", c.sheet, got, err)
		}
	}
}

func TestAFormatMakesADate(t *testing.T) {
	noon := time.Date(2024, 3, 1, 12, 0, 0, 0, time.UTC)
	for _, from1904 := range []bool{false, true} {
		book := excelize.NewFile()
		_ = book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904})
		_ = book.SetSheetRow("Sheet1", "A1", &[]time.Time{noon, noon.Add(12 * time.Hour)})
		_ = book.SetSheetRow("Sheet1", "A2", &[]float64{1.5, 0.25, 5, 5, -1})
		for j, code := range []string{"[h]:mm", "hh:mm", `0.0" days"`, "[Red]0.0\\m;General", "yyyy"} {
			style, _ := book.NewStyle(&excelize.Style{CustomNumFmt: &code})
			_ = book.SetCellStyle("Sheet1", columnName(j+1)+"2", columnName(j+1)+"2", style)
		}
		data, _ := book.WriteToBuffer()
		cells, err := read(data.Bytes())
		const want = "A1 date:2024-03-01 12:00:00, B1 date:2024-03-02, A2 date:36:00:00, B2 date:06:00:00, C2 number:5, D2 number:5, E2 number:-1"
		if describe(cells) != want {
			t.Fatalf("from 1904: %v: got %s, %v", from1904, describe(cells), err)
		}
		if again := writeAndRead(t, cells[:2], cells[2:]); describe(again) != want {
			t.Errorf("from 1904: %v: wrote %s", from1904, describe(again))
		}
	}
}

func writeAndRead(t *testing.T, rows ...[]Cell) []Cell {
	var out bytes.Buffer
	if err := Write(&out, slices.Values(rows)); err != nil {
		t.Fatal(err)
	}
	other, err := excelize.OpenReader(bytes.NewReader(out.Bytes()))
	if err != nil {
		t.Fatal(err)
	}
	for j, cell := range rows[0] {
		if got, _ := other.GetCellValue("Sheet1", columnName(j+1)+"1"); cell.Kind == Text && got != cell.Text {
			t.Errorf("excelize reads %q as %q", cell.Text, got)
		}
	}
	cells, err := read(out.Bytes())
	if err != nil {
		t.Fatal(err)
	}
	return cells
}

func TestWritingLosesNothing(t *testing.T) {
	row := []Cell{
		{Text: " <a> & \"b\"\r\n"}, {Text: "\x01_x0041_ _x005F_x0041_"}, {Text: "=1+1"},
		{Kind: Number, Number: 0.1 + 1e-16}, {Kind: Number, Number: 1234567890123456}, {Kind: Number, Number: -1e-300},
		{Kind: Boolean, Number: 1},
	}
	same := func(a, b Cell) bool {
		return a.Kind == b.Kind && a.Number == b.Number && (a.HasNumber() || a.Text == b.Text)
	}
	if got := writeAndRead(t, row); !slices.EqualFunc(got, row, same) {
		t.Errorf("got %q", describe(got))
	}
	long := []Cell{{Text: strings.Repeat("a", 32768)}}
	if err := Write(new(bytes.Buffer), slices.Values([][]Cell{long})); err == nil || !strings.Contains(err.Error(), "cell A1") {
		t.Errorf("got %v for too long a text", err)
	}
}

func TestAnIDIsSpeltAsItIsShown(t *testing.T) {
	for want, cell := range map[string]Cell{
		"TRUE":  {Kind: Boolean, Number: 1, Text: "1"},
		"00123": {Kind: Number, Number: 123, Text: "123", Format: newFormat(0, "00000", false)},
		"1.5":   {Kind: Number, Number: 1.5, Text: "1.5", Format: newFormat(0, "000", false)},
	} {
		if got := cell.Spelling(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestOnlyDatesWithOneMeaningAreParsed(t *testing.T) {
	for text, want := range map[string]float64{
		"2024-03-01": 45352, "1.3.2024": 45352, "2024/3/1 12:00": 45352.5, "01 Mar 2024": 45352, "06:00": 0.25,
		"01/03/2024": 0, "2024-02-30": 0, "1850-01-01": 0, "": 0,
	} {
		if cell, ok := ParseDate(text); ok != (want != 0) || ok && cell.Number != want {
			t.Errorf("%q: got %v, %v", text, cell.Number, ok)
		}
	}
}

func FuzzSheet(f *testing.F) {
	for _, c := range rawCases {
		f.Add(c.settings, c.sheet)
	}
	f.Fuzz(func(t *testing.T, settings, sheet string) {
		cells, _ := read(rawBook(settings, sheet))
		if slices.ContainsFunc(cells, func(c Cell) bool { return c.Row < 1 || c.Column < 1 || isBlank(c) }) {
			t.Errorf("got %s", describe(cells))
		}
	})
}
