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
		{gzipped(zeros), "limit"}, {zipped("A.npy", zeros), "limit"},
	} {
		if got, err := numbersOf(c[0], Options{}); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%.60q: got %.60s, %v; want %q", c[0], got, err, c[1])
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, data := range forms() {
		f.Add([]byte(data))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		table, err := parse("f", slices.Clone(data), Options{})
		if err != nil {
			return
		}
		values, err := convert(table)
		if err == nil && slices.ContainsFunc(values, func(column []float64) bool { return len(column) != table.Rows }) {
			t.Errorf("a column does not have %d rows", table.Rows)
		}
	})
}
