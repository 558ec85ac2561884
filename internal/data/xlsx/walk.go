package xlsx

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"
)

// A content gathers the characters inside one cell or shared string.
type content struct {
	value, formula, text []byte
	hasValue, hasFormula bool

	phonetic bool    // inside a guide to pronunciation, which is no part of the text
	into     *[]byte // where characters go now, or nil
}

func (c *content) reset() {
	*c = content{value: c.value[:0], formula: c.formula[:0], text: c.text[:0]}
}

func (c *content) enter(element string) {
	switch {
	case element == "v":
		c.into, c.hasValue = &c.value, true
	case element == "f":
		c.into, c.hasFormula = &c.formula, true
	case element == "rPh":
		c.phonetic = true
	case element == "t" && !c.phonetic:
		c.into = &c.text
	}
}

func (c *content) leave(element string) {
	c.into = nil
	if element == "rPh" {
		c.phonetic = false
	}
}

// walk passes once through a part that may be large, and keeps a content up to date.
func (b *Book) walk(part string, c *content, start func(xml.StartElement) error, end func(name string) error) error {
	decoder, err := b.open(part)
	for depth, began := 0, false; err == nil; {
		var token xml.Token
		token, err = decoder.RawToken()
		switch token := token.(type) {
		case xml.StartElement:
			depth, began = depth+1, true
			c.enter(token.Name.Local)
			err = start(token)
		case xml.EndElement:
			depth--
			c.leave(token.Name.Local)
			err = end(token.Name.Local)
		case xml.CharData:
			if c.into != nil {
				*c.into = append(*c.into, token...)
			}
		}
		if errors.Is(err, io.EOF) {
			if began && depth == 0 {
				return nil
			}
			err = fmt.Errorf("%s is cut short", part)
		}
	}
	return err
}

func attribute(element xml.StartElement, name string) string {
	for _, a := range element.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

var escapedCharacter = regexp.MustCompile(`_x[0-9A-Fa-f]{4}_`)

// unescape restores the characters that XML cannot hold, such as _x000D_.
func unescape(text string) string {
	if !strings.Contains(text, "_x") {
		return text
	}
	return escapedCharacter.ReplaceAllStringFunc(text, func(escape string) string {
		code, _ := strconv.ParseUint(escape[2:6], 16, 16) // the pattern has checked it
		return string(rune(code))
	})
}
