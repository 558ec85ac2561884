// Package config reads and writes configurations as TOML.
package config

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/config/layers"
	"github.com/ccvmin/ccvmin/internal/config/presets"
)

// Presets returns the names of the built-in configurations.
func Presets() []string { return presets.Names() }

// Load reads a preset or a file, applies overrides of the form KEY=VALUE, checks
// the outcome against the registry and fills in every default. An error is a
// *framework.InputError that gives the place of the fault.
func Load(registry *framework.Registry, name string, overrides ...string) (framework.Config, error) {
	var config framework.Config
	stack, err := layers.Open(name, "")
	if err == nil {
		config, _, err = stack.Resolve(registry, overrides)
	}
	if err != nil {
		return config, &framework.InputError{Err: err}
	}
	return config, nil
}

// Format returns a configuration as commented TOML that Load reads back.
func Format(registry *framework.Registry, config framework.Config) string {
	var out strings.Builder
	if len(config.Bounds) == 0 {
		out.WriteString("bound = []\n")
	}
	if len(config.Heuristics) == 0 {
		out.WriteString("heuristic = []\n")
	}
	out.WriteString("[search]\n")
	writeOptions(&out, framework.SearchOptions(), config.Search.Values())
	write := func(header string, kind framework.Kind, components ...framework.Component) {
		for _, c := range components {
			fmt.Fprintf(&out, "\n"+header+"\n", kind)
			writeComponent(&out, registry, kind, c)
		}
	}
	write("[%s]", framework.KindLap, config.Lap)
	write("[%s]", framework.KindBranch, config.Branch)
	write("[%s]", framework.KindSelect, config.Select)
	if config.HasSieve() {
		write("[%s]", framework.KindSieve, config.Sieve)
	} else {
		out.WriteString("\n[sieve]\n")
		writeKey(&out, "use", framework.Text(model.NoSieve).String(), "the boxes do all of a proof")
	}
	write("[[%s]]", framework.KindBound, config.Bounds...)
	write("[[%s]]", framework.KindHeuristic, config.Heuristics...)
	return out.String()
}

func writeComponent(out *strings.Builder, registry *framework.Registry, kind framework.Kind, c framework.Component) {
	declared := framework.HostOptions()
	if len(c.Command) > 0 {
		words := make([]string, len(c.Command))
		for i, word := range c.Command {
			words[i] = framework.Text(word).String()
		}
		writeKey(out, "command", "["+strings.Join(words, ", ")+"]", "runs this program")
	} else if plugin, err := registry.Find(kind, c.Use); err == nil {
		declared = plugin.Keys()
		writeKey(out, "use", framework.Text(c.Use).String(), plugin.Doc)
	} else {
		writeKey(out, "use", framework.Text(c.Use).String(), "not in the registry")
	}
	if c.IfServed {
		writeKey(out, model.IfServedKey, "true", "passed over for a problem that it does not serve")
	}
	if c.IfModel != "" {
		writeKey(out, model.IfModelKey, framework.Text(string(c.IfModel)).String(), "passed over for other problems")
	}
	writeOptions(out, declared, c.Options)
}

var bareKey = regexp.MustCompile(`^[\w-]+$`)

func writeOptions(out *strings.Builder, declared []framework.Option, values framework.Options) {
	rest := maps.Clone(values)
	for _, option := range declared {
		if value, ok := values[option.Name]; ok {
			writeKey(out, option.Name, value.String(), option.Doc)
			delete(rest, option.Name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(rest)) {
		key := name
		if !bareKey.MatchString(key) {
			key = framework.Text(name).String()
		}
		fmt.Fprintf(out, "%s = %s\n", key, rest[name])
	}
}

func writeKey(out *strings.Builder, key, value, doc string) {
	fmt.Fprintf(out, "%-24s # %s\n", key+" = "+value, strings.Join(strings.Fields(doc), " "))
}
