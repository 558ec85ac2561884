package table

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/unicode"
)

const (
	clean = "a,y\n1.5,-2\n1234.25,0.125\n3,4e-3\n"
	want  = "[[1.5 1234.25 3] [-2 0.125 0.004]]"
)

var byColumns = []float64{1.5, 1234.25, 3, -2, 0.125, 0.004}

func numbersOf(data string, options Options) (string, error) {
	t, err := parse("f", []byte(data), options)
	if err != nil {
		return "", err
	}
	values, err := convert(t)
	return fmt.Sprint(values), err
}

// convert returns the numbers of all the columns that have a name.
func convert(t *Table) ([][]float64, error) {
	named := slices.DeleteFunc(slices.Clone(t.Columns), func(c *Column) bool { return c.Unnamed })
	if err := SettleDecimals([]Use{{Table: t, Numeric: named}}); err != nil {
		return nil, err
	}
	return t.Numbers(named)
}

func packed[T float64 | uint32](values ...T) string {
	data, _ := binary.Append(nil, binary.LittleEndian, values)
	return string(data)
}

func gzipped(text string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return out.String()
}

func npy(kind, order, shape, data string) string {
	header := fmt.Sprintf("{'descr': %s, 'fortran_order': %s, 'shape': (%s), }\n", kind, order, shape)
	return "\x93NUMPY\x01\x00" + packed(uint32(len(header)))[:2] + header + data
}

func zipped(namesAndContents ...string) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for pair := range slices.Chunk(namesAndContents, 2) {
		file, _ := w.Create(pair[0])
		_, _ = file.Write([]byte(pair[1]))
	}
	_ = w.Close()
	return out.String()
}

func matVariable(name string, rows, columns uint32, values []float64, compress bool) string {
	body := packed[uint32](6, 8, matDouble, 0, 5, 8, rows, columns, 1<<16|1) + name + "\x00\x00\x00" + packed(9, uint32(8*len(values))) + packed(values...)
	element := packed(matMatrix, uint32(len(body))) + body
	if !compress {
		return element
	}
	var out bytes.Buffer
	w := zlib.NewWriter(&out)
	_, _ = w.Write([]byte(element))
	_ = w.Close()
	return packed(matCompressed, uint32(out.Len())) + out.String()
}

var matStart = fmt.Sprintf("%-124s\x00\x01IM", "MATLAB 5.0 MAT-file")

func workbook(sheets ...string) string {
	book := excelize.NewFile()
	for _, sheet := range sheets {
		_, _ = book.NewSheet(sheet)
		_ = book.SetCellStr(sheet, "B1", "A title")
		_ = book.SetSheetRow(sheet, "B3", &[]string{"a", "y"})
		for i := range 3 {
			_ = book.SetSheetRow(sheet, fmt.Sprint("B", 4+i), &[]float64{byColumns[i], byColumns[3+i]})
		}
	}
	out, _ := book.WriteToBuffer()
	return out.String()
}

func octave(name, kind, body string) string {
	return fmt.Sprintf("# name: %s\n# type: %s\n%s\n\n\n", name, kind, body)
}

