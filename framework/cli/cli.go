// Package cli is the ccvmin command, for any registry of plugins. A binary
// with one more plugin is:
//
//	func main() { cli.Main(plugins.Registry(), mine.Plugin) }
package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/remote"
	"github.com/ccvmin/ccvmin/internal/base/build"
	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/base/suggest"
)

const (
	exitFailure     = 1
	exitUsage       = 2
	exitInterrupted = 130
)

// An app is what all commands share.
type app struct {
	registry *framework.Registry
	// ran is set once the arguments are accepted. An error before that is bad usage.
	ran bool
	// outputErr is the first failure to write a result.
	outputErr error
}

// Main adds the extra plugins to the registry, runs the command that os.Args
// names, and exits.
func Main(registry *framework.Registry, extra ...framework.Plugin) {
	ctx := untilSignalled()
	a := &app{registry: registry}
	registry.Launcher = remote.NewLauncher(os.Stderr)
	err := registry.Add(extra...)
	if err == nil {
		err = errors.Join(a.root().ExecuteContext(ctx), a.outputErr)
	}
	_, badInput := errors.AsType[*framework.InputError](err)
	if err != nil && !errors.Is(err, context.Canceled) {
		for line := range strings.Lines(strings.TrimSpace(err.Error())) {
			a.tell("ccvmin: %s\n", strings.TrimSpace(display.Plain(line)))
		}
	}
	switch {
	case ctx.Err() != nil:
		os.Exit(exitInterrupted)
	case badInput || err != nil && !a.ran:
		os.Exit(exitUsage)
	case err != nil:
		os.Exit(exitFailure)
	}
	os.Exit(0)
}

func (a *app) root() *cobra.Command {
	root := group("ccvmin", "Linear regression without correspondences, solved to proven optimality",
		a.solveCommand(), a.resumeCommand(), a.splitCommand(), a.mergeCommand(), a.slurmCommand(), a.estimateCommand(), a.rangesCommand(),
		a.generateCommand(), a.studyCommand(), a.configCommand(), a.pluginCommand(), a.versionCommand())
	root.SilenceErrors, root.SilenceUsage = true, true
	root.Version = build.Version()
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
		a.ran = err == nil
		return err
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see '%s --help'", err, cmd.CommandPath())
	})
	return root
}

// group returns a command that only holds others.
func group(name, short string, commands ...*cobra.Command) *cobra.Command {
	parent := &cobra.Command{
		Use: name, Short: short,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return nil
			}
			var valid []string
			for _, child := range cmd.Commands() {
				if child.IsAvailableCommand() {
					valid = append(valid, child.Name())
				}
			}
			return fmt.Errorf("unknown command %q%s", args[0], suggest.Hint(args[0], valid))
		},
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	parent.AddCommand(commands...)
	return parent
}

// arguments checks their number, and shows the usage if it is wrong.
func arguments(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || len(args) > most {
			return fmt.Errorf("got %d arguments; usage: %s", len(args), cmd.UseLine())
		}
		return nil
	}
}

// usage marks an error, if there is one, as the user's to mend.
func usage(err error) error {
	if err == nil {
		return nil
	}
	return &framework.InputError{Err: err}
}

// print writes a result to standard output.
func (a *app) print(text string) {
	if _, err := io.WriteString(os.Stdout, text); err != nil && a.outputErr == nil {
		a.outputErr = err
	}
}

func printJSON[T any](a *app, value T) error {
	data, err := json.Marshal(value)
	if err == nil {
		a.print(string(data) + "\n")
	}
	return err
}

// tell writes to standard error, where a failure has nowhere to be reported.
func (a *app) tell(format string, args ...any) { _, _ = fmt.Fprintf(os.Stderr, format, args...) }

func (a *app) tellLine(line string) { a.tell("%s\n", display.Plain(line)) }

func (a *app) warn(warnings []framework.Warning) {
	for _, warning := range warnings {
		a.tellLine("warning: " + warning.Message)
	}
}
