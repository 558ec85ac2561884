// Package tomlfile reads TOML into a tree in which every value knows its
// place, so that a reader can be strict and still say where a fault is.
package tomlfile

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/suggest"
	"github.com/ccvmin/ccvmin/internal/textfile"
)

// A Node is a table, a list or a single value.
type Node struct {
	Place string // such as "my.toml:12"
	Table map[string]*Node
	List  []*Node // not nil in a list, even an empty one
	Value framework.Value
}

// Errorf returns an error that starts with the node's place.
func (n *Node) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", n.Place, fmt.Errorf(format, args...))
}

// Keys returns a table's keys in alphabetical order.
func (n *Node) Keys() []string { return slices.Sorted(maps.Keys(n.Table)) }

// Only returns an error unless the node is a table with none but the given keys.
func (n *Node) Only(what string, valid ...string) error {
	if n.Table == nil {
		return n.Errorf("%s must be a table", what)
	}
	for _, key := range n.Keys() {
		if !slices.Contains(valid, key) {
			return n.Table[key].Errorf("unknown key %q in %s%s", key, what, suggest.Hint(key, valid))
		}
	}
	return nil
}

// Items returns a list's items, or the node alone if it is not a list.
func (n *Node) Items() []*Node {
	if n.List != nil {
		return n.List
	}
	return []*Node{n}
}

// Text returns a string value.
func (n *Node) Text(key string) (string, error) {
	if n.Value.Type() != framework.TextType {
		return "", n.Errorf("%s must be a string", key)
	}
	return n.Value.Text(), nil
}

// Texts returns a list of strings.
func (n *Node) Texts(key string) ([]string, error) {
	var texts []string
	for _, item := range n.Items() {
		if item.Value.Type() != framework.TextType {
			return nil, n.Errorf("%s must be a list of strings", key)
		}
		texts = append(texts, item.Value.Text())
	}
	return texts, nil
}

// String returns the node as an inline TOML value.
func (n *Node) String() string {
	var parts []string
	switch {
	case n.Table != nil:
		for _, key := range n.Keys() {
			parts = append(parts, key+"="+n.Table[key].String())
		}
		return "{" + strings.Join(parts, ",") + "}"
	case n.List != nil:
		for _, item := range n.List {
			parts = append(parts, item.String())
		}
		return "[" + strings.Join(parts, ",") + "]"
	}
	return n.Value.String()
}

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
	var document map[string]any
	if err := toml.Unmarshal(data, &document); err != nil {
		message := strings.TrimPrefix(err.Error(), "toml: ")
		if located, ok := errors.AsType[*toml.DecodeError](err); ok {
			line, column := located.Position()
			return nil, fmt.Errorf("%s:%d:%d: %s", name, line, column, message)
		}
		return nil, fmt.Errorf("%s: %s", name, message)
	}
	root, err := convert(document, name)
	if err == nil {
		locate(root, name, data)
	}
	return root, err
}

// ParseValue parses one TOML value. What is not TOML counts as a bare word,
// unless it starts like a list, a table or a quoted string.
func ParseValue(place, text string) (*Node, error) {
	var document map[string]any
	err := toml.Unmarshal([]byte("value = "+text), &document)
	if err == nil && len(document) == 1 {
		return convert(document["value"], place)
	}
	if text = strings.TrimSpace(text); text == "" || strings.ContainsAny(text[:1], `[{"'`) {
		return nil, fmt.Errorf("%s: the value is neither TOML nor a bare word (strings inside a list or table need quotes)", place)
	}
	return &Node{Place: place, Value: framework.Text(text)}, nil
}

func convert(decoded any, place string) (node *Node, err error) {
	node = &Node{Place: place}
	switch v := decoded.(type) {
	case map[string]any:
		node.Table = map[string]*Node{}
		for key, item := range v {
			if node.Table[key], err = convert(item, place); err != nil {
				return nil, err
			}
		}
	case []any:
		node.List = make([]*Node, len(v))
		for i, item := range v {
			if node.List[i], err = convert(item, place); err != nil {
				return nil, err
			}
		}
	case bool:
		node.Value = framework.Bool(v)
	case int64:
		node.Value = framework.Int(v)
	case float64:
		node.Value = framework.Float(v)
	default: // a string, or a date, which no key takes
		node.Value = framework.Text(fmt.Sprint(v))
	}
	return node, nil
}

// locate walks the document again, this time for line numbers.
func locate(root *Node, name string, data []byte) {
	var parser unstable.Parser
	parser.Reset(data)
	entries := map[*Node]int{} // of each array of tables, so far
	current := root
	for parser.NextExpression() {
		expression := parser.Expression()
		node, place := root, ""
		if expression.Kind == unstable.KeyValue {
			node = current
		}
		for keys := expression.Key(); keys.Next(); {
			if count := entries[node]; count > 0 {
				node = node.List[count-1]
			}
			place = fmt.Sprintf("%s:%d", name, parser.Shape(keys.Node().Raw).Start.Line)
			if node = node.Table[string(keys.Node().Data)]; node.Place == name {
				node.Place = place
			}
		}
		switch expression.Kind {
		case unstable.KeyValue:
			node.placeAll(place)
		case unstable.ArrayTable:
			current = node.List[entries[node]]
			current.Place = place
			entries[node]++
		default:
			current = node
		}
	}
}

func (n *Node) placeAll(place string) {
	n.Place = place
	for _, child := range n.Table {
		child.placeAll(place)
	}
	for _, child := range n.List {
		child.placeAll(place)
	}
}
