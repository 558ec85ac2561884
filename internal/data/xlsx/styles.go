package xlsx

import (
	"fmt"
	"strings"
)

// A styleSheet has a style for each format in use. Style 0 is that of no format.
type styleSheet struct {
	formats []Format
	styles  map[Format]int
}

func (s *styleSheet) of(format *Format) int {
	if format == nil {
		return 0
	}
	if s.styles == nil {
		s.styles = map[Format]int{}
	}
	if s.styles[*format] == 0 {
		s.formats = append(s.formats, *format)
		s.styles[*format] = len(s.formats)
	}
	return s.styles[*format]
}

// String returns the part, with the font, fills and border that every workbook must have.
func (s *styleSheet) String() string {
	const firstCustomID = 164
	const style = `<xf numFmtId="%d" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>`
	var custom []string
	styles := []string{fmt.Sprintf(style, 0)}
	for _, format := range s.formats {
		id := format.id
		if format.code != "" {
			id = firstCustomID + len(custom)
			custom = append(custom, fmt.Sprintf(`<numFmt numFmtId="%d" formatCode="%s"/>`, id, escape(format.code)))
		}
		styles = append(styles, fmt.Sprintf(style, id))
	}
	const fill = `<fill><patternFill patternType="%s"/></fill>`
	return `<styleSheet xmlns="` + mainSchema + `">` +
		list("numFmts", custom...) +
		list("fonts", `<font><sz val="11"/><name val="Calibri"/></font>`) +
		list("fills", fmt.Sprintf(fill, "none"), fmt.Sprintf(fill, "gray125")) +
		list("borders", `<border><left/><right/><top/><bottom/><diagonal/></border>`) +
		list("cellStyleXfs", `<xf numFmtId="0" fontId="0" fillId="0" borderId="0"/>`) +
		list("cellXfs", styles...) +
		list("cellStyles", `<cellStyle name="Normal" xfId="0" builtinId="0"/>`) +
		"</styleSheet>"
}

func list(name string, items ...string) string {
	if len(items) == 0 {
		return ""
	}
	return fmt.Sprintf(`<%s count="%d">%s</%[1]s>`, name, len(items), strings.Join(items, ""))
}
