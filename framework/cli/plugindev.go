package cli

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/plugintest"
	"github.com/ccvmin/ccvmin/framework/remote"
	"github.com/ccvmin/ccvmin/internal/base/suggest"
	"github.com/ccvmin/ccvmin/internal/config/tomlfile"
	"github.com/ccvmin/ccvmin/internal/scaffold"
)

func (a *app) pluginNewCommand() *cobra.Command {
	var spec scaffold.Spec
	var language, folder string
	cmd := &cobra.Command{
		Use: "new KIND NAME", Short: "Write a folder with a working plugin, its test and a configuration", Args: arguments(2, 2),
		Long: "Write a folder with a working plugin, its test and a configuration.\nKIND is lap, branch, select, bound or heuristic.",
		RunE: func(_ *cobra.Command, args []string) error {
			var kinds []string
			for _, kind := range framework.Kinds() {
				if kinds = append(kinds, string(kind)); args[0] == string(kind) || args[0] == kind.Prefix() {
					spec.Kind = kind
				}
			}
			spec.Name, spec.Python = args[1], language == "python"
			_, err := a.registry.Find(spec.Kind, spec.Name)
			switch {
			case spec.Kind == "":
				return usage(fmt.Errorf("unknown kind %q%s", args[0], suggest.Hint(args[0], kinds)))
			case language != "go" && language != "python":
				return usage(fmt.Errorf("--lang must be go or python, not %q", language))
			case err == nil:
				return usage(fmt.Errorf("there is a plugin %s already: choose another name", spec.FullName()))
			}
			if err := (framework.Plugin{Name: spec.Name, New: framework.NewBound(nil)}).Validate(); err != nil {
				return usage(err)
			}
			folder = cmp.Or(folder, spec.Name)
			readme, err := spec.Write(folder)
			if err == nil {
				a.print(fmt.Sprintf("Wrote the folder %s.\n\n%s", folder, readme))
			}
			return usage(err)
		},
	}
	cmd.Flags().StringVar(&language, "lang", "go", "go or python")
	cmd.Flags().StringVar(&folder, "out", "", "`folder` to create (default: NAME)")
	cmd.Flags().StringVar(&spec.Source, "source", "", "the ccvmin `checkout` to build against (default: where this binary was built)")
	return cmd
}

func (a *app) pluginServeCommand() *cobra.Command {
	return &cobra.Command{
		Use: "serve KIND-NAME", Short: "Run one of this binary's plugins for another ccvmin", Args: arguments(1, 1), ValidArgs: a.pluginNames(),
		RunE: func(_ *cobra.Command, args []string) error {
			plugin, err := a.findPlugin(args[0])
			if err != nil {
				return err
			}
			return remote.Serve(plugin)
		},
	}
}

func (a *app) pluginCheckCommand() *cobra.Command {
	var settings []string
	cmd := &cobra.Command{
		Use: "check [--set KEY=VALUE]... -- COMMAND...", Short: "Check that an external plugin keeps its contract", Args: arguments(1, math.MaxInt),
		RunE: func(cmd *cobra.Command, command []string) error {
			c := framework.Component{Command: command, Options: framework.Options{}}
			for _, setting := range settings {
				key, text, _ := strings.Cut(setting, "=")
				value, err := tomlfile.ParseValue("--set "+setting, text)
				if err != nil {
					return usage(err)
				}
				c.Options[key] = value.Value
			}
			external, options, err := a.registry.Launch(cmd.Context(), c)
			if err != nil {
				return err
			}
			if err = plugintest.Check(cmd.Context(), external.Plugin(), options); err == nil {
				a.print(external.Plugin().FullName() + ": ok\n")
			}
			return errors.Join(err, external.Close())
		},
	}
	cmd.Flags().StringArrayVar(&settings, "set", nil, "set an option of the plugin, or its timeout, as `KEY=VALUE`")
	cmd.Flags().SetInterspersed(false)
	return cmd
}

func (a *app) pluginChecksumCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use: "checksum -- COMMAND...", Short: "Print the value for an external plugin's sha256 key", Args: arguments(1, math.MaxInt),
		RunE: func(_ *cobra.Command, command []string) error {
			sum, err := remote.Checksum(command)
			if err == nil {
				a.print(sum + "\n")
			}
			return usage(err)
		},
	}
	cmd.Flags().SetInterspersed(false)
	return cmd
}
