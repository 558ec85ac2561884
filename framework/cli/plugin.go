package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/internal/models"
	"github.com/ccvmin/ccvmin/framework/remote"
	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/base/suggest"
)

func (a *app) pluginCommand() *cobra.Command {
	list := &cobra.Command{
		Use:   "list",
		Short: "List the plugins in this binary",
		Args:  arguments(0, 0),
		Run:   func(*cobra.Command, []string) { a.listPlugins() },
	}
	describe := a.onePluginCommand("describe NAME", "Show a plugin's options as TOML", func(p framework.Plugin) error {
		a.print(describePlugin(p))
		return nil
	})
	serve := a.onePluginCommand("serve KIND-NAME", "Run one of this binary's plugins for another ccvmin", remote.Serve)
	return group("plugin", "List, write, check and serve plugins",
		list, describe, serve, a.pluginNewCommand(), a.pluginCheckCommand(), a.pluginChecksumCommand())
}

// onePluginCommand returns a command whose argument names a plugin of this binary.
func (a *app) onePluginCommand(use, short string, act func(framework.Plugin) error) *cobra.Command {
	return &cobra.Command{
		Use:       use,
		Short:     short,
		Args:      arguments(1, 1),
		ValidArgs: a.pluginNames(),
		RunE: func(_ *cobra.Command, args []string) error {
			plugin, err := a.findPlugin(args[0])
			if err != nil {
				return err
			}
			return act(plugin)
		},
	}
}

func (a *app) listPlugins() {
	var rows [][]string
	for _, p := range a.registry.Plugins() {
		rows = append(rows, []string{p.FullName(), p.Doc})
	}
	a.print(display.Table(rows, 2))
}

func (a *app) pluginNames() []string {
	var names []string
	for _, p := range a.registry.Plugins() {
		names = append(names, p.FullName())
	}
	return names
}

// findPlugin takes a full name, or a short one that only one plugin has.
func (a *app) findPlugin(name string) (framework.Plugin, error) {
	var found []framework.Plugin
	for _, p := range a.registry.Plugins() {
		if p.FullName() == name {
			return p, nil
		}
		if p.Name == name {
			found = append(found, p)
		}
	}
	if len(found) != 1 {
		return framework.Plugin{}, usagef("no single plugin is named %q%s", name, suggest.Hint(name, a.pluginNames()))
	}
	return found[0], nil
}

func describePlugin(p framework.Plugin) string {
	header := "[" + string(p.Kind()) + "]"
	if p.Kind() == framework.KindBound || p.Kind() == framework.KindHeuristic {
		header = "[" + header + "]"
	}
	served := []string{"the full shuffle"}
	for _, m := range models.Flags {
		if p.Serves(m.Model) {
			served = append(served, m.Flag)
		}
	}
	text := fmt.Sprintf("# %s: %s\n# serves %s\n", p.FullName(), p.Doc, strings.Join(served, ", "))
	for _, counter := range p.Counters {
		text += fmt.Sprintf("# counts %s: %s\n", counter.Name, counter.Doc)
	}
	text += fmt.Sprintf("%s\nuse = %q\n", header, p.Name)
	for _, o := range p.Keys() {
		allowed := string(o.Default.Type())
		if len(o.Choices) > 0 {
			allowed = "one of " + strings.Join(o.Choices, ", ")
		} else if o.Min != 0 || o.Max != 0 {
			allowed += fmt.Sprintf(" from %v to %v", o.Min, o.Max)
		}
		text += fmt.Sprintf("\n# %s\n# %s\n%s = %s\n", o.Doc, allowed, o.Name, o.Default)
	}
	return text
}
