package cli

import (
	"context"
	"errors"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/plugintest"
	"github.com/ccvmin/ccvmin/framework/remote"
	"github.com/ccvmin/ccvmin/internal/call"
	"github.com/ccvmin/ccvmin/internal/config/tomlfile"
)

func (a *app) pluginCheckCommand() *cobra.Command {
	var settings []string
	cmd := &cobra.Command{
		Use:   "check [--set KEY=VALUE]... -- COMMAND...",
		Short: "Check that an external plugin keeps its contract",
		Args:  arguments(1, math.MaxInt),
		RunE: func(cmd *cobra.Command, command []string) error {
			return a.checkPlugin(cmd.Context(), command, settings)
		},
	}
	cmd.Flags().StringArrayVar(&settings, "set", nil, "set an option of the plugin, or its timeout, as `KEY=VALUE`")
	call.Settings.Mark(cmd.Flags(), "set")
	cmd.Flags().SetInterspersed(false) // the command's own flags are not ours
	return cmd
}

func (a *app) checkPlugin(ctx context.Context, command, settings []string) error {
	component := framework.Component{Command: command, Options: framework.Options{}}
	for _, setting := range settings {
		key, text, _ := strings.Cut(setting, "=")
		parsed, err := tomlfile.ParseValue("--set "+setting, text)
		if err != nil {
			return usage(err)
		}
		component.Options[key] = parsed.Value
	}
	external, options, err := a.registry.Launch(ctx, component)
	if err != nil {
		return err
	}
	err = plugintest.Check(ctx, external.Plugin(), options)
	if err == nil {
		a.print(external.Plugin().FullName() + ": ok\n")
	}
	return errors.Join(err, external.Close())
}

func (a *app) pluginChecksumCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "checksum -- COMMAND...",
		Short: "Print the value for an external plugin's sha256 key",
		Args:  arguments(1, math.MaxInt),
		RunE: func(_ *cobra.Command, command []string) error {
			sum, err := remote.Checksum(command)
			if err != nil {
				return usage(err)
			}
			a.print(sum + "\n")
			return nil
		},
	}
	cmd.Flags().SetInterspersed(false)
	return cmd
}
