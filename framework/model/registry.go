package model

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/internal/base/build"
	"github.com/ccvmin/ccvmin/internal/base/suggest"
)

// A Registry is a set of plugins. The zero value is empty; package plugins
// returns one with the built-in plugins.
type Registry struct {
	// Launcher lets a configuration run programs as plugins. It is nil unless you
	// set it, as in registry.Launcher = remote.NewLauncher(os.Stderr).
	Launcher Launcher
	plugins  []contract.Plugin
}

// Add registers plugins. It refuses a malformed one, and a name that its kind
// already has.
func (r *Registry) Add(plugins ...contract.Plugin) error {
	for _, p := range plugins {
		if err := p.Validate(); err != nil {
			return err
		}
		isNamesake := func(other contract.Plugin) bool { return other.FullName() == p.FullName() }
		if slices.ContainsFunc(r.plugins, isNamesake) || p.FullName() == "sieve-"+NoSieve {
			return fmt.Errorf("plugin %s is already registered", p.FullName())
		}
		r.plugins = append(r.plugins, p)
	}
	return nil
}

// Plugins lists the plugins by kind, then name.
func (r *Registry) Plugins() []contract.Plugin {
	kinds := contract.Kinds()
	return slices.SortedFunc(slices.Values(r.plugins), func(a, b contract.Plugin) int {
		return cmp.Or(slices.Index(kinds, a.Kind())-slices.Index(kinds, b.Kind()), cmp.Compare(a.Name, b.Name))
	})
}

// Find returns the plugin of that kind and name.
func (r *Registry) Find(kind contract.Kind, name string) (contract.Plugin, error) {
	var valid []string
	for p := range r.withSuccessors {
		if p.Kind() != kind || slices.Contains(valid, p.Name) {
			continue
		}
		if p.Name == name {
			return p, nil
		}
		valid = append(valid, p.Name)
	}
	if kind == contract.KindSieve {
		valid = append(valid, NoSieve)
	}
	return contract.Plugin{}, fmt.Errorf("unknown %s plugin %q%s", kind, name, suggest.Hint(name, valid))
}

// withSuccessors yields the plugins and then their successors, which a registry that lists its plugins may lack.
func (r *Registry) withSuccessors(yield func(contract.Plugin) bool) {
	var successors []contract.Plugin
	for _, p := range r.plugins {
		if !yield(p) {
			return
		}
		successors = append(successors, p.Successors...)
	}
	slices.Values(successors)(yield)
}

// Resolve checks a configuration and returns a copy with every default filled
// in. A fault is a *KeyError. Resolve starts no program, so it leaves the
// options of external plugins unchecked.
func (r *Registry) Resolve(config Config) (Config, error) {
	config.Bounds = append([]Component{}, config.Bounds...)
	config.Heuristics = slices.DeleteFunc(append([]Component{}, config.Heuristics...), r.lacksOptional)
	search, err := NewSearch(config.Search.Values())
	if err != nil {
		return config, err
	}
	config.Search = search
	if config.Sieve, err = r.resolveSieve(config); err != nil {
		return config, err
	}
	for _, c := range config.components() {
		if c.IfModel != "" && c.IfModel.Describe() == "" {
			return config, keyError(c.table, IfModelKey, fmt.Errorf("there is no model %q", c.IfModel))
		}
		if len(c.Command) > 0 {
			if _, _, err := splitOptions(c.table, c.Options); err != nil {
				return config, err
			}
			continue
		}
		plugin, err := r.Find(c.kind, c.Use)
		if err != nil {
			return config, keyError(c.table, "use", err)
		}
		c.Options, err = contract.ResolveOptions(c.table, plugin.Keys(), c.Options, "use", "command")
		if err != nil {
			return config, err
		}
	}
	return config, nil
}

// resolveSieve checks what is special to a sieve. One that is built in and not
// registered is turned off, so that a registry that lists its plugins still loads the presets.
func (r *Registry) resolveSieve(config Config) (Component, error) {
	c := config.Sieve
	if len(c.Command) > 0 {
		return c, keyError("sieve", "command", errors.New("a sieve must be compiled in"))
	}
	if keys := slices.Sorted(maps.Keys(c.Options)); !config.HasSieve() && len(keys) > 0 {
		return c, keyError("sieve", keys[0], errors.New(`there is no sieve: name one, as with sieve.use = "extremes"`))
	}
	if _, err := r.Find(contract.KindSieve, c.Use); err != nil && build.Ships("sieve-"+c.Use) {
		return Component{Use: NoSieve}, nil
	}
	return c, nil
}

// lacksOptional reports whether a heuristic is built in, optional and not registered.
// A registry that lists its plugins then still loads a preset that has gained some.
func (r *Registry) lacksOptional(c Component) bool {
	_, err := r.Find(contract.KindHeuristic, c.Use)
	return (c.IfServed || c.IfModel != "") && err != nil && build.Ships(contract.KindHeuristic.Prefix()+"-"+c.Use)
}

// Warnings returns what is unwise in a configuration, as far as its compiled-in plugins tell.
func (r *Registry) Warnings(config Config) []Warning {
	var names []string
	for _, c := range config.Bounds {
		plugin, err := r.Find(contract.KindBound, c.Use)
		if err != nil || !plugin.Coarse {
			return nil
		}
		names = append(names, plugin.FullName())
	}
	if len(names) == 0 {
		return nil
	}
	return []Warning{{Code: WarnCoarseBounds, Message: "the bounds cannot close the tree, so a proof may never end: " +
		strings.Join(names, " and ") + " cannot exclude the small boxes near a good fit. " +
		"Add the envelope, as with --set bound.envelope=true"}}
}

func keyError(table, key string, err error) error {
	return &contract.KeyError{Table: table, Key: key, Err: err}
}
