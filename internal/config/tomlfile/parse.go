package tomlfile

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"time"

	"github.com/BurntSushi/toml"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/internal/base/textfile"
)

// maxSize is far beyond any configuration. It stops a data file, or a device,
// that was named by mistake.
const maxSize = 1 << 20

// Read parses a file.
func Read(path string) (*Node, error) {
	data, err := textfile.ReadSmall(path, maxSize)
	if err != nil {
		return nil, err
	}
	return Parse(path, data)
}

// Parse parses a document. The name is for places.
func Parse(name string, data []byte) (*Node, error) {
	text := string(data)
	statements, err := split(name, text)
	if err != nil {
		return nil, err
	}
	root, _, err := decode(text, name)
	if err != nil {
		return nil, explain(name, text, err)
	}
	if err := locate(root, statements); err != nil {
		return nil, err
	}
	return root, nil
}

// ParseValue parses one TOML value. What is not TOML counts as a bare word,
// unless it starts like a list, a table or a quoted string.
func ParseValue(place, text string) (*Node, error) {
	word := strings.TrimSpace(text)
	bare := word != "" && !strings.ContainsAny(word[:1], `[{"'`)
	document, err := Parse(place, []byte("value = "+text))
	switch {
	case err == nil && len(document.Table) == 1:
		value := document.Table["value"]
		value.placeAll(place)
		return value, nil
	case bare:
		return &Node{Place: place, Value: contract.Text(word)}, nil
	case errors.Is(err, errDefinedTwice):
		return nil, fmt.Errorf("%s: a key %w", place, errDefinedTwice)
	}
	return nil, fmt.Errorf("%s: the value is neither TOML nor a bare word "+
		"(strings inside a list or table need quotes)", place)
}

// decode returns a document, all at one place, and its keys in the order in
// which they are written. Decoding into a map, not a struct, keeps the library
// from ignoring unknown keys, folding their case, or reading 30 as 30 ns.
func decode(text, place string) (*Node, []toml.Key, error) {
	var document map[string]any
	meta, err := toml.Decode(text, &document)
	return convert(document, place), meta.Keys(), err
}

func convert(decoded any, place string) *Node {
	node := &Node{Place: place}
	switch v := decoded.(type) {
	case map[string]any:
		node.Table = map[string]*Node{}
		for key, item := range v {
			node.Table[key] = convert(item, place)
		}
	case []map[string]any:
		node.List = convertList(v, place)
	case []any:
		node.List = convertList(v, place)
	case bool:
		node.Value = contract.Bool(v)
	case int64:
		node.Value = contract.Int(v)
	case float64:
		node.Value = contract.Float(v)
	case string:
		node.Value = contract.Text(v)
	case time.Time:
		node.Value = contract.Text(spell(v))
	}
	return node
}

func convertList[Item any](items []Item, place string) []*Node {
	list := make([]*Node, len(items))
	for i, item := range items {
		list[i] = convert(item, place)
	}
	return list
}

// spell turns a date or time back into text, such as the 12:00:00 of a job's
// time. The library tells their kinds apart by the name of the zone.
func spell(t time.Time) string {
	switch t.Location().String() {
	case "date-local":
		return t.Format(time.DateOnly)
	case "time-local":
		return t.Format("15:04:05.999999999")
	case "datetime-local":
		return t.Format("2006-01-02T15:04:05.999999999")
	}
	return t.Format(time.RFC3339Nano)
}

// explain gives a syntax error its place and, for a word without quotes, plain advice.
func explain(name, text string, err error) error {
	fault, ok := errors.AsType[toml.ParseError](err)
	if !ok {
		return fmt.Errorf("%s: %w", name, err)
	}
	number, line, column := position(text, fault.Position)
	message := fault.Message
	for _, span := range unquotedWord.FindAllStringSubmatchIndex(line, -1) {
		start, end := span[2], span[3]
		if column < start-1 || column > end {
			continue
		}
		isValue := strings.Contains(line[:start], "=") || strings.HasPrefix(fault.Message, "expected value")
		if advice := adviseOn(line[start:end]); isValue && advice != "" {
			column, message = start, advice
			break
		}
	}
	return fmt.Errorf("%s:%d:%d: %s", name, number, column+1, message)
}

// position returns the line of a fault, its number, and the column from 0. The
// library's own line and column are off at the ends of lines.
func position(text string, at toml.Position) (number int, line string, column int) {
	offset := min(max(at.Start, 0), len(text))
	// In a string of several lines, the fault is where the library stopped reading.
	token := text[offset:min(offset+max(at.Len, 0), len(text))]
	offset += strings.LastIndex(strings.TrimRight(token, " \r\n"), "\n") + 1
	lineStart := strings.LastIndex(text[:offset], "\n") + 1
	line, _, _ = strings.Cut(text[lineStart:], "\n")
	return 1 + strings.Count(text[:offset], "\n"), line, offset - lineStart
}

// unquotedWord matches what stands in the place of a value or of a list's item.
var unquotedWord = regexp.MustCompile(
	`(?:=[\s\[]*|,\s*|^\s*)([^\s"'=,#\[\]{}]+(?: +[^\s"'=,#\[\]{}]+)*)\s*(?:$|[,#\]}])`)

var wordlike = regexp.MustCompile(`[\pL:/]`)

// adviseOn says how to write a word that is no TOML value, or returns "".
func adviseOn(word string) string {
	if _, _, err := decode("value = "+word, ""); err == nil || !wordlike.MatchString(word) {
		return ""
	}
	if lower := strings.ToLower(word); lower == "true" || lower == "false" {
		return fmt.Sprintf("write %s in lower case", lower)
	}
	return fmt.Sprintf("text needs quotes: write %s", contract.Text(strings.Trim(word, "“”„‘’")))
}
