package model

import (
	"maps"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
)

// This file says which of a configuration's plugins run on one problem.

// PassOver settles a configuration for a problem's models. It leaves out the components that
// IfServed or IfModel excuse, and takes those marks off the others.
//
// A heuristic that does not serve the problem gives way to its successor, if it has one.
// If it is left out anyway, only its changed keys go to the successor's own entry.
func (r *Registry) PassOver(config Config, models []contract.Model) Config {
	config.Bounds = r.running(contract.KindBound, config.Bounds, models)
	config.Heuristics = r.running(contract.KindHeuristic, config.Heuristics, models)
	return config
}

// PassOverSieve turns the sieve off where it cannot serve.
func (r *Registry) PassOverSieve(config Config, in *contract.Instance) Config {
	plugin, err := r.Find(contract.KindSieve, config.Sieve.Use)
	if err == nil && whyNoSieve(config, plugin, []*contract.Instance{in}) != "" {
		config.Sieve = Component{Use: NoSieve}
	}
	return config
}

// whyNoSieve says why a configuration's sieve is passed over for the cases of a problem, or returns "".
func whyNoSieve(config Config, plugin contract.Plugin, cases []*contract.Instance) string {
	switch {
	case len(config.Bounds) == 0:
		return noTree
	case config.Search.DepthLimit > 0:
		return "search.depth_limit is for a tree of boxes alone"
	case len(cases) > 0 && (!cases[0].Has(contract.OnSphere) || cases[0].Responses > 1):
		return "a sieve serves only one response under the full shuffle"
	}
	return whyIdle(plugin, config.Sieve.Options, contract.EveryKey, cases)
}

// running is PassOver for one list.
func (r *Registry) running(kind contract.Kind, list []Component, models []contract.Model) []Component {
	kept := []Component{}
	handedOn := map[string]contract.Options{} // by the name of the successor
	for _, c := range list {
		d := r.decide(kind, c, models)
		if d.successor != nil {
			c.Use = d.successor.Name
			c.Options = changed(d.successor.Keys(), c.Options)
		}
		if d.whyLeftOut == "" {
			c.IfServed, c.IfModel = false, ""
			kept = append(kept, c)
		} else if d.successor != nil {
			handedOn[c.Use] = c.Options
		}
	}
	for i, c := range kept {
		if len(handedOn[c.Use]) == 0 {
			continue
		}
		if plugin, err := r.Find(kind, c.Use); err == nil {
			kept[i].Options = maps.Clone(handedOn[c.Use])
			maps.Copy(kept[i].Options, changed(plugin.Keys(), c.Options)) // its own keys win
		}
	}
	return kept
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

// A decision says what becomes of a component under some models. The zero value lets it run as it is.
type decision struct {
	unserved   contract.Model   // the first that its plugin does not serve, or ""
	successor  *contract.Plugin // the one that does serve them all, or nil
	whyLeftOut string           // "" unless it is passed over
}

func (r *Registry) decide(kind contract.Kind, c Component, models []contract.Model) (d decision) {
	plugin, err := r.Find(kind, c.Use)
	if err != nil { // it is external, or Resolve will refuse it
		return d
	}
	if c.IfModel != "" && !slices.Contains(models, c.IfModel) {
		return decision{whyLeftOut: "it runs only for " + c.IfModel.Describe()}
	}
	if d.unserved = firstUnserved(plugin, models); d.unserved == "" {
		return d
	}
	if c.IfServed {
		d.whyLeftOut = "it is passed over, since it does not serve " + d.unserved.Describe()
	}
	servesAll := func(successor contract.Plugin) bool { return firstUnserved(successor, models) == "" }
	if at := slices.IndexFunc(plugin.Successors, servesAll); at >= 0 {
		d.successor = &plugin.Successors[at]
	}
	return d
}

// firstUnserved returns the first of some models that a plugin does not serve, or "".
func firstUnserved(plugin contract.Plugin, models []contract.Model) contract.Model {
	for _, model := range models {
		if !plugin.Serves(model) {
			return model
		}
	}
	return ""
}
