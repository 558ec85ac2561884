package table

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"sync"

	"github.com/ccvmin/ccvmin/internal/base/textfile"
)

// Excel may start a file by naming its delimiter.
var delimiterLine = regexp.MustCompile(`^"?(?i:sep)=([,;|\t])"?\n`)

func (t *Table) parseText(data []byte) error {
	text, err := t.decode(data)
	if err != nil {
		return err
	}
	variables, err := scanOctave(text)
	if err != nil {
		return err
	}
	if variables != nil {
		return t.addArrays(variables, t.options.Variables)
	}

	s := scanner{text: text}
	for ; s.line < t.options.Skip && s.at < len(text); s.line++ {
		line, _, _ := bytes.Cut(text[s.at:], []byte("\n"))
		s.at = min(len(text), s.at+len(line)+1)
	}
	if named := delimiterLine.FindSubmatch(text[s.at:min(len(text), s.at+16)]); named != nil {
		t.options.Delimiter = string(named[1])
		s.at += len(named[0])
		s.line++
	}
	s.dialect = detectDialect(text[s.at:], t.options)
	t.text, t.delimiter = text, s.delimiter
	t.secondLook = lookFromTheEnd(slices.Clone(sampleOf(text[s.at:])), s.line)
	return t.assemble(s.next, bytes.Count(text, []byte("\n"))+1, s.rowsLeft)
}

// lookFromTheEnd splits a text by the delimiter of its last lines. So many lines came before it.
func lookFromTheEnd(text []byte, linesBefore int) func() (*Table, []record) {
	return sync.OnceValues(func() (*Table, []record) {
		const lastLines = 3
		lines := bytes.Split(bytes.TrimSpace(text), []byte("\n"))
		end := bytes.Join(lines[max(0, len(lines)-lastLines):], []byte("\n"))
		s := scanner{text: text, line: linesBefore, dialect: dialect{delimiter: detectDelimiter(end, allMarked, "")}}
		return &Table{text: text}, s.all()
	})
}

// decode returns the text in UTF-8, with one kind of line end.
func (t *Table) decode(data []byte) ([]byte, error) {
	text, guessed, err := textfile.Decode(data, t.options.Encoding)
	if err != nil {
		return nil, err
	}
	t.written.Marked = !bytes.Equal(text, data)
	if isJSON(text) {
		return nil, errJSON
	}
	if bytes.IndexByte(text, '\r') >= 0 {
		text = bytes.ReplaceAll(bytes.ReplaceAll(text, []byte("\r\n"), []byte("\n")), []byte("\r"), []byte("\n"))
	}
	if at := bytes.IndexByte(text, 0); at >= 0 {
		return nil, fmt.Errorf("line %d holds a NUL byte, so it is not text, "+
			"nor is it .xlsx, .npy, .npz or a level-5 .mat file", bytes.Count(text[:at], []byte("\n"))+1)
	}
	if guessed {
		t.Notef("encoding", "text that is not Unicode was read as Windows-1252; if names look wrong, "+
			"give --encoding")
	}
	return text, nil
}
