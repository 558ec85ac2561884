package table

import (
	"bytes"
	"fmt"
	"unicode"

	"github.com/ccvmin/ccvmin/internal/data/xlsx"
)

// A record is one row of a file, before it is known whether it holds data.
type record struct {
	line    int
	cells   []span
	comment bool         // it starts with a comment mark, which is not in its cells
	blanks  blanks       // right before it
	stored  []*xlsx.Cell // in a workbook, each cell with its type, or nil if it is empty
}

// blanks counts lines without content, and those among them that have delimiters.
type blanks struct{ lines, delimited int }

func (r *record) afterBlank() bool { return r.blanks.lines > 0 }

// A span is a cell's place in the text of its table.
type span struct{ from, to uint32 }

func (s span) empty() bool { return s.to == s.from }

// filled counts the cells that are not empty.
func filled(cells []span) int {
	count := 0
	for _, cell := range cells {
		if !cell.empty() {
			count++
		}
	}
	return count
}

// A dialect is how a text is divided into cells.
type dialect struct {
	delimiter byte // a space stands for any run of spaces and tabs
	comments  commentRule
}

// A commentRule says which of the lines that start with #, % or // are comments.
type commentRule int

const (
	allMarked commentRule = iota
	markAlone             // "# note" is one, but "#100" is a label
	noComments
)

// A scanner splits text into records. encoding/csv has no place for runs of
// spaces as a delimiter, spaces before a quote, or comments that may be a header.
type scanner struct {
	dialect
	text     []byte // quoted cells are unescaped in place
	at, line int
}

// next reads the next record that is not blank, and reports whether there was one.
func (s *scanner) next(r *record) (bool, error) {
	for r.blanks = (blanks{}); s.at < len(s.text); {
		s.line++
		r.line, r.cells = s.line, r.cells[:0]
		s.skipSpaces()
		r.comment = s.skipCommentMark()
		filled := false
		for more := true; more; {
			cell, err := s.cell(r.comment)
			if err != nil {
				return false, err
			}
			if r.cells = append(r.cells, cell); len(r.cells) > MaxColumns {
				return false, fmt.Errorf("line %d has %w", r.line, errTooWide)
			}
			filled, more = filled || !cell.empty(), s.skipDelimiter()
		}
		if filled {
			return true, nil
		}
		r.blanks.lines++
		if len(r.cells) > 1 {
			r.blanks.delimited++
		}
	}
	return false, nil
}

// all returns the records up to the end, or to a fault.
func (s *scanner) all() (records []record) {
	for {
		var r record
		if ok, _ := s.next(&r); !ok { // the pass that reads the table reports the fault
			return records
		}
		records = append(records, r)
	}
}

// rowsLeft counts the lines to come that are sure to be rows, far faster than next reads them.
func (s *scanner) rowsLeft() (rows int) {
	inQuotes := false
	for line := range bytes.Lines(s.text[s.at:]) {
		if !inQuotes && commentMark(bytes.TrimLeft(line, " \t")) == 0 && bytes.ContainsAny(line, "0123456789") {
			rows++
		}
		if bytes.Count(line, []byte(`"`))%2 == 1 {
			inQuotes = !inQuotes
		}
	}
	return rows
}

func (s *scanner) skipSpaces() {
	for s.at < len(s.text) && (s.text[s.at] == ' ' || s.text[s.at] == '\t' && s.delimiter != '\t') {
		s.at++
	}
}

func (s *scanner) skipCommentMark() bool {
	length := commentMark(s.text[s.at:])
	if length == 0 || s.comments == noComments {
		return false
	}
	after := s.at + length
	if s.comments == markAlone && after < len(s.text) && s.text[after] != ' ' && !s.ends(s.text[after]) {
		return false
	}
	s.at = after
	return true
}

// commentMark returns the length of the comment mark that a text starts with, or 0.
func commentMark(text []byte) int {
	marked := len(text) > 0 && (text[0] == '#' || text[0] == '%' || bytes.HasPrefix(text, []byte("//")))
	if !marked || spreadsheetError.Match(text[:min(len(text), 10)]) {
		return 0
	}
	return len(text) - len(bytes.TrimLeft(text, string(text[:1])))
}

// skipDelimiter steps past what ends a cell, and reports whether the record goes on.
func (s *scanner) skipDelimiter() bool {
	if s.delimiter == ' ' {
		s.skipSpaces()
	}
	if s.at == len(s.text) {
		return false
	}
	if s.text[s.at] == '\n' {
		s.at++
		return false
	}
	if s.delimiter != ' ' {
		s.at++
	}
	return true
}

func (s *scanner) ends(b byte) bool {
	return b == s.delimiter || b == '\n' || b == '\t' && s.delimiter == ' '
}

func (s *scanner) cell(comment bool) (span, error) {
	s.skipSpaces()
	from, to := s.at, s.at
	if from < len(s.text) && s.text[from] == '"' && !comment {
		if cell, closed := s.quoted(); closed {
			return cell, nil
		}
		return span{}, fmt.Errorf("line %d: a quoted cell is not closed, or goes on after its closing quote", s.line)
	}
	// The first test passes most bytes quickly.
	text, delimiter := s.text, s.delimiter
	for to < len(text) && (text[to] > ',' && text[to] != delimiter || !s.ends(text[to])) {
		to++
	}
	s.at = to
	return s.trim(from, to), nil
}

func (s *scanner) quoted() (cell span, closed bool) {
	from := s.at + 1
	to := s.at + 1
	lines := 0
	for s.at++; s.at < len(s.text); s.at++ {
		b := s.text[s.at]
		if b == '"' {
			if s.at++; s.at == len(s.text) || s.text[s.at] != '"' {
				if s.delimiter != ' ' {
					s.skipSpaces()
				}
				if s.at < len(s.text) && !s.ends(s.text[s.at]) {
					return span{}, false
				}
				s.line += lines
				return s.trim(from, to), true
			}
		}
		if b == '\n' {
			lines++
		}
		s.text[to] = b
		to++
	}
	return span{}, false
}

func (s *scanner) trim(from, to int) span {
	if from < to && (s.text[from]-'!' > '~'-'!' || s.text[to-1]-'!' > '~'-'!') {
		invisible := func(r rune) bool { return unicode.IsSpace(r) || r == '\u200b' || r == '\ufeff' || r == '\x1a' }
		from = to - len(bytes.TrimLeftFunc(s.text[from:to], invisible))
		to = from + len(bytes.TrimRightFunc(s.text[from:to], invisible))
	}
	return span{uint32(from), uint32(to)}
}
