// Package layers stacks presets, files and overrides into one configuration.
package layers

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/suggest"
	"github.com/ccvmin/ccvmin/internal/config/tomlfile"
)

type node = tomlfile.Node

// A Stack is a configuration with some layers applied. Its nodes are never
// changed in place, so copies may share them.
type Stack struct {
	// Files are the paths of the layers that are files.
	Files []string

	tables map[string]*node
}

var tableNames = []string{"search", "lap", "branch", "select", "bound", "heuristic", "sieve", "slurm"}

// Of returns a stack that holds a configuration, said to come from a place.
func Of(config framework.Config, place string) *Stack {
	table := func(values framework.Options) *node {
		n := &node{Place: place, Table: map[string]*node{}}
		for key, value := range values {
			n.Table[key] = &node{Place: place, Value: value}
		}
		return n
	}
	list := func(components ...framework.Component) *node {
		entries := []*node{}
		for _, c := range components {
			entry := table(c.Options)
			if c.IfServed {
				entry.Table[model.IfServedKey] = &node{Place: place, Value: framework.Bool(true)}
			}
			if c.IfModel != "" {
				entry.Table[model.IfModelKey] = &node{Place: place, Value: framework.Text(string(c.IfModel))}
			}
			key := "use"
			name := &node{Place: place, Value: framework.Text(c.Use)}
			if len(c.Command) > 0 {
				key, name = "command", &node{Place: place}
			}
			for _, word := range c.Command {
				name.List = append(name.List, &node{Place: place, Value: framework.Text(word)})
			}
			entry.Table[key], entries = name, append(entries, entry)
		}
		return &node{Place: place, List: entries}
	}
	config.Sieve.Use = cmp.Or(config.Sieve.Use, model.NoSieve)
	return &Stack{tables: map[string]*node{
		"search":    table(config.Search.Values()),
		"lap":       list(config.Lap).List[0],
		"branch":    list(config.Branch).List[0],
		"select":    list(config.Select).List[0],
		"bound":     list(config.Bounds...),
		"heuristic": list(config.Heuristics...),
		"sieve":     list(config.Sieve).List[0],
	}}
}

// Clone returns a stack that can take further layers on its own.
func (s *Stack) Clone() *Stack { return &Stack{Files: s.Files, tables: maps.Clone(s.tables)} }

// Prefer gives a key of [search] a value, unless a layer has done so.
func (s *Stack) Prefer(key string, value framework.Value, place string) {
	preferred := nest([]string{key}, &node{Place: place, Value: value})
	s.tables["search"] = merge(preferred, s.tables["search"], "")
}

// A Setting gives a value to a dotted key. An entry of a list is named by its plugin or by its position from 0.
type Setting struct {
	Key   string
	Value *tomlfile.Node
}

// override applies texts of the form KEY=VALUE, as given to --set.
// Their order does not place the entries that they add.
func (s *Stack) override(texts []string) error {
	var settings []Setting
	for _, text := range texts {
		place := "--set " + text
		key, value, found := strings.Cut(text, "=")
		if !found {
			return fmt.Errorf("%s: expected KEY=VALUE, such as lap.use=auction", place)
		}
		parsed, err := tomlfile.ParseValue(place, value)
		if err != nil {
			return err
		}
		settings = append(settings, Setting{strings.TrimSpace(key), parsed})
	}
	l, err := gather(settings)
	if err != nil {
		return err
	}
	for table, changes := range l.lists {
		changes.sortAsInDefault(table)
	}
	return s.lay(l, ".")
}

// Apply takes settings as one layer, so that none undoes another. Of two for the
// same key, the later holds. Files in a command are relative to dir.
func (s *Stack) Apply(settings []Setting, dir string) error {
	l, err := gather(settings)
	if err != nil {
		return err
	}
	return s.lay(l, dir)
}

// A layer is settings by their tables.
type layer struct {
	tables map[string]*node
	lists  map[string]*listChanges
}

func gather(settings []Setting) (layer, error) {
	l := layer{tables: map[string]*node{}, lists: map[string]*listChanges{}}
	for _, setting := range settings {
		path := strings.Split(setting.Key, ".")
		table, path, value := path[0], path[1:], setting.Value
		switch {
		case !slices.Contains(tableNames, table):
			return l, value.Errorf("unknown table %q%s", table, suggestTable(table))
		case isList(table):
			if l.lists[table] == nil {
				l.lists[table] = new(listChanges)
			}
			if err := l.lists[table].add(table, path, value); err != nil {
				return l, err
			}
		case nest(path, value).Table == nil:
			return l, value.Errorf("%s must be a table, as in [%[1]s] or %[1]s.KEY=VALUE", table)
		default:
			l.tables[table] = join(l.tables[table], nest(path, value))
		}
	}
	return l, nil
}

func (s *Stack) lay(l layer, dir string) (err error) {
	for _, table := range tableNames {
		if keys := l.tables[table]; keys != nil {
			s.tables[table] = merge(s.tables[table], keys, dir)
		}
		if changes := l.lists[table]; changes != nil {
			if s.tables[table], err = changes.applyTo(s.tables[table], table, dir); err != nil {
				return err
			}
		}
	}
	return nil
}

// join returns the keys of two tables of one layer. The first may be nil.
func join(earlier, later *node) *node {
	joined := &node{Place: later.Place, Table: map[string]*node{}}
	if earlier != nil {
		maps.Copy(joined.Table, earlier.Table)
	}
	if namesPlugin(later) {
		delete(joined.Table, "use")
		delete(joined.Table, "command")
	}
	maps.Copy(joined.Table, later.Table)
	return joined
}

func namesPlugin(table *node) bool { return table.Table["use"] != nil || table.Table["command"] != nil }

// nest puts a value into a table, under the rest of a dotted key if there is any.
func nest(path []string, value *node) *node {
	if len(path) == 0 {
		return value
	}
	return &node{Place: value.Place, Table: map[string]*node{strings.Join(path, "."): value}}
}

func suggestTable(name string) string {
	if _, isKey := new(framework.Search).Values()[name]; isKey {
		return fmt.Sprintf("; did you mean \"search.%s\"?", name)
	}
	return suggest.Hint(name, tableNames)
}

// merge lays one table over another. Naming another plugin drops the keys
// that were meant for the former one.
func merge(base, layer *node, dir string) *node {
	merged := &node{Place: layer.Place, Table: map[string]*node{}}
	if base != nil && layer.Table["command"] == nil {
		use, former := layer.Table["use"], base.Table["use"]
		if use == nil || former != nil && use.Value == former.Value {
			maps.Copy(merged.Table, base.Table)
		}
	}
	maps.Copy(merged.Table, layer.Table)
	if command := layer.Table["command"]; command != nil && command.List != nil {
		merged.Table["command"] = anchor(command, dir)
	}
	return merged
}

// anchor makes absolute the words of a command that name files in dir, so that
// a configuration works from any folder. A bare program name is left to PATH,
// and an argument counts as a file only if it has a folder or an extension.
func anchor(command *node, dir string) *node {
	anchored := &node{Place: command.Place, List: slices.Clone(command.List)}
	for i, word := range command.List {
		name := word.Value.Text()
		if filepath.IsAbs(name) || filepath.Base(name) == name && (i == 0 || filepath.Ext(name) == "") {
			continue
		}
		path, err := filepath.Abs(filepath.Join(dir, name))
		if err != nil {
			continue
		}
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			anchored.List[i] = &node{Place: word.Place, Value: framework.Text(path)}
		}
	}
	return anchored
}
