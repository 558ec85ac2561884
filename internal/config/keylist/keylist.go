// Package keylist spells out configurations for reports, under the names that --set takes.
package keylist

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/report/page"
)

// A table is the search, or one plugin.
type table struct {
	name    string // such as "search", "lap" or "bound.smooth"
	plugin  string // its name or its command; "" for the search
	options framework.Options
}

// String returns the plugin and its keys.
func (t table) String() string {
	keys := strings.Join(t.keys("", nil), ", ")
	if t.plugin == "" || keys == "" {
		return t.plugin + keys
	}
	return t.plugin + ": " + keys
}

// keys returns KEY=VALUE for each option that another table lacks, or has otherwise.
func (t table) keys(prefix string, other framework.Options) (list []string) {
	for _, key := range slices.Sorted(maps.Keys(t.options)) {
		if value := t.options[key].String(); other[key].Type() == "" || other[key].String() != value {
			list = append(list, prefix+key+"="+value)
		}
	}
	return list
}

func tablesOf(config framework.Config) []table {
	tables := []table{
		{name: "search", options: config.Search.Values()},
		tableOf("lap", config.Lap),
		tableOf("branch", config.Branch),
		tableOf("select", config.Select),
	}
	if config.HasSieve() {
		tables = append(tables, tableOf("sieve", config.Sieve))
	}
	return slices.Concat(tables, entries("bound", config.Bounds), entries("heuristic", config.Heuristics))
}

func tableOf(name string, c framework.Component) table {
	if len(c.Command) > 0 {
		return table{name, "(" + strings.Join(c.Command, " ") + ")", c.Options}
	}
	return table{name, c.Use, c.Options}
}

// entries names each by its plugin or, if that will not do, by its position.
func entries(list string, components []framework.Component) (tables []table) {
	for i, c := range components {
		name := list + "." + c.Use
		if c.Use == "" || slices.ContainsFunc(tables, func(t table) bool { return t.name == name }) {
			name = fmt.Sprint(list, ".", i)
		}
		tables = append(tables, tableOf(name, c))
	}
	return tables
}

// Differences lists what a configuration has otherwise than a base.
func Differences(config, base framework.Config) (list []string) {
	own, others := tablesOf(config), tablesOf(base)
	for _, kind := range framework.Kinds() {
		if plugins := pluginsOf(own, kind); plugins != pluginsOf(others, kind) {
			list = append(list, string(kind)+"="+plugins)
		}
	}
	for _, mine := range own {
		var options framework.Options
		same := func(t table) bool { return t.name == mine.name && t.plugin == mine.plugin }
		if at := slices.IndexFunc(others, same); at >= 0 {
			options = others[at].options
		}
		list = append(list, mine.keys(mine.name+".", options)...)
	}
	return list
}

func pluginsOf(tables []table, kind framework.Kind) string {
	var plugins []string
	for _, t := range tables {
		if first, _, _ := strings.Cut(t.name, "."); first == string(kind) {
			plugins = append(plugins, t.plugin)
		}
	}
	if len(plugins) == 0 {
		return "none"
	}
	return strings.Join(plugins, "+")
}

// Page returns a whole configuration as a table of a report.
func Page(title string, config framework.Config) page.Table {
	out := page.Table{Title: title, Prose: true, Rows: [][]string{{"Table", "Plugin and keys"}}}
	for _, t := range tablesOf(config) {
		out.Rows = append(out.Rows, []string{t.name, t.String()})
	}
	return out
}
