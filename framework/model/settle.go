package model

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/internal/config/presets"
)

// This file says what a configuration comes to on one problem, and where that is not what it says.

// PassOver settles a configuration for a problem's models. It leaves out the components that
// IfServed or IfModel excuse, and takes those marks off the others. A heuristic that does not serve the
// problem gives way to its successor, if it has one. If it is excused, only its keys go to that one's entry.
func (r *Registry) PassOver(config Config, models []contract.Model) Config {
	settle := func(kind contract.Kind, list []Component) []Component {
		kept, bequests := []Component{}, map[string]contract.Options{}
		for _, c := range list {
			f := r.fateOf(kind, c, models)
			if f.heir != nil {
				c.Use, c.Options = f.heir.Name, changed(f.heir.Keys(), c.Options)
			}
			if f.excuse == "" {
				c.IfServed, c.IfModel = false, ""
				kept = append(kept, c)
			} else if f.heir != nil {
				bequests[c.Use] = c.Options
			}
		}
		for i, c := range kept {
			if plugin, err := r.Find(kind, c.Use); err == nil && len(bequests[c.Use]) > 0 {
				kept[i].Options = maps.Clone(bequests[c.Use])
				maps.Copy(kept[i].Options, changed(plugin.Keys(), c.Options))
			}
		}
		return kept
	}
	config.Bounds = settle(contract.KindBound, config.Bounds)
	config.Heuristics = settle(contract.KindHeuristic, config.Heuristics)
	return config
}

// changed returns the values of some keys that are given, and are not the defaults.
func changed(keys []contract.Option, given contract.Options) contract.Options {
	values := contract.Options{}
	for _, key := range keys {
		if value, err := key.Accept(given[key.Name]); err == nil && value != key.Default {
			values[key.Name] = value
		}
	}
	return values
}

// A fate is what becomes of a component under some models.
type fate struct {
	lacks  contract.Model   // the first that its plugin does not serve, or ""
	heir   *contract.Plugin // the successor that does serve them, or nil
	excuse string           // why it is passed over, or ""
}

func (r *Registry) fateOf(kind contract.Kind, c Component, models []contract.Model) (f fate) {
	plugin, err := r.Find(kind, c.Use)
	if err != nil { // it is external, or Resolve will refuse it
		return f
	}
	if c.IfModel != "" && !slices.Contains(models, c.IfModel) {
		return fate{excuse: "it runs only for " + c.IfModel.Describe()}
	}
	if f.lacks = unserved(plugin, models); f.lacks == "" {
		return f
	}
	if c.IfServed {
		f.excuse = "it is passed over, since it does not serve " + f.lacks.Describe()
	}
	serves := func(successor contract.Plugin) bool { return unserved(successor, models) == "" }
	if at := slices.IndexFunc(plugin.Successors, serves); at >= 0 {
		f.heir = &plugin.Successors[at]
	}
	return f
}

// unserved returns the first of some models that a plugin does not serve, or "".
func unserved(plugin contract.Plugin, models []contract.Model) contract.Model {
	for _, model := range models {
		if !plugin.Serves(model) {
			return model
		}
	}
	return ""
}

// treeKeys are the keys of [search] that only a tree heeds.
var treeKeys = []string{"node_limit", "depth_limit", "tighten", "batch", "task_nodes"}

// Unheeded warns of each key that was changed but has no effect on the cases of a problem, and
// of each heuristic that gives way to a successor. Without a case, it warns of what holds for
// every problem. A key counts as changed unless its value is the default or a preset's.
func (r *Registry) Unheeded(config Config, cases ...*contract.Instance) (warnings []Warning) {
	const noTree = "no bound is configured, so there is no tree"
	// check asks why each changed key of a table has no effect. The plugin is "" for [search].
	check := func(table, plugin string, values contract.Options, why func(key string) string) {
		path := table
		if table == string(contract.KindBound) || table == string(contract.KindHeuristic) {
			path += "." + plugin
		}
		for _, key := range slices.Sorted(maps.Keys(values)) {
			if why(key) != "" && !presets.Give(table, plugin, key, values[key]) {
				message := fmt.Sprintf("%s.%s = %s has no effect: %s", path, key, values[key], why(key))
				warnings = append(warnings, Warning{Code: WarnNoEffect, Message: message})
			}
		}
	}
	check("search", "", changed(SearchOptions(), config.Search.Values()), func(key string) string {
		switch {
		case len(config.Bounds) == 0 && slices.Contains(treeKeys, key):
			return noTree
		case len(config.Bounds) > 0 && key == "stall":
			return "a bound is configured, so the search goes on until it has a proof"
		}
		return ""
	})
	var models []contract.Model
	for _, in := range cases {
		models = append(models, in.Models()...)
	}
	for _, c := range config.components() {
		plugin, err := r.Find(c.kind, c.Use)
		if err != nil || len(cases) == 0 && c.IfModel != "" {
			continue
		}
		f, values := r.fateOf(c.kind, *c.Component, models), changed(plugin.Keys(), c.Options)
		if f.heir != nil && (f.excuse == "" || config.Uses(*f.heir)) {
			taken := changed(f.heir.Keys(), values)
			maps.DeleteFunc(values, func(key string, value contract.Value) bool { return taken[key] == value })
			if f.excuse == "" || len(taken) > 0 {
				warnings = append(warnings, Warning{Code: WarnSuccessor, Message: fmt.Sprintf(
					"%s does not serve %s, so %s runs in its place, and takes the keys that both have. "+
						"Name heuristic.%s instead",
					plugin.FullName(), f.lacks.Describe(), f.heir.FullName(), f.heir.Name)})
			}
			f.excuse = f.heir.FullName() + " runs in its place"
		}
		check(string(c.kind), c.Use, values, func(key string) string {
			needsTree := c.kind == contract.KindBranch || c.kind == contract.KindSelect || key == "every"
			if needsTree && len(config.Bounds) == 0 {
				return noTree
			}
			return cmp.Or(f.excuse, whyIdle(plugin, c.Options, key, cases))
		})
	}
	return warnings
}

// whyIdle returns a plugin's reason why a key has no effect, if it has one in every case.
func whyIdle(plugin contract.Plugin, options contract.Options, key string, cases []*contract.Instance) (why string) {
	options, err := plugin.Resolve(options)
	if plugin.Idle == nil || err != nil {
		return ""
	}
	for _, in := range cases {
		reasons := plugin.Idle(in, options)
		own, listed := reasons[key]
		if why = own; !listed {
			why = reasons[contract.EveryKey]
		}
		if why == "" {
			break
		}
	}
	return why
}