func forms() map[string]string {
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(clean)
	return map[string]string{
		"clean": clean, "no header": clean[4:], "byte-order mark": "\ufeff" + clean, "UTF-16": utf16, "code page": "\xe4" + clean,
		"CRLF": strings.ReplaceAll(clean, "\n", "\r\n"), "CR": strings.ReplaceAll(clean, "\n", "\r"), "gzip": gzipped(clean),
		"tabs": strings.ReplaceAll(clean, ",", "\t"), "spaces": strings.ReplaceAll(clean, ",", "   "), "padded": strings.ReplaceAll(clean, ",", " , "),
		"decimal commas": "a;y\n1,5;-2\n1.234,25;0,125\n3;4e-3\n", "quotes": "\"a\", \"y\"\n\"1.5\",\"−2\"\n\"1,234.25\",0.125\n3,4e-3",
		"title and gaps": "Run of 2024\n\na,y\n# it's a \"comment\n1.5,-2\n,\n1234.25,0.125\n\n3,4e-3\n,\n", "sep line": "sep=,\n" + clean,
		"trailing commas": strings.ReplaceAll(clean, "\n", ",\n"), "NumPy text": "# " + strings.ReplaceAll(clean, ",", " "),
		"pandas": ",a,y\n0,1.5,-2\n1,1234.25,0.125\n2,3,4e-3\n", "pandas, no names": ",0,1\n0,1.5,-2\n1,1234.25,0.125\n2,3,4e-3\n",
		"R":   "\"a\" \"y\"\n\"1\" 1.5 -2\n\"2\" 1234.25 0.125\n\"3\" 3 4e-3\n",
		"npy": npy("'<f8'", "False", "3, 2", packed(1.5, -2, 1234.25, 0.125, 3, 0.004)), "npy by columns": npy("'<f8'", "True", "3, 2", packed(byColumns...)),
		"npz":  zipped("A.npy", npy("'<f8'", "False", "3, 1", packed(byColumns[:3]...)), "y.npy", npy("'<f8'", "False", "3,", packed(byColumns[3:]...))),
		"mat":  matStart + matVariable("Y", 1, 3, byColumns[3:], true) + matVariable("A", 3, 1, byColumns[:3], false),
		"xlsx": workbook("Data"),
		"Octave": "# Created by Octave\n" + octave("A", "matrix", "# rows: 3\n# columns: 1\n 1.5\n 1234.25\n 3") +
			octave("s", "sq_string", "# elements: 1\n# length: 1\nx") + octave("y", "global matrix", "# rows: 1\n# columns: 3\n -2 0.125 0.004"),
		"Octave, one matrix":   octave("A", "matrix", "# rows: 3\n# columns: 2\n"+strings.ReplaceAll(clean[4:], ",", " ")),
		"Octave, by columns":   octave("A", "matrix", "# ndims: 2\n 3 2\n 1.5\n 1234.25\n 3\n -2\n 0.125\n 0.004"),
		"R, unquoted subset":   "a y\n7 1.5 -2\n2 1234.25 0.125\n4 3 4e-3\n",
		"percentages":          "a,y\n1.5,-200%\n1234.25,12.5 %\n3,0.4%\n",
		"percentages as names": "5%,95%\n" + clean[4:],
		"wide digits":          strings.Replace(clean, "1.5", "１．５", 1),
		"labels like comments": ",a,y\n#1,1.5,-2\n# a remark\n#2,1234.25,0.125\nB7,3,4e-3\n",
		"a numbered remark":    "a y\n#1 run\nr1 1.5 -2\nr2 1234.25 0.125\nr3 3 4e-3\n",
		"settings in comments": "#rate,5\n#gain,2\n" + clean[4:],
	}
}

func TestEveryFormGivesTheSameNumbers(t *testing.T) {
	for name, data := range forms() {
		if got, err := numbersOf(data, Options{}); got != want {
			t.Errorf("%s: got %s, %v", name, got, err)
		}
	}
	if got, err := numbersOf(workbook("One", "Two"), Options{Sheet: "two"}); got != want {
		t.Errorf("second sheet: got %s, %v", got, err)
	}
}

