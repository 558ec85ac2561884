package xlsx

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"

	"github.com/ccvmin/ccvmin/internal/base/textfile"
)

// A Book is an open workbook.
type Book struct {
	Sheets []Sheet

	parts   map[string]*zip.File // by partKey
	strings []string             // that cells refer to by number
	formats []*Format            // by a cell's style
	// uncalculated says that the writer left the formulas to the next program.
	uncalculated bool
}

// A Sheet is one of a book's sheets.
type Sheet struct {
	Name   string
	Hidden bool

	part string
}

// The usual places of a workbook's main part, and of its links.
const (
	mainPart  = "xl/workbook.xml"
	linksPart = "xl/_rels/workbook.xml.rels"
)

func partKey(name string) string { return strings.ToLower(strings.ReplaceAll(name, `\`, "/")) }

// Open returns these for an archive that it cannot take.
var (
	ErrNoWorkbook = errors.New("it is no workbook")
	ErrBinary     = errors.New("it is a binary .xlsb workbook: in Excel or LibreOffice, save it as .xlsx or CSV")
)

// Open reads all of a workbook but its cells. The caller must have checked the
// size that the archive unpacks to.
func Open(archive *zip.Reader) (*Book, error) {
	b := &Book{parts: map[string]*zip.File{}}
	for _, file := range archive.File {
		b.parts[partKey(file.Name)] = file
	}
	main := mainPart
	if _, byType, err := b.readLinks(""); err == nil && b.parts[byType["officeDocument"]] != nil {
		main = byType["officeDocument"]
	}
	switch {
	case b.parts[main] == nil:
		return nil, ErrNoWorkbook
	case path.Ext(main) == ".bin":
		return nil, ErrBinary
	}
	err := b.read(main)
	if err != nil && !errors.Is(err, ErrNoWorkbook) {
		err = damaged(err)
	}
	return b, err
}

func damaged(err error) error { return fmt.Errorf("the workbook is damaged: %w", err) }

func (b *Book) read(main string) error {
	var workbook struct {
		XMLName    xml.Name
		Properties struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Calculation struct {
			OnLoad bool `xml:"fullCalcOnLoad,attr"`
		} `xml:"calcPr"`
		Sheets []struct {
			Name  string `xml:"name,attr"`
			State string `xml:"state,attr"`
			Link  string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	if err := decodePart(b, main, &workbook); err != nil {
		return err
	}
	if workbook.XMLName.Local != "workbook" { // as in a Word document
		return ErrNoWorkbook
	}
	byID, byType, err := b.readLinks(main)
	if err != nil {
		return err
	}
	b.uncalculated = workbook.Calculation.OnLoad
	for _, s := range workbook.Sheets {
		hidden := s.State != "" && s.State != "visible"
		b.Sheets = append(b.Sheets, Sheet{Name: s.Name, Hidden: hidden, part: byID[s.Link]})
	}
	if part := byType["styles"]; b.parts[part] != nil {
		if err := b.readFormats(part, workbook.Properties.From1904); err != nil {
			return err
		}
	}
	if part := byType["sharedStrings"]; b.parts[part] != nil {
		return b.readStrings(part)
	}
	return nil
}

// readLinks returns the parts that one refers to. The part "" is the archive itself.
func (b *Book) readLinks(from string) (byID, byType map[string]string, err error) {
	var links struct {
		All []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	folder, name := path.Split(from)
	if err := decodePart(b, folder+"_rels/"+name+".rels", &links); err != nil {
		return nil, nil, err
	}
	byID = map[string]string{}
	byType = map[string]string{"styles": folder + "styles.xml", "sharedStrings": folder + "sharedstrings.xml"}
	for _, link := range links.All {
		part, absolute := strings.CutPrefix(partKey(link.Target), "/")
		if !absolute {
			part = path.Join(folder, part)
		}
		byID[link.ID] = part
		byType[path.Base(link.Type)] = part
	}
	return byID, byType, nil
}

func (b *Book) readFormats(part string, from1904 bool) error {
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Custom []format `xml:"numFmts>numFmt"`
		Styles []format `xml:"cellXfs>xf"`
	}
	if err := decodePart(b, part, &styles); err != nil {
		return err
	}
	byID := map[int]*Format{}
	for _, custom := range styles.Custom {
		byID[custom.ID] = newFormat(0, custom.Code, from1904)
	}
	for _, style := range styles.Styles {
		if byID[style.ID] == nil && style.ID != 0 {
			byID[style.ID] = newFormat(style.ID, "", from1904)
		}
		b.formats = append(b.formats, byID[style.ID])
	}
	return nil
}

func (b *Book) readStrings(part string) error {
	var item content
	return b.walk(part, &item, func(xml.StartElement) error { return nil }, func(name string) error {
		if name == "si" {
			b.strings = append(b.strings, unescape(string(item.text)))
			item.reset()
		}
		return nil
	})
}

func decodePart[T any](b *Book, part string, into *T) error {
	decoder, err := b.open(part)
	if err != nil {
		return err
	}
	if err := decoder.Decode(into); err != nil {
		return fmt.Errorf("%s: %w", part, err)
	}
	return nil
}

func (b *Book) open(part string) (*xml.Decoder, error) {
	file := b.parts[part]
	if file == nil {
		return nil, fmt.Errorf("its part %q is missing", part)
	}
	reader, err := file.Open()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", part, err)
	}
	data, err := io.ReadAll(reader)
	if err == nil {
		data, _, err = textfile.Decode(data, "")
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", part, err)
	}
	decoder := xml.NewDecoder(bytes.NewReader(data))
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	return decoder, nil
}
