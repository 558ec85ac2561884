package page

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// Widths are in em of \footnotesize. The class article has lines of 39 to 41 at its three sizes.
const (
	lineWidth      = 38.5
	columnGap      = 0.8
	leastNameWidth = 8.0
	// mostLines of rows and note fill less than a page, with the caption and the header.
	mostLines = 33
)

// A texTable is a table that is being fitted to the page.
type texTable struct {
	Table
	// tight lets what a figure has in brackets go on a second line.
	tight bool
}

// LaTeX returns table environments that fit the page of an article, and need only
// the package booktabs. The first has the label tab:SCOPE:TITLE, and those that go
// on from it have -2, -3 and so on after that.
func (t Table) LaTeX(scope string) string {
	var parts []string
	table := texTable{Table: t}
	table.tight = len(table.columnGroups()) > 1
	for _, columns := range table.columnGroups() {
		parts = append(parts, table.tabulars(columns)...)
	}
	var out strings.Builder
	for i, part := range parts {
		caption, label := escapeTeX(t.Title), "tab:"+slug(scope)+":"+slug(t.Title)
		if i > 0 {
			caption += " (continued)"
			label += fmt.Sprint("-", i+1)
		}
		out.WriteString("\\begin{table}[htbp]\n\\centering\n")
		fmt.Fprintf(&out, "\\caption{%s}\n\\label{%s}\n\\smallskip\\footnotesize\n", caption, label)
		fmt.Fprintf(&out, "\\setlength{\\tabcolsep}{%gem}\n%s", columnGap/2, part)
		if t.Note != "" && i == len(parts)-1 {
			fmt.Fprintf(&out, "\\par\\smallskip\n%s\n", paragraph(`\linewidth`, t.Note))
		}
		out.WriteString("\\end{table}\n\n")
	}
	return out.String()
}

var notInLabel = regexp.MustCompile(`[^a-z0-9]+`)

func slug(text string) string {
	return strings.Trim(notInLabel.ReplaceAllString(strings.ToLower(text), "-"), "-")
}

// textWidth is a generous estimate for Computer Modern.
func textWidth(text string) (width float64) {
	for _, r := range text {
		switch spelt := spellTeX(r); {
		case strings.Contains(spelt, "U+"):
			width += 6
		case strings.ContainsRune(".,:il", r):
			width += 0.3
		case strings.ContainsRune(" ()s", r):
			width += 0.42
		case unicode.IsDigit(r) || strings.ContainsRune("–/*†‡§", r):
			width += 0.535
		case unicode.IsLower(r) && r != 'm' && r != 'w':
			width += 0.57
		default:
			width += 0.95
		}
	}
	return width
}

// widthOf lets a column's header take several lines, and a column of text too.
func (t texTable) widthOf(column int) float64 {
	const leastWidth, widest = 3, lineWidth - leastNameWidth - columnGap
	width := min(textWidth(t.Rows[0][column]), leastWidth)
	for _, word := range strings.Fields(t.Rows[0][column]) {
		width = max(width, textWidth(word))
	}
	for _, row := range t.Rows[1:] {
		cell := row[column]
		if at := strings.Index(cell, " ("); at >= 0 && t.tight && column > 0 {
			width = max(width, textWidth(cell[:at]), textWidth(cell[at+1:]))
		} else {
			width = max(width, textWidth(cell))
		}
	}
	if t.Prose {
		return min(width, widest/float64(len(t.Rows[0])-1)-columnGap)
	}
	return min(width, widest)
}

// columnGroups divides the columns after the first into groups that fit beside it.
func (t texTable) columnGroups() (groups [][]int) {
	room := 0.0
	for column := 1; column < len(t.Rows[0]); column++ {
		needed := t.widthOf(column) + columnGap
		if needed > room {
			groups = append(groups, nil)
			room = lineWidth - min(t.widthOf(0), leastNameWidth)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], column)
		room -= needed
	}
	return groups
}

// tabulars returns some columns beside the first, in as many pieces as their length needs.
func (t texTable) tabulars(columns []int) (pieces []string) {
	widths := []float64{lineWidth}
	for _, column := range columns {
		widths = append(widths, t.widthOf(column))
		widths[0] -= t.widthOf(column) + columnGap
	}
	widths[0] = min(widths[0], t.widthOf(0))
	columns = slices.Concat([]int{0}, columns)
	align := "r"
	if t.Prose {
		align = "l"
	}
	header, _ := t.texRow(0, columns, widths)
	head := fmt.Sprintf("\\begin{tabular}{@{}l%s@{}}\n\\toprule\n%s\\midrule\n",
		strings.Repeat(align, len(columns)-1), header)
	const foot = "\\bottomrule\n\\end{tabular}\n"

	room := mostLines - 1 - int(textWidth(t.Note)/lineWidth)
	body, used := "", 0
	for row := 1; row < len(t.Rows); row++ {
		text, lines := t.texRow(row, columns, widths)
		if used > 0 && used+lines > room {
			pieces = append(pieces, head+body+foot)
			body, used = "", 0
		}
		body += text
		used += lines
	}
	return append(pieces, head+body+foot)
}

// texRow also returns about how many lines the row takes.
func (t texTable) texRow(row int, columns []int, widths []float64) (text string, lines int) {
	var cells []string
	lines = 1
	for i, column := range columns {
		cell, width := t.Rows[row][column], fmt.Sprintf("%.2fem", widths[i])
		switch {
		case textWidth(cell) <= widths[i]:
			cells = append(cells, escapeTeX(cell))
		case row == 0 && column > 0 && !t.Prose:
			cells = append(cells, fmt.Sprintf(`\parbox[b]{%s}{\raggedleft\strut %s\strut}`, width, breakable(cell)))
		case column > 0 && !t.Prose:
			figure := strings.Replace(escapeTeX(cell), " (", `\\(`, 1)
			cells = append(cells, `\begin{tabular}[t]{@{}r@{}}`+figure+`\end{tabular}`)
			lines = max(lines, 2)
		default:
			cells = append(cells, paragraph(width, cell))
			lines = max(lines, 1+int(textWidth(cell)/widths[i]))
		}
	}
	return strings.Join(cells, " & ") + " \\\\\n", lines
}

func paragraph(width, text string) string {
	return fmt.Sprintf(`\parbox[t]{%s}{\raggedright\strut %s\strut}`, width, breakable(text))
}

// breakable is escapeTeX, with places to break the long words that keys and paths are.
func breakable(text string) string {
	const longestPiece = leastNameWidth - 2
	var out strings.Builder
	piece := 0.0
	for _, r := range text {
		if piece += textWidth(string(r)); piece > longestPiece && r != ' ' {
			out.WriteString(`\penalty900{}`)
			piece = textWidth(string(r))
		}
		out.WriteString(escapeTeX(string(r)))
		if strings.ContainsRune("=/+", r) {
			out.WriteString(`\penalty100{}`)
		}
		if strings.ContainsRune(" =/+", r) {
			piece = 0
		}
	}
	return out.String()
}
