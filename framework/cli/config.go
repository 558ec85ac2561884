package cli

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/config"
)

func (a *app) configCommand() *cobra.Command {
	inspect := func(name, short string, most int, show func(flags configFlags, cfg framework.Config)) *cobra.Command {
		var flags configFlags
		var start bool
		cmd := &cobra.Command{
			Use: name, Short: short, Args: arguments(0, most),
			ValidArgsFunction: cobra.FixedCompletions(config.Presets(), cobra.ShellCompDirectiveDefault),
			RunE: func(cmd *cobra.Command, names []string) error {
				if len(names) == 0 || cmd.Flag("config").Changed {
					names = append(names, flags.name)
				}
				var errs []error
				for _, flags.name = range names {
					settings, err := flags.load(a, cmd)
					if err == nil && start {
						settings.Config, err = a.registry.ResolveExternal(cmd.Context(), settings.Config)
					} else if commands := settings.Config.Commands(); err == nil && len(commands) > 0 {
						a.tell("note: %s runs %q. Nothing was started; --start-plugins checks those programs and their options.\n", flags.name, commands)
					}
					if errs = append(errs, err); err == nil {
						show(flags, settings.Config)
					}
				}
				return errors.Join(errs...)
			},
		}
		flags.register(cmd)
		cmd.Flags().BoolVar(&start, "start-plugins", false, "run the external plugins, to check their options too")
		return cmd
	}
	return group("config", "Show and check configurations",
		inspect("show [PRESET|FILE]", "Print a configuration with every key filled in", 1,
			func(flags configFlags, cfg framework.Config) {
				a.print(config.Format(a.registry, cfg) + "\n" + flags.resources.Format())
			}),
		inspect("check [PRESET|FILE]...", "Check configurations", 1<<16,
			func(flags configFlags, _ framework.Config) { a.print(flags.name + ": ok\n") }),
		&cobra.Command{
			Use: "list", Short: "List the presets", Args: arguments(0, 0),
			Run: func(*cobra.Command, []string) { a.print(strings.Join(config.Presets(), "\n") + "\n") },
		})
}
