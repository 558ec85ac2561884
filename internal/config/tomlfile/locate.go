package tomlfile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"
)

// The library keeps one position for each dotted key, so all entries of a
// [[list]] would share the last one's lines. It also lets some keys be given
// twice, and drops one value. So each statement is decoded once more on its own.

// A statement is a [header], a [[header]] or a key with its value.
type statement struct{ place, text string }

// landmark matches what decides where a statement ends: strings, comments, brackets and line ends.
var landmark = regexp.MustCompile(
	`(?s)"""(?:\\.|[^\\])*?"{3,5}|'''.*?'{3,5}|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#[^\n]*|[\[\]{}\n]`)

// maxDepth stops a nesting on which the library would spend minutes.
const maxDepth = 100

// split cuts a document at the line ends outside strings and brackets.
func split(name, text string) (statements []statement, err error) {
	text += "\n"
	start := 0
	line := 1
	depth := 0
	for _, span := range landmark.FindAllStringIndex(text, -1) {
		switch text[span[0]] {
		case '[', '{':
			depth++
		case ']', '}':
			depth--
		}
		if depth > maxDepth {
			return nil, fmt.Errorf("%s:%d: brackets are nested more than %d deep", name, line, maxDepth)
		}
		if text[span[0]] == '\n' && depth == 0 {
			s := statement{fmt.Sprintf("%s:%d", name, line), text[start:span[1]]}
			statements = append(statements, s)
			line += strings.Count(s.text, "\n")
			start = span[1]
		}
	}
	return statements, nil
}

var errDefinedTwice = errors.New("is defined twice")

func (s statement) definedTwice(key toml.Key) error {
	return fmt.Errorf("%s: key %s %w", s.place, key, errDefinedTwice)
}

// A locator gives the nodes of a document their lines, statement by statement.
type locator struct {
	root, table *Node          // the document, and the table of the last header
	placed      map[*Node]bool // the nodes that a statement has named
	closed      map[*Node]bool // those that were given a value, and can take no more
	entries     map[*Node]int  // of each [[list]], so far
}

func locate(root *Node, statements []statement) error {
	l := &locator{root: root, table: root, placed: map[*Node]bool{}, closed: map[*Node]bool{}, entries: map[*Node]int{}}
	for _, s := range statements {
		opening := strings.TrimSpace(s.text)
		if opening == "" || opening[0] == '#' {
			continue
		}
		alone, keys, err := decode(s.text, s.place)
		switch {
		case err != nil || len(keys) == 0:
			err = fmt.Errorf("%s: this is not valid TOML", s.place)
		case opening[0] == '[':
			err = l.header(s, keys[0], strings.HasPrefix(opening, "[["))
		default:
			err = l.assignment(s, alone, keys)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (l *locator) header(s statement, key toml.Key, isEntry bool) error {
	node, _ := l.follow(l.root, key, s.place)
	if node == nil || isEntry && l.entries[node] >= len(node.List) {
		return s.definedTwice(key)
	}
	l.table = node
	if isEntry {
		l.table = node.List[l.entries[node]]
		l.table.Place = s.place
		l.entries[node]++
	}
	return nil
}

// assignment takes the statement as decoded alone, with its keys: its own, and
// then those inside its value.
func (l *locator) assignment(s statement, alone *Node, keys []toml.Key) error {
	if key := repeatedKey(alone, keys); key != nil {
		return s.definedTwice(key)
	}
	node, isNew := l.follow(l.table, keys[0], s.place)
	if !isNew {
		return s.definedTwice(keys[0])
	}
	node.placeAll(s.place)
	l.closed[node] = true
	return nil
}

// follow returns the node of a dotted key, or nil if the way there is closed.
// Nodes that are named for the first time get the place.
func (l *locator) follow(from *Node, key toml.Key, place string) (node *Node, isNew bool) {
	node = from
	for _, word := range key {
		if count := l.entries[node]; count > 0 {
			node = node.List[count-1]
		}
		node = node.Table[word]
		if node == nil || l.closed[node] {
			return nil, false
		}
		isNew = !l.placed[node]
		if isNew {
			node.Place = place
			node.order = len(l.placed)
			l.placed[node] = true
		}
	}
	return node, isNew
}

// repeatedKey returns a key that an inline table gives twice, or nil. It passes
// over the tables in lists, whose keys the library does not tell apart.
func repeatedKey(value *Node, keys []toml.Key) toml.Key {
	named := map[*Node]bool{}
	for _, key := range keys {
		path := []*Node{value}
		for _, word := range key {
			if last := path[len(path)-1]; last != nil {
				path = append(path, last.Table[word])
			}
		}
		if slices.Contains(path, nil) {
			continue
		}
		if named[path[len(path)-1]] {
			return key
		}
		for _, node := range path {
			named[node] = true
		}
	}
	return nil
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
