package layers

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/suggest"
	"github.com/ccvmin/ccvmin/internal/config/presets"
)

// This file edits the lists of bounds and heuristics.

// These keys of an entry have hyphens, which no plugin's option can.
const (
	beforeKey = "insert-before" // places the entry
	labelKey  = "entry-name"    // keeps the name under which a command was added
)

func isList(table string) bool { return table == "bound" || table == "heuristic" }

// listChanges is what one layer says of a list.
type listChanges struct {
	whole *node // replaces the inherited list, unless it is nil
	edits []*edit
}

// An edit is all that a layer says under one name or position.
type edit struct {
	name string
	// Either may be nil: true or false, and a table.
	presence, keys *node
}

// add takes a value for the rest of a dotted key.
func (c *listChanges) add(table string, path []string, value *node) error {
	switch {
	case len(path) > 0:
		return c.addEdit(table, path[0], nest(path[1:], value))
	case value.Table == nil || namesPlugin(value):
		c.whole = value
		return nil
	}
	for _, name := range value.KeysAsWritten() {
		if err := c.addEdit(table, name, value.Table[name]); err != nil {
			return err
		}
	}
	return nil
}

func (c *listChanges) addEdit(table, name string, change *node) error {
	at := slices.IndexFunc(c.edits, func(e *edit) bool { return e.name == name })
	if at < 0 {
		at, c.edits = len(c.edits), append(c.edits, &edit{name: name})
	}
	switch e := c.edits[at]; {
	case change.Value.Type() == framework.BoolType:
		e.presence = change
	case change.Table != nil:
		e.keys = join(e.keys, change)
	default:
		return change.Errorf("%s.%s must be a table of its keys, true to add it, or false to remove it", table, name)
	}
	return nil
}

// sortAsInDefault puts first the names that the default preset has, in its order, and then the others by the alphabet.
func (c *listChanges) sortAsInDefault(table string) {
	preset := presets.Read("default")
	rank := func(e *edit) int {
		if found := findEntries(preset.Table[table].List, e.name); found != nil && !e.byPosition() {
			return found[0]
		}
		return math.MaxInt
	}
	slices.SortFunc(c.edits, func(a, b *edit) int {
		return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(a.name, b.name))
	})
}

func (e *edit) byPosition() bool {
	_, err := strconv.Atoi(e.name)
	return err == nil
}

func (e *edit) removes() bool { return e.presence != nil && !e.presence.Value.Bool() }

// place returns a node that says where the edit was made.
func (e *edit) place() *node { return cmp.Or(e.keys, e.presence) }

// newEntry returns the entry that an edit adds, or nil. A table that names no plugin
// adds none, so that an option meant for another configuration is an error.
func (e *edit) newEntry() *node {
	named := &node{Place: cmp.Or(e.presence, e.keys).Place, Value: framework.Text(e.name)}
	entry := &node{Place: named.Place, Table: map[string]*node{"use": named}}
	keys := cmp.Or(e.keys, new(node)).Table
	switch {
	case e.byPosition():
		return nil
	case keys["command"] != nil:
		entry.Table = map[string]*node{labelKey: named}
		return entry
	case e.presence != nil && e.presence.Value.Bool(), keys["use"] != nil && keys["use"].Value == named.Value:
		return entry
	}
	return nil
}

// applyTo returns the changed list. No entry moves or goes before all are found,
// so a position is always that in the inherited list, or after it among the added entries.
func (c *listChanges) applyTo(inherited *node, table, dir string) (_ *node, err error) {
	if c.whole != nil {
		if inherited, err = newList(table, c.whole, dir); err != nil {
			return nil, err
		}
	}
	list := slices.Clone(inherited.List)
	for _, e := range c.edits {
		if added := e.newEntry(); added != nil && findEntries(list, e.name) == nil {
			list = append(list, added)
		}
	}
	before := slices.Clone(list)
	removed := make([]bool, len(list))
	for _, e := range c.inOrderOfEffect() {
		// An entry answers to its former name, or else to the one that this layer gives it.
		found := findEntries(before, e.name)
		if found == nil {
			found = findEntries(list, e.name)
		}
		if found == nil {
			return nil, e.place().Errorf("%w", noEntry(list, table, e.name))
		}
		for _, at := range found {
			removed[at] = removed[at] || e.removes()
			list[at] = e.change(list[at], dir)
		}
	}
	list, err = arrange(list, removed, table)
	return &node{Place: inherited.Place, List: list}, err
}

// inOrderOfEffect has first the edits that name a plugin, since those drop the former one's
// options. A position is more exact than a name, and so has the last word.
func (c *listChanges) inOrderOfEffect() []*edit {
	rank := func(e *edit) (rank int) {
		if e.keys == nil || !namesPlugin(e.keys) {
			rank += 2
		}
		if e.byPosition() {
			rank++
		}
		return rank
	}
	return slices.SortedStableFunc(slices.Values(c.edits), func(a, b *edit) int { return rank(a) - rank(b) })
}

// change returns an entry with the edit's keys.
func (e *edit) change(entry *node, dir string) *node {
	if e.newEntry() != nil { // whoever adds a plugin wants it for every problem
		entry = &node{Place: entry.Place, Table: maps.Clone(entry.Table)}
		delete(entry.Table, model.IfModelKey)
	}
	if e.keys == nil {
		return entry
	}
	changed := merge(entry, e.keys, dir)
	if label := entry.Table[labelKey]; label != nil {
		changed.Table[labelKey] = label
	}
	return changed
}

func newList(table string, value *node, dir string) (*node, error) {
	list := []*node{}
	for _, entry := range value.Items() {
		if value.List == nil || entry.Table == nil {
			return nil, value.Errorf(`%s must be a list of tables, as in [[%[1]s]] or %[1]s=[{use="NAME"}], `+
				"which replaces all its entries; [%[1]s.NAME] edits one and keeps the others", table)
		}
		list = append(list, merge(nil, entry, dir))
	}
	return &node{Place: value.Place, List: list}, nil
}

// nameOf returns that under which a command was added, or that of the plugin, or else the position.
func nameOf(entry *node, position int) string {
	if named := cmp.Or(entry.Table[labelKey], entry.Table["use"]); named != nil {
		return named.Value.Text()
	}
	return strconv.Itoa(position)
}

// findEntries returns the places of all entries with a name, or that of a position from 0.
func findEntries(list []*node, name string) (found []int) {
	for i, entry := range list {
		if name == nameOf(entry, i) || name == strconv.Itoa(i) {
			found = append(found, i)
		}
	}
	return found
}

func noEntry(list []*node, table, name string) error {
	var names []string
	for i, entry := range list {
		names = append(names, nameOf(entry, i))
	}
	return fmt.Errorf("the list %s has no entry %q%s; %[1]s.PLUGIN=true adds one",
		table, name, suggest.Hint(name, names))
}
