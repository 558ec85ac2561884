// Package layers stacks presets, files and overrides into one configuration.
package layers

import (
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ccvmin/ccvmin/configs"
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

var tableNames = []string{"search", "lap", "branch", "select", "bound", "heuristic", "slurm"}

// Presets returns the names of the presets.
func Presets() []string {
	names, _ := fs.Glob(configs.Files, "*.toml") // the pattern is well formed
	for i, name := range names {
		names[i] = strings.TrimSuffix(name, ".toml")
	}
	return names
}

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
	return &Stack{tables: map[string]*node{
		"search":    table(config.Search.Values()),
		"lap":       list(config.Lap).List[0],
		"branch":    list(config.Branch).List[0],
		"select":    list(config.Select).List[0],
		"bound":     list(config.Bounds...),
		"heuristic": list(config.Heuristics...),
	}}
}

// Clone returns a stack that can take further layers on its own.
func (s *Stack) Clone() *Stack { return &Stack{Files: s.Files, tables: maps.Clone(s.tables)} }

// override applies KEY=VALUE, as given to --set.
func (s *Stack) override(text string) error {
	place := "--set " + text
	key, value, found := strings.Cut(text, "=")
	if !found {
		return fmt.Errorf("%s: expected KEY=VALUE, such as lap.use=auction", place)
	}
	layer, err := tomlfile.ParseValue(place, value)
	if err != nil {
		return err
	}
	return s.Set(strings.TrimSpace(key), layer, ".")
}

// Set applies a value to a dotted key. An entry of a list is named by its
// plugin or by its position from 0. Files in a command are relative to dir.
func (s *Stack) Set(key string, value *node, dir string) error {
	path := strings.Split(key, ".")
	table, path := path[0], path[1:]
	if !slices.Contains(tableNames, table) {
		return value.Errorf("unknown table %q%s", table, suggestTable(table))
	}
	switch {
	case IsList(table) && len(path) == 0:
		return s.setList(table, value, dir)
	case IsList(table):
		return s.editEntry(table, path[0], nest(path[1:], value), dir)
	}
	value = nest(path, value)
	if value.Table == nil {
		return value.Errorf("%s must be a table, as in [%s] or %s.KEY=VALUE", key, table, key)
	}
	s.tables[table] = merge(s.tables[table], value, dir)
	return nil
}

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
