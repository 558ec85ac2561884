package framework

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ccvmin/ccvmin/internal/base/suggest"
)

// A Registry is a set of plugins. The zero value is empty; package plugins
// returns one with the built-in plugins.
type Registry struct {
	// Launcher, if set, lets a configuration run programs as plugins.
	Launcher Launcher
	plugins  []Plugin
}

// Add registers plugins. It refuses a malformed one, and a name that its kind
// already has.
func (r *Registry) Add(plugins ...Plugin) error {
	for _, p := range plugins {
		if err := p.Validate(); err != nil {
			return err
		}
		if _, err := r.Find(p.Kind(), p.Name); err == nil {
			return fmt.Errorf("plugin %s is already registered", p.FullName())
		}
		r.plugins = append(r.plugins, p)
	}
	return nil
}

// Plugins lists the plugins by kind, then name.
func (r *Registry) Plugins() []Plugin {
	return slices.SortedFunc(slices.Values(r.plugins), func(a, b Plugin) int {
		return cmp.Or(slices.Index(Kinds(), a.Kind())-slices.Index(Kinds(), b.Kind()), cmp.Compare(a.Name, b.Name))
	})
}

// Find returns the plugin of that kind and name.
func (r *Registry) Find(kind Kind, name string) (Plugin, error) {
	var valid []string
	for _, p := range r.plugins {
		if p.Kind() != kind {
			continue
		}
		if p.Name == name {
			return p, nil
		}
		valid = append(valid, p.Name)
	}
	return Plugin{}, fmt.Errorf("unknown %s plugin %q%s", kind, name, suggest.Hint(name, valid))
}

// Resolve checks a configuration and returns a copy with every default filled
// in. A fault is a *KeyError. Resolve starts no program, so it leaves the
// options of external plugins unchecked.
func (r *Registry) Resolve(config Config) (Config, error) {
	config.Bounds = append([]Component{}, config.Bounds...)
	config.Heuristics = append([]Component{}, config.Heuristics...)
	var err error
	if config.Search, err = NewSearch(config.Search.Values()); err != nil {
		return config, err
	}
	for _, c := range config.components() {
		if len(c.Command) > 0 {
			if _, _, err := splitOptions(c.table, c.Options); err != nil {
				return config, err
			}
			continue
		}
		plugin, err := r.Find(c.kind, c.Use)
		if err != nil {
			return config, &KeyError{c.table, "use", err}
		}
		if c.Options, err = resolveOptions(c.table, plugin.Keys(), c.Options, "use", "command"); err != nil {
			return config, err
		}
	}
	return config, nil
}