func TestOctaveRangesAndWholeNumbers(t *testing.T) {
	data := octave("x", "double_range", "# base, limit, increment\n0 0.3 0.1") + octave("y", "int32 matrix", "# ndims: 2\n 4 1\n 1\n 3\n 5\n 2")
	if got, err := numbersOf(data, Options{}); got != "[[0 0.1 0.2 0.30000000000000004] [1 3 5 2]]" {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestADemandedHeaderTakesNoRowOfData(t *testing.T) {
	rows := clean[4:]
	for _, data := range []string{clean, "# a,y\n" + rows, "# a y\n" + rows, "# 2023,2024\n" + rows, "# By hand, in May\n2023,2024\n" + rows} {
		if got, err := numbersOf(data, Options{Header: "yes"}); got != want {
			t.Errorf("%q: got %s, %v", data, got, err)
		}
	}
	if table, _ := parse("f", []byte(rows), Options{Header: "yes"}); len(table.Notes) != 1 {
		t.Errorf("a row of data became the header, with the notes %v", table.Notes)
	}
}

func TestAStrayByteLeavesTheOtherLabelsAlone(t *testing.T) {
	table, _ := parse("f", []byte("k,y\nK\xf6ln,1\nKöln,2\n"), Options{})
	if labels, err := table.Labels(table.Columns[0], ""); !slices.Equal(labels, []string{"Köln", "Köln"}) {
		t.Errorf("got %q, %v", labels, err)
	}
}

func TestDoubtsAndFaultsAreNamed(t *testing.T) {
	zeros := strings.Repeat("0", 65<<20)
	for _, c := range [][2]string{
		{"a\ty\n1,234\t5\n2,500\t6\n", "--decimal"}, {"y\n1,5\n7,25\n", "--decimal"}, {"a;y\n1,5;2.75\n", "decimal mark"},
		{"0,1\n1.5,2.5\n3.5,4.5\n", "--header"}, {"a,y\nkg,m\n1,2\n3,4\n", `row 1 (line 2), column "a"`},
		{"NA,NA\n1,2\n3,4\n", "row 1 (line 1)"}, {"a,y\n1,2\n#N/A,3\n", "missing (#N/A)"}, {"a,y\n0x10,1\n2,3\n", "not a number"},
		{"a,y\n1,2\n3,4,5\n6,7\n", "has 3 cells"}, {"a,y\n\"1,2\n3,4\n", "line 2: a quoted cell"}, {"a,y\n1e999,1\n", "not a finite"},
		{"\xd0\xcf\x11\xe0", "save it as .xlsx"}, {"MATLAB 7.3", "-v7"}, {workbook("One", "Two"), "--sheet"},
		{npy("'<f8'", "False", "2, 3, 4", ""), "3 dimensions"}, {npy("[('a', '<f8')]", "False", "2,", ""), "structured"},
		{npy("'<f8'", "False", "9999999999999999999999, 2", ""), "past the limits"}, {npy("'<f8'", "False", "9000000, 9", ""), "cut short"},
		{matStart + matVariable("A", 10_000_000, 9, nil, true), "limit"},
		{matStart + matVariable("P", 1, 1, []float64{1}, true) + matVariable("Q", 1, 1, []float64{1}, true), "--vars"},
		{"Octave-1-L\x00", "-v7"}, {octave("s", "scalar struct", "") + octave("y", "scalar", "1"), "-v7"},
		{octave("A", "complex matrix", ""), "it is a complex matrix"}, {octave("A", "matrix", "# rows: 1\n# columns: 3\n 1 2"), "declares 3 numbers and holds 2"},
		{"a,y\n1,2\x00\n", "line 2 holds a NUL"},
		{gzipped(zeros), "limit"}, {zipped("A.npy", zeros), "limit"},
	} {
		if got, err := numbersOf(c[0], Options{}); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%.60q: got %.60s, %v; want %q", c[0], got, err, c[1])
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, data := range forms() {
		f.Add([]byte(data), uint8(0))
	}
	choices := []Options{{}, {Header: "yes"}, {Header: "no"}, {SkipUnits: true}, {Comments: "no"}, {Decimal: ","}, {Skip: 1}, {Gaps: true, side: responseFile}}
	f.Fuzz(func(t *testing.T, data []byte, choice uint8) {
		table, err := parse("f", slices.Clone(data), choices[int(choice)%len(choices)])
		if err != nil {
			return
		}
		values, err := convert(table)
		if err == nil && slices.ContainsFunc(values, func(column []float64) bool { return len(column) != table.Rows }) {
			t.Errorf("a column does not have %d rows", table.Rows)
		}
	})
}
