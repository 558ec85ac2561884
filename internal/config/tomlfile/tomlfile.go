// Package tomlfile reads TOML into a tree in which every value knows its
// place, so that a reader can be strict and still say where a fault is.
package tomlfile

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/internal/base/suggest"
)

// A Node is a table, a list or a single value.
type Node struct {
	Place string // such as "my.toml:12"
	Table map[string]*Node
	List  []*Node // not nil in a list, even an empty one
	Value contract.Value

	order int // in which the keys of a document were first named
}

// Errorf returns an error that starts with the node's place.
func (n *Node) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", n.Place, fmt.Errorf(format, args...))
}

// Keys returns a table's keys in alphabetical order.
func (n *Node) Keys() []string { return slices.Sorted(maps.Keys(n.Table)) }

// KeysAsWritten returns a table's keys in the document's order. Those of an inline table are alphabetical.
func (n *Node) KeysAsWritten() []string {
	keys := n.Keys()
	slices.SortStableFunc(keys, func(a, b string) int { return n.Table[a].order - n.Table[b].order })
	return keys
}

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
	if n.Value.Type() != contract.TextType {
		return "", n.Errorf("%s must be a string", key)
	}
	return n.Value.Text(), nil
}

// Texts returns a list of strings.
func (n *Node) Texts(key string) ([]string, error) {
	var texts []string
	for _, item := range n.Items() {
		if item.Value.Type() != contract.TextType {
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
