package xlsx

import (
	"archive/zip"
	"bufio"
	"encoding/xml"
	"fmt"
	"io"
	"iter"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

const (
	schemas       = "http://schemas.openxmlformats.org/"
	mainSchema    = schemas + "spreadsheetml/2006/main"
	linkSchema    = schemas + "officeDocument/2006/relationships"
	linksStart    = `<Relationships xmlns="` + schemas + `package/2006/relationships">`
	contentPrefix = "application/vnd.openxmlformats-officedocument.spreadsheetml."
)

// fixedParts are all of a workbook of one sheet, but for that sheet and its styles.
var fixedParts = []struct{ name, content string }{
	{"[Content_Types].xml", `<Types xmlns="` + schemas + `package/2006/content-types">` +
		`<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>` +
		`<Default Extension="xml" ContentType="application/xml"/>` +
		`<Override PartName="/xl/workbook.xml" ContentType="` + contentPrefix + `sheet.main+xml"/>` +
		`<Override PartName="/xl/worksheets/sheet1.xml" ContentType="` + contentPrefix + `worksheet+xml"/>` +
		`<Override PartName="/xl/styles.xml" ContentType="` + contentPrefix + `styles+xml"/></Types>`},
	{"_rels/.rels", linksStart +
		`<Relationship Id="rId1" Type="` + linkSchema + `/officeDocument" Target="xl/workbook.xml"/></Relationships>`},
	{mainPart, `<workbook xmlns="` + mainSchema + `" xmlns:r="` + linkSchema + `">` +
		`<sheets><sheet name="Sheet1" sheetId="1" r:id="rId1"/></sheets></workbook>`},
	{linksPart, linksStart +
		`<Relationship Id="rId1" Type="` + linkSchema + `/worksheet" Target="worksheets/sheet1.xml"/>` +
		`<Relationship Id="rId2" Type="` + linkSchema + `/styles" Target="styles.xml"/></Relationships>`},
}

// Write writes a workbook of one sheet. Numbers keep all their digits, and no cell is a formula.
func Write(w io.Writer, rows iter.Seq[[]Cell]) error {
	archive := zip.NewWriter(w)
	for _, part := range fixedParts {
		if err := writePart(archive, part.name, constant(part.content)); err != nil {
			return err
		}
	}
	var styles styleSheet
	writeRows := func(w *bufio.Writer) error { return writeSheet(w, rows, &styles) }
	if err := writePart(archive, "xl/worksheets/sheet1.xml", writeRows); err != nil {
		return err
	}
	if err := writePart(archive, "xl/styles.xml", constant(styles.String())); err != nil {
		return err
	}
	return archive.Close()
}

// writePart gives fill a writer that keeps its first error, so fill need not check each write.
func writePart(archive *zip.Writer, name string, fill func(*bufio.Writer) error) error {
	part, err := archive.Create(name)
	if err != nil {
		return err
	}
	w := bufio.NewWriter(part)
	put(w, xml.Header)
	if err := fill(w); err != nil {
		return err
	}
	return w.Flush()
}

func constant(content string) func(*bufio.Writer) error {
	return func(w *bufio.Writer) error {
		put(w, content)
		return nil
	}
}

func put(w *bufio.Writer, texts ...string) {
	for _, text := range texts {
		_, _ = w.WriteString(text) // Flush reports a failure
	}
}

func writeSheet(w *bufio.Writer, rows iter.Seq[[]Cell], styles *styleSheet) error {
	// The columns are wide enough for a date with a time.
	put(w, `<worksheet xmlns="`, mainSchema, `"><sheetFormatPr defaultColWidth="19" defaultRowHeight="15"/><sheetData>`)
	line := 0
	for row := range rows {
		line++
		if line > MaxRows || len(row) > maxColumns {
			return fmt.Errorf("a workbook holds only %d rows and %d columns", MaxRows, maxColumns)
		}
		number := strconv.Itoa(line)
		put(w, `<row r="`, number, `">`)
		for j, cell := range row {
			if err := writeCell(w, columnName(j+1)+number, cell, styles); err != nil {
				return err
			}
		}
		put(w, "</row>")
	}
	put(w, "</sheetData></worksheet>")
	return nil
}

func writeCell(w *bufio.Writer, reference string, cell Cell, styles *styleSheet) error {
	const mostCharacters = 32767
	switch {
	case cell.Kind == Boolean:
		put(w, `<c r="`, reference, `" t="b"><v>`, strconv.Itoa(int(cell.Number)), "</v></c>")
	case cell.HasNumber() && numeric.Finite(cell.Number):
		value := strconv.FormatFloat(cell.Days(), 'G', -1, 64)
		put(w, `<c r="`, reference, `" s="`, strconv.Itoa(styles.of(cell.Format)), `"><v>`, value, "</v></c>")
	case len(cell.Text) > mostCharacters && len(utf16.Encode([]rune(cell.Text))) > mostCharacters:
		return fmt.Errorf("cell %s is longer than the %d characters that a workbook allows", reference, mostCharacters)
	case cell.Text != "":
		put(w, `<c r="`, reference, `" t="inlineStr"><is><t xml:space="preserve">`, escape(cell.Text), "</t></is></c>")
	}
	return nil
}

// What XML cannot hold, and an underscore that would be read as the start of an escape.
var needsEscape = regexp.MustCompile(`[\x00-\x08\x0b\x0c\x0e-\x1f\x{fffe}\x{ffff}]|_x[0-9A-Fa-f]{4}`)

// escape is the inverse of unescape, in XML.
func escape(text string) string {
	text = needsEscape.ReplaceAllStringFunc(text, func(found string) string {
		characters := []rune(found)
		return fmt.Sprintf("_x%04X_%s", characters[0], string(characters[1:]))
	})
	var out strings.Builder
	_ = xml.EscapeText(&out, []byte(text)) // a builder does not fail
	return out.String()
}
