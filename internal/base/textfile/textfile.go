// Package textfile turns the bytes of a text file into UTF-8.
package textfile

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// ReadSmall returns a file as UTF-8, and refuses one of more than limit bytes.
func ReadSmall(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	data, err := io.ReadAll(io.LimitReader(file, limit+1))
	if err != nil {
		return nil, err
	}
	if int64(len(data)) > limit {
		return nil, fmt.Errorf("%s is larger than the limit of %d kB for such a file", path, limit>>10)
	}
	data, _, err = Decode(data, "")
	return data, err
}

// Decode converts text to UTF-8 without a byte-order mark. Unless an encoding
// is named, it recognises UTF-8, UTF-16 and UTF-32; anything else it takes as
// Windows-1252, and reports that it guessed.
func Decode(data []byte, name string) (text []byte, guessed bool, err error) {
	var from encoding.Encoding
	head := data[:min(len(data), 1024)]
	switch {
	case name != "":
		if from, err = htmlindex.Get(name); err != nil {
			return nil, false, fmt.Errorf("unknown encoding %q: "+
				"try utf-8, utf-16le, windows-1252, windows-1251, shift_jis or gbk", name)
		}
	case bytes.HasPrefix(data, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(data, []byte("\x00\x00\xfe\xff")):
		from = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case bytes.HasPrefix(data, []byte("\xff\xfe")), zerosAt(head, 1):
		from = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case bytes.HasPrefix(data, []byte("\xfe\xff")), zerosAt(head, 0):
		from = unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case !utf8.Valid(data):
		from, guessed = charmap.Windows1252, true
		data = bytes.TrimPrefix(data, byteOrderMark)
		if mended, ok := mendStrayBytes(data); ok {
			return mended, true, nil
		}
	}
	if from != nil {
		if data, err = from.NewDecoder().Bytes(data); err != nil {
			return nil, false, err
		}
	}
	for bytes.HasPrefix(data, byteOrderMark) {
		data = data[len(byteOrderMark):]
	}
	return data, guessed, nil
}

// mendStrayBytes serves a text that is UTF-8 but for a few pasted letters. If all
// of it were read as Windows-1252, one word would get two spellings.
func mendStrayBytes(data []byte) (text []byte, ok bool) {
	sound, stray := 0, 0
	text = make([]byte, 0, len(data))
	for len(data) > 0 {
		r, size := utf8.DecodeRune(data)
		switch {
		case size > 1:
			sound++
		case r == utf8.RuneError:
			r = charmap.Windows1252.DecodeByte(data[0])
			stray++
		}
		text = utf8.AppendRune(text, r)
		data = data[size:]
	}
	return text, sound >= stray
}

var byteOrderMark = []byte("\xef\xbb\xbf")

// zerosAt reports whether most bytes at even (0) or odd (1) positions are zero,
// as they are in UTF-16 that holds a table of numbers.
func zerosAt(head []byte, parity int) bool {
	zeros := 0
	for i := parity; i < len(head); i += 2 {
		if head[i] == 0 {
			zeros++
		}
	}
	return 4*zeros > len(head)
}
