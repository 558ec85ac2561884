package call

import (
	"bytes"
	"encoding/json"
	"errors"
	"strconv"
	"strings"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/display"
)

// A value is an option's JSON. Unlike a map, it keeps the order of an object, on which --set depends.
type value struct {
	kind  valueKind
	name  string  // in the object that holds it
	text  string  // of a text, a number or a boolean
	items []value // of a list or an object
	raw   json.RawMessage
}

type valueKind int

const (
	null valueKind = iota
	boolean
	number
	text
	list
	object
)

// deepest is more levels than any option has.
const deepest = 16

// parseValue takes valid JSON, or none.
func parseValue(raw json.RawMessage, depth int) (v value, err error) {
	v.raw = raw
	if depth > deepest {
		return v, errors.New("the options are nested too deeply")
	}
	if len(raw) == 0 {
		return v, nil
	}
	switch raw[0] {
	case 'n':
	case 't', 'f':
		v.kind, v.text = boolean, string(raw)
	case '"':
		v.kind = text
		err = json.Unmarshal(raw, &v.text)
	case '[':
		v.kind = list
		err = v.parseItems(depth)
	case '{':
		v.kind = object
		err = v.parseItems(depth)
	default:
		v.kind, v.text = number, spellNumber(string(raw))
	}
	return v, err
}

func (v *value) parseItems(depth int) error {
	decoder := json.NewDecoder(bytes.NewReader(v.raw))
	if _, err := decoder.Token(); err != nil { // the bracket
		return err
	}
	for decoder.More() {
		var name string
		if v.kind == object {
			token, err := decoder.Token()
			if err != nil {
				return err
			}
			name, _ = token.(string)
		}
		var raw json.RawMessage
		if err := decoder.Decode(&raw); err != nil {
			return err
		}
		item, err := parseValue(raw, depth+1)
		if err != nil {
			return err
		}
		item.name = name
		v.items = append(v.items, item)
	}
	return nil
}

// spellNumber writes 1e6 and 4.0 as whole numbers, which a flag for a count can take.
func spellNumber(literal string) string {
	x, _ := strconv.ParseFloat(literal, 64) // at worst it is infinite, and stays as it is
	if digits, ok := display.Whole(x); ok {
		return digits
	}
	return literal
}

// asList returns a list's items, and anything else as the only one.
func (v value) asList() []value {
	if v.kind == list {
		return v.items
	}
	return []value{v}
}

// word spells a single value as a flag takes it.
func (v value) word() (string, error) {
	switch {
	case v.kind == list || v.kind == object:
		return "", errors.New("it has a collection where a single value belongs")
	case v.kind == boolean && v.text == "true":
		return "yes", nil
	case v.kind == boolean:
		return "no", nil
	}
	return v.text, nil
}

// words spells each item of asList.
func (v value) words() (words []string, err error) {
	for _, item := range v.asList() {
		word, err := item.word()
		if err != nil {
			return nil, err
		}
		words = append(words, word)
	}
	return words, nil
}

func (v value) toml() string {
	var items []string
	for _, item := range v.items {
		if v.kind == list {
			items = append(items, item.toml())
		} else if item.kind != null {
			items = append(items, framework.Text(item.name).String()+"="+item.toml())
		}
	}
	switch v.kind {
	case text:
		return framework.Text(v.text).String()
	case list:
		return "[" + strings.Join(items, ",") + "]"
	case object:
		return "{" + strings.Join(items, ",") + "}"
	case null:
		return "null" // which TOML lacks, so that it is refused
	}
	return v.text
}
