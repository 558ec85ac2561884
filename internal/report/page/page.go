// Package page lays out a report as one HTML file that needs no other, and its
// tables as Markdown and LaTeX. Text stays text in each.
package page

import (
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"
	"strings"

	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/report/chart"
)

// A Page is a report.
type Page struct {
	Title string
	// Alarms come first, and stand out.
	Alarms   []string
	Findings []string
	Tables   []Table
	Figures  []chart.Figure
	// Appendix holds the tables that follow the figures.
	Appendix []Table
	Footer   string
}

// A Table has a header row, and a first column of names.
type Table struct {
	Title, Note string
	Rows        [][]string
	// Prose says that the other columns hold text, not numbers.
	Prose bool
}

//go:embed page.html
var layout string

// WriteHTML writes the page.
func (p Page) WriteHTML(w io.Writer) error {
	t, err := template.New("page").Funcs(template.FuncMap{"image": func(f chart.Figure) (template.URL, error) {
		svg, err := f.SVG()
		return template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg)), err
	}}).Parse(layout)
	if err != nil {
		return err
	}
	return t.Execute(w, p)
}

func escapeCells(row []string) []string {
	cells := make([]string, len(row))
	for i, cell := range row {
		cells[i] = markdownEscaper.Replace(display.Plain(cell))
	}
	return cells
}

var markdownEscaper = strings.NewReplacer("<", "&lt;", ">", "&gt;", "&", "&amp;",
	`\`, `\\`, "|", `\|`, "`", "\\`", "*", `\*`, "_", `\_`, "[", `\[`, "]", `\]`, "$", `\$`, "~", `\~`)

// Markdown returns the table with its title and note.
func (t Table) Markdown() string {
	text := "### " + markdownEscaper.Replace(t.Title) + "\n\n"
	align := "|--:"
	if t.Prose {
		align = "|---"
	}
	for i, row := range t.Rows {
		text += "| " + strings.Join(escapeCells(row), " | ") + " |\n"
		if i == 0 {
			text += "|---" + strings.Repeat(align, len(row)-1) + "|\n"
		}
	}
	return text + "\n" + markdownEscaper.Replace(t.Note) + "\n\n"
}
