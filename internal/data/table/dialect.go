package table

import (
	"bytes"
	"errors"
	"slices"
)

// A Dialect is how a text file was written.
type Dialect struct {
	// Delimiter is 0 for a file of one column.
	Delimiter, Decimal byte
	// Marked says that it is not plain UTF-8. Whoever wrote it needs a byte-order mark to read UTF-8 back.
	Marked bool
}

// Dialect reports false if the table is not from a text file. SettleDecimals must come first.
func (t *Table) Dialect() (Dialect, bool) {
	written := t.written
	if t.layout.width > 1 {
		written.Delimiter = t.delimiter
	}
	return written, t.delimiter != 0
}

// sampleOf returns as much of a text as tells its dialect.
func sampleOf(text []byte) []byte {
	const enough = 1 << 18
	if len(text) <= enough {
		return text
	}
	return text[:max(bytes.LastIndexByte(text[:enough], '\n'), enough/2)]
}

// detectDialect finds what the options leave open.
func detectDialect(text []byte, options Options) dialect {
	text = sampleOf(text)
	under := func(comments commentRule) dialect {
		if delimiter := options.delimiter(); delimiter != 0 {
			return dialect{delimiter, comments}
		}
		return dialect{detectDelimiter(text, comments, options.Decimal), comments}
	}
	switch {
	case options.Comments == "no":
		return under(noComments)
	case options.Comments == "" && (bytes.ContainsAny(text, "#%") || bytes.Contains(text, []byte("//"))):
		if d := under(markAlone); marksStartLabels(text, d) {
			return d
		}
	}
	return under(allMarked)
}

// marksStartLabels reports whether the lines that start like "#100" are rows of
// data. They are if there are no others, or if the others start with words, so
// that "100" cannot be one of them turned into a comment.
func marksStartLabels(text []byte, d dialect) bool {
	s := scanner{text: slices.Clone(text), dialect: d}
	var markedNumbers, markedWords, plainRows int
	records := s.all()
	width := commonWidth(records)
	for _, r := range records {
		if r.comment || countNumbers(s.text, r.cells) == 0 {
			continue
		}
		first := s.text[r.cells[0].from:r.cells[0].to]
		mark := commentMark(first)
		switch {
		case mark == 0 && looksNumeric(first):
			return false
		case mark == 0:
			plainRows++
		case len(r.cells) != width: // a remark
		case looksNumeric(first[mark:]):
			markedNumbers++
		default:
			markedWords++
		}
	}
	onlyNumbersAreMarked := markedNumbers > 0 && markedWords == 0
	allRowsAreMarked := markedWords > 1 && plainRows == 0
	return onlyNumbersAreMarked || allRowsAreMarked
}

// detectDelimiter returns the delimiter that splits a text most evenly and,
// among equals, into cells that are numbers.
func detectDelimiter(text []byte, comments commentRule, decimal string) byte {
	best, bestScore := byte(';'), 0.0 // a file of one column has no semicolons
	for _, delimiter := range []byte("\t;|, ") {
		s := scanner{text: slices.Clone(text), dialect: dialect{delimiter, comments}}
		records, err := leading(s.next) // a wrong delimiter may well give an error
		if errors.Is(err, errTooWide) && bestScore == 0 {
			return delimiter // so that the error is about the limit
		}
		width := commonWidth(records)
		if width < 2 || delimiter == ',' && decimal == "," && !bytes.Contains(text, []byte(`"`)) {
			continue
		}
		if score := scoreSplit(&s, records, width); score > bestScore {
			best, bestScore = delimiter, score
		}
		if bestScore == 0 && delimiter != ' ' {
			best = delimiter
		}
	}
	return best
}

// scoreSplit rates records of some common width, from 0 if they hold no number to 2.
func scoreSplit(s *scanner, records []record, width int) float64 {
	var rows, even, numbers float64
	for _, r := range records {
		if r.comment {
			continue
		}
		rows++
		if len(r.cells) != width {
			continue
		}
		even++
		for _, cell := range r.cells {
			switch text := s.text[cell.from:cell.to]; {
			case !looksNumeric(text):
			case s.delimiter == ',' && bytes.IndexByte(text, ' ') >= 0:
				numbers += 0.5 // "1 300,5" is more likely 1 and 300.5 than 1300 and 5
			default:
				numbers++
			}
		}
	}
	if numbers == 0 {
		return 0
	}
	score := (even + numbers/float64(width)) / rows
	if s.delimiter == ',' || s.delimiter == ' ' {
		return 0.8 * score // these also occur inside cells, so they must win clearly
	}
	return score
}
