package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/build"
	"github.com/ccvmin/ccvmin/internal/base/suggest"
)

func (a *app) root() *cobra.Command {
	root := group("ccvmin", "Linear regression without correspondences, solved to proven optimality",
		a.solveCommand(),
		a.resumeCommand(),
		a.splitCommand(),
		a.mergeCommand(),
		a.slurmCommand(),
		a.estimateCommand(),
		a.rangesCommand(),
		a.generateCommand(),
		a.studyCommand(),
		a.configCommand(),
		a.pluginCommand(),
		a.versionCommand(),
		a.callCommand(),
	)
	root.SilenceErrors = true
	root.SilenceUsage = true
	root.Version = build.Version()
	root.PersistentPreRunE = func(cmd *cobra.Command, _ []string) error {
		err := errors.Join(cmd.ValidateRequiredFlags(), cmd.ValidateFlagGroups())
		a.accepted = err == nil
		a.warnOfRepeats(cmd)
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
		Use:   name,
		Short: short,
		Args:  refuseUnknownCommand,
		RunE:  func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	parent.AddCommand(commands...)
	return parent
}

func refuseUnknownCommand(parent *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	var valid []string
	for _, child := range parent.Commands() {
		if child.IsAvailableCommand() {
			valid = append(valid, child.Name())
		}
	}
	return fmt.Errorf("unknown command %q%s", args[0], suggest.Hint(args[0], valid))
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

func require(cmd *cobra.Command, flags ...string) {
	for _, flag := range flags {
		_ = cmd.MarkFlagRequired(flag) // it fails only for a flag that does not exist
	}
}

// usage marks an error, if there is one, as the user's to mend.
func usage(err error) error {
	if err == nil {
		return nil
	}
	return &framework.InputError{Err: err}
}

// usagef is usage for a new error.
func usagef(format string, args ...any) error { return usage(fmt.Errorf(format, args...)) }
