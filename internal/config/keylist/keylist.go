// Package keylist spells out configurations for reports, under the names that --set takes.
package keylist

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ccvmin/ccvmin/framework"
)

// A Table is the search, or one plugin.
type Table struct {
	Name    string // such as "search", "lap" or "bound.smooth"
	Plugin  string // its name or its command; "" for the search
	Options framework.Options
}

// String returns the plugin and its keys.
func (t Table) String() string {
	keys := strings.Join(t.keys("", nil), ", ")
	if t.Plugin == "" || keys == "" {
		return t.Plugin + keys
	}
	return t.Plugin + ": " + keys
}

// keys returns KEY=VALUE for each option that another table lacks, or has otherwise.
func (t Table) keys(prefix string, other framework.Options) (list []string) {
	for _, key := range slices.Sorted(maps.Keys(t.Options)) {
		if value := t.Options[key].String(); other[key].Type() == "" || other[key].String() != value {
			list = append(list, prefix+key+"="+value)
		}
	}
	return list
}

// Tables lists a configuration's tables.
func Tables(config framework.Config) []Table {
	tables := []Table{
		{Name: "search", Options: config.Search.Values()},
		tableOf("lap", config.Lap),
		tableOf("branch", config.Branch),
		tableOf("select", config.Select),
	}
	return slices.Concat(tables, entries("bound", config.Bounds), entries("heuristic", config.Heuristics))
}

func tableOf(name string, c framework.Component) Table {
	if len(c.Command) > 0 {
		return Table{name, "(" + strings.Join(c.Command, " ") + ")", c.Options}
	}
	return Table{name, c.Use, c.Options}
}

// entries names each by its plugin or, if that will not do, by its position.
func entries(list string, components []framework.Component) (tables []Table) {
	for i, c := range components {
		name := list + "." + c.Use
		if c.Use == "" || slices.ContainsFunc(tables, func(t Table) bool { return t.Name == name }) {
			name = fmt.Sprint(list, ".", i)
		}
		tables = append(tables, tableOf(name, c))
	}
	return tables
}

// Differences lists what a configuration has otherwise than a base.
func Differences(config, base framework.Config) (list []string) {
	own, others := Tables(config), Tables(base)
	for _, kind := range framework.Kinds() {
		if plugins := pluginsOf(own, kind); plugins != pluginsOf(others, kind) {
			list = append(list, string(kind)+"="+plugins)
		}
	}
	for _, table := range own {
		var options framework.Options
		same := func(t Table) bool { return t.Name == table.Name && t.Plugin == table.Plugin }
		if at := slices.IndexFunc(others, same); at >= 0 {
			options = others[at].Options
		}
		list = append(list, table.keys(table.Name+".", options)...)
	}
	return list
}

func pluginsOf(tables []Table, kind framework.Kind) string {
	var plugins []string
	for _, t := range tables {
		if first, _, _ := strings.Cut(t.Name, "."); first == string(kind) {
			plugins = append(plugins, t.Plugin)
		}
	}
	if len(plugins) == 0 {
		return "none"
	}
	return strings.Join(plugins, "+")
}
