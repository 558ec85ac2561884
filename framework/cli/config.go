package cli

import (
	"errors"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/config"
)

func (a *app) configCommand() *cobra.Command {
	show := a.inspectCommand(func(loaded *configFlags, cfg framework.Config) string {
		return config.Format(a.registry, cfg) + "\n" + loaded.resources.Format()
	})
	show.Use = "show [PRESET|FILE]"
	show.Short = "Print a configuration with every key filled in"
	show.Args = arguments(0, 1)

	check := a.inspectCommand(func(loaded *configFlags, _ framework.Config) string { return loaded.name + ": ok\n" })
	check.Use = "check [PRESET|FILE]..."
	check.Short = "Check configurations"
	check.Args = arguments(0, math.MaxInt)

	list := &cobra.Command{
		Use:   "list",
		Short: "List the presets",
		Args:  arguments(0, 0),
		Run:   func(*cobra.Command, []string) { a.print(strings.Join(config.Presets(), "\n") + "\n") },
	}
	return group("config", "Show and check configurations", show, check, list)
}

// inspectCommand returns a command that loads each configuration named, and describes those that are sound.
func (a *app) inspectCommand(describe func(loaded *configFlags, cfg framework.Config) string) *cobra.Command {
	var flags configFlags
	var startPlugins bool
	cmd := &cobra.Command{
		ValidArgsFunction: completePresets(),
		RunE: func(cmd *cobra.Command, names []string) error {
			if len(names) == 0 || cmd.Flag("config").Changed {
				names = append(names, flags.name)
			}
			var errs []error
			for _, name := range names {
				flags.name = name
				cfg, err := a.inspect(cmd, &flags, startPlugins)
				if err == nil {
					a.print(describe(&flags, cfg))
				}
				errs = append(errs, err)
			}
			return errors.Join(errs...)
		},
	}
	flags.register(cmd)
	cmd.Flags().BoolVar(&startPlugins, "start-plugins", false, "run the external plugins, to check their options too")
	return cmd
}

func (a *app) inspect(cmd *cobra.Command, flags *configFlags, startPlugins bool) (framework.Config, error) {
	settings, err := flags.load(a, cmd)
	if err != nil {
		return framework.Config{}, err
	}
	if startPlugins {
		return a.registry.ResolveExternal(cmd.Context(), settings.Config)
	}
	if commands := settings.Config.Commands(); len(commands) > 0 {
		a.tell("note: %s runs %q. Nothing was started; --start-plugins checks those programs and their options.\n",
			flags.name, commands)
	}
	return settings.Config, nil
}
