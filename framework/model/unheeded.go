package model

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/internal/config/presets"
)

// This file warns where what runs is not what a configuration says.

const noTree = "no bound is configured, so there is no tree"

// treeKeys are the keys of [search] that only a tree heeds.
var treeKeys = []string{"node_limit", "depth_limit", "tighten", "batch", "task_nodes"}

// Unheeded warns of each key that was changed but has no effect on the cases of a problem, and
// of each heuristic that gives way to a successor. Without a case, it warns of what holds for
// every problem. A key counts as changed unless its value is the default or a preset's.
func (r *Registry) Unheeded(config Config, cases ...*contract.Instance) []Warning {
	warnings := unheededInSearch(config)
	for _, c := range config.components() {
		if len(cases) > 0 || c.IfModel == "" {
			warnings = append(warnings, r.unheededIn(config, c.kind, *c.Component, cases)...)
		}
	}
	return warnings
}

func unheededInSearch(config Config) []Warning {
	hasTree := len(config.Bounds) > 0
	return warnOfKeys("search", "", changed(SearchOptions(), config.Search.Values()), func(key string) string {
		switch {
		case !hasTree && slices.Contains(treeKeys, key):
			return noTree
		case hasTree && key == "stall":
			return "a bound is configured, so the search goes on until it has a proof"
		}
		return ""
	})
}

// unheededIn is Unheeded for one component of the configuration.
func (r *Registry) unheededIn(config Config, kind contract.Kind, c Component, cases []*contract.Instance) []Warning {
	plugin, err := r.Find(kind, c.Use)
	if err != nil { // it is external
		return nil
	}
	var models []contract.Model
	for _, in := range cases {
		models = append(models, in.Models()...)
	}
	var warnings []Warning
	d := r.decide(kind, c, models)
	values := changed(plugin.Keys(), c.Options)
	whyNotRun := d.whyLeftOut
	if kind == contract.KindSieve {
		whyNotRun = whyNoSieve(config, plugin, cases)
	}

	isReplaced := d.whyLeftOut == "" // and not just left out beside its successor's own entry
	if d.successor != nil && (isReplaced || config.Uses(*d.successor)) {
		handedOn := changed(d.successor.Keys(), values)
		maps.DeleteFunc(values, func(key string, value contract.Value) bool { return handedOn[key] == value })
		if isReplaced || len(handedOn) > 0 {
			warnings = append(warnings, successorWarning(plugin, d))
		}
		whyNotRun = d.successor.FullName() + " runs in its place"
	}
	return append(warnings, warnOfKeys(string(kind), c.Use, values, func(key string) string {
		needsTree := kind == contract.KindBranch || kind == contract.KindSelect || key == "every"
		if needsTree && len(config.Bounds) == 0 {
			return noTree
		}
		return cmp.Or(whyNotRun, whyIdle(plugin, c.Options, key, cases))
	})...)
}

func successorWarning(plugin contract.Plugin, d decision) Warning {
	return Warning{Code: WarnSuccessor, Message: fmt.Sprintf(
		"%s does not serve %s, so %s runs in its place, and takes the keys that both have. Name heuristic.%s instead",
		plugin.FullName(), d.unserved.Describe(), d.successor.FullName(), d.successor.Name)}
}

// warnOfKeys asks why each changed key of a table has no effect, and warns if there is a reason.
// The plugin is "" for [search].
func warnOfKeys(table, plugin string, values contract.Options, why func(key string) string) (warnings []Warning) {
	path := table
	if table == string(contract.KindBound) || table == string(contract.KindHeuristic) {
		path += "." + plugin
	}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		if reason := why(key); reason != "" && !presets.Give(table, plugin, key, values[key]) {
			message := fmt.Sprintf("%s.%s = %s has no effect: %s", path, key, values[key], reason)
			warnings = append(warnings, Warning{Code: WarnNoEffect, Message: message})
		}
	}
	return warnings
}

// whyIdle returns a plugin's reason why a key has no effect, if it has one in every case.
func whyIdle(plugin contract.Plugin, options contract.Options, key string, cases []*contract.Instance) (why string) {
	if plugin.Idle == nil {
		return ""
	}
	options, err := plugin.Resolve(options)
	if err != nil {
		return ""
	}
	for _, in := range cases {
		reasons := plugin.Idle(in, options)
		why = reasons[contract.EveryKey]
		if own, isListed := reasons[key]; isListed {
			why = own
		}
		if why == "" {
			return ""
		}
	}
	return why
}
