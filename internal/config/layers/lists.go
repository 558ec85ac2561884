package layers

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/suggest"
)

// This file edits the lists of bounds and heuristics.

// These keys of an entry have hyphens, which no plugin's option can.
const (
	beforeKey = "insert-before" // places the entry
	labelKey  = "entry-name"    // keeps the name under which a command was added
)

// IsList reports whether a table of a configuration is a list of entries.
func IsList(table string) bool { return table == "bound" || table == "heuristic" }

// setList takes a list, which replaces the inherited one, or a table of entries to edit.
func (s *Stack) setList(table string, value *node, dir string) error {
	namesPlugin := value.Table["use"] != nil || value.Table["command"] != nil
	if value.Table == nil || namesPlugin {
		return s.replaceList(table, value, dir)
	}
	for _, name := range value.KeysAsWritten() {
		if err := s.editEntry(table, name, value.Table[name], dir); err != nil {
			return err
		}
	}
	return nil
}

func (s *Stack) replaceList(table string, value *node, dir string) error {
	list := []*node{}
	for _, entry := range value.Items() {
		if value.List == nil || entry.Table == nil {
			return value.Errorf(`%s must be a list of tables, as in [[%[1]s]] or %[1]s=[{use="NAME"}], `+
				"which replaces all its entries; [%[1]s.NAME] edits one and keeps the others", table)
		}
		list = append(list, merge(nil, entry, dir))
	}
	s.tables[table] = &node{Place: value.Place, List: list}
	return nil
}

// editEntry changes, adds or removes one entry. A table that names no plugin
// never adds one, so that an option meant for another configuration is an error.
func (s *Stack) editEntry(table, name string, change *node, dir string) error {
	isSwitch := change.Value.Type() == framework.BoolType
	if !isSwitch && change.Table == nil {
		return change.Errorf("%s.%s must be a table of its keys, true to add it, or false to remove it", table, name)
	}
	list := slices.Clone(s.tables[table].List)
	at, missing := findEntry(list, table, name)
	switch added := newEntry(name, change); {
	case missing != nil && added == nil:
		return change.Errorf("%w", missing)
	case missing != nil:
		at = len(list)
		list = append(list, merge(nil, added, dir))
	case isSwitch && !change.Value.Bool():
		s.tables[table] = &node{Place: change.Place, List: slices.Delete(list, at, at+1)}
		return nil
	case !isSwitch:
		label := list[at].Table[labelKey]
		list[at] = merge(list[at], change, dir)
		if label != nil {
			list[at].Table[labelKey] = label
		}
	}
	list, err := place(list, at, table, change.Table[beforeKey])
	if err == nil {
		s.tables[table] = &node{Place: change.Place, List: list}
	}
	return err
}

// newEntry returns the entry that a change adds under a name, or nil if it adds none.
func newEntry(name string, change *node) *node {
	if _, err := strconv.Atoi(name); err == nil {
		return nil
	}
	named := &node{Place: change.Place, Value: framework.Text(name)}
	switch use := change.Table["use"]; {
	case change.Value == framework.Bool(true):
		return &node{Place: change.Place, Table: map[string]*node{"use": named}}
	case use != nil && use.Value == named.Value:
		return change
	case change.Table["command"] != nil:
		entry := &node{Place: change.Place, Table: maps.Clone(change.Table)}
		entry.Table[labelKey] = named
		return entry
	}
	return nil
}

// place moves an entry that was just merged before another, if its change names one.
func place(list []*node, at int, table string, before *node) ([]*node, error) {
	if before == nil {
		return list, nil
	}
	entry := list[at]
	delete(entry.Table, beforeKey)
	name := before.Value.Text()
	if before.Value.Type() != framework.TextType {
		name = before.String()
	}
	list = slices.Delete(list, at, at+1)
	target, err := findEntry(list, table, name)
	if err != nil {
		return nil, before.Errorf("%s: %w", beforeKey, err)
	}
	return slices.Insert(list, target, entry), nil
}

// findEntry takes the name of a plugin, that under which a command was added, or a position from 0.
func findEntry(list []*node, table, name string) (int, error) {
	var names []string
	for i, entry := range list {
		position := strconv.Itoa(i)
		label := position
		if named := cmp.Or(entry.Table[labelKey], entry.Table["use"]); named != nil {
			label = named.Value.Text()
		}
		if name == label || name == position {
			return i, nil
		}
		names = append(names, label)
	}
	return 0, fmt.Errorf("the list %s has no entry %q%s; %[1]s.PLUGIN=true adds one",
		table, name, suggest.Hint(name, names))
}
