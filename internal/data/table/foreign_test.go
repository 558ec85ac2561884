package table

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
)

func TestFormatsThatAreNotReadAreNamed(t *testing.T) {
	const mainLink = `<Relationships><Relationship Id="1" Type="a/officeDocument" Target="%s"/></Relationships>`
	for data, want := range map[string]string{
		"PAR1\x15\x00":                 "Parquet.*read_parquet",
		gzipped("X\n\x00\x00\x00\x03"): ".rds.*readRDS",
		"<stata_dta><header>":          ".dta.*read_stata",
		"\x72\x02\x01\x00":             ".dta.*read_stata",
		"$FL2@(#) SPSS\x00":            ".sav.*read_spss",
		"\x89HDF\r\n\x1a\n":            "HDF5.*h5py",
		"BZh91AY&SY":                   ".bz2.*bzip2 -dc",
		"\xfd7zXZ\x00":                 ".xz.*xz -dc",
		`[{"x": 1, "y": 2}]`:           "JSON.*read_json",
		"\ufeff{\n\"x\": [1,\n2]\n}":   "JSON.*read_json",
		"{\"x\": 1}\n{\"x\": 2}\n":     "JSON.*lines=True",
		zipped("mimetype", "application/vnd.oasis.opendocument.spreadsheet"):                    ".ods.*save it as .xlsx",
		zipped("_rels/.rels", fmt.Sprintf(mainLink, "xl/workbook.bin"), "xl/workbook.bin", ""):  ".xlsb.*save it as .xlsx",
		zipped("_rels/.rels", fmt.Sprintf(mainLink, "word/a.xml"), "word/a.xml", "<document/>"): "neither .xlsx nor .npz",
	} {
		if _, err := parse("f", []byte(data), Options{}); !regexp.MustCompile(want).MatchString(fmt.Sprint(err)) {
			t.Errorf("%.20q: got %v", data, err)
		}
	}
	for _, data := range []string{"PAR1,PAR2\n1,2\n", "[mm],[kg]\n1,2\n", "{\"by\": \"me\"}\nx;y\n1;2\n3;4\n"} {
		if table, err := parse("f", []byte(data), Options{}); err != nil || len(table.Columns) != 2 {
			t.Errorf("%q: got %v", data, err)
		}
	}
}

func TestAWorkbooksMainPartIsFoundByItsLink(t *testing.T) {
	link := func(kind, target string) string {
		return fmt.Sprintf(`<Relationship Id="%s" Type="a/%[1]s" Target="%s"/>`, kind, target)
	}
	data := zipped(
		"_rels/.rels", "<Relationships>"+link("officeDocument", "/Book/Main2.xml")+"</Relationships>",
		"Book/Main2.xml", `<workbook><sheets><sheet name="S" id="worksheet"/></sheets></workbook>`,
		"Book/_rels/Main2.xml.rels", "<Relationships>"+link("worksheet", "../s.xml")+"</Relationships>",
		"s.xml", `<worksheet><sheetData><row><c><v>1.5</v></c><c><v>3</v></c></row></sheetData></worksheet>`,
	)
	if table, err := parse("f", []byte(data), Options{}); err != nil || table.Rows != 1 || len(table.Columns) != 2 {
		t.Errorf("got %v", err)
	}
}

// The rows after the first few are too short, which only parsing them would show.
func TestATablePastTheLimitIsRefusedBeforeItIsParsed(t *testing.T) {
	const columns = 5000
	head := strings.Repeat(strings.Repeat("1,", columns-1)+"1\n", 201)
	for rest, want := range map[string]string{"1,2\n": "20201 rows by 5000 columns is past the limits", "\n": "<nil>", "# 1\n": "<nil>"} {
		if _, err := parse("f", []byte(head+strings.Repeat(rest, MaxCells/columns)), Options{}); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("with %q: got %v", rest, err)
		}
	}
}
