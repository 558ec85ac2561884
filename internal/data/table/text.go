package table

import (
	"bytes"
	"errors"
	"regexp"
	"slices"

	"github.com/ccvmin/ccvmin/internal/base/textfile"
)

// Excel may start a file by naming its delimiter.
var delimiterLine = regexp.MustCompile(`^"?(?i:sep)=([,;|\t])"?\n`)

func (t *Table) parseText(data []byte, options Options) error {
	text, guessed, err := textfile.Decode(data, options.Encoding)
	if err != nil {
		return err
	}
	if bytes.IndexByte(text, 0) >= 0 {
		return errors.New("it is not text, nor .xlsx, .npy, .npz or a level-5 .mat file")
	}
	if guessed {
		t.note("encoding", "it is not Unicode, so its text was read as Windows-1252; if names look wrong, "+
			"give --encoding")
	}
	if bytes.IndexByte(text, '\r') >= 0 {
		text = bytes.ReplaceAll(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	}
	s := scanner{text: text, delimiter: options.delimiter()}
	for ; s.line < options.Skip && s.at < len(text); s.line++ {
		line, _, _ := bytes.Cut(text[s.at:], []byte("\n"))
		s.at = min(len(text), s.at+len(line)+1)
	}
	if named := delimiterLine.FindSubmatch(text[s.at:min(len(text), s.at+16)]); named != nil {
		s.delimiter = named[1][0]
		s.at += len(named[0])
		s.line++
	}
	if s.delimiter == 0 {
		s.delimiter = detectDelimiter(text[s.at:], options)
	}
	t.text, t.semicolons = text, s.delimiter == ';' && bytes.IndexByte(text, ';') >= 0
	if options.Decimal != "" {
		t.decimal = options.Decimal[0]
	}
	return t.assemble(s.next, options.Header)
}

// detectDelimiter returns the delimiter that splits the start of a file most
// evenly and, among equals, into cells that are numbers.
func detectDelimiter(text []byte, options Options) byte {
	if len(text) > 1<<18 {
		text = text[:1<<18]
		text = text[:max(bytes.LastIndexByte(text, '\n'), len(text)/2)]
	}
	best, bestScore := byte(';'), 0.0 // a file of one column has no semicolons
	for _, delimiter := range []byte("\t;|, ") {
		s := scanner{text: slices.Clone(text), delimiter: delimiter}
		records, _ := leading(s.next) // a wrong delimiter may well give an error
		width := commonWidth(records)
		if width < 2 || delimiter == ',' && options.Decimal == "," && !bytes.Contains(text, []byte(`"`)) {
			continue
		}
		var rows, even, numeric float64
		for _, r := range records {
			if r.comment {
				continue
			}
			if rows++; len(r.cells) == width {
				even++
				numeric += float64(countNumbers(s.text, r.cells)) / float64(width)
			}
		}
		// Commas and spaces also occur inside cells, so they must win clearly.
		score := (even + numeric) / rows
		if delimiter == ',' || delimiter == ' ' {
			score *= 0.8
		}
		if numeric > 0 && score > bestScore {
			best, bestScore = delimiter, score
		}
		if bestScore == 0 && delimiter != ' ' {
			best = delimiter
		}
	}
	return best
}
