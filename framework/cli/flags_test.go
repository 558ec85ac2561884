package cli

import (
	"fmt"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/compat"
)

// Hidden commands count too: the scripts in a stored Slurm folder call them.
func TestTheCommandsAndFlagsOnlyGrow(t *testing.T) {
	a := newApp(new(framework.Registry), Streams{})
	compat.Hold(t, "flags", commandNames(a.root()))
}

func commandNames(cmd *cobra.Command) []string {
	names := []string{cmd.CommandPath()}
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		names = append(names, fmt.Sprintf("%s --%s %s", cmd.CommandPath(), flag.Name, flag.Value.Type()))
		if flag.Shorthand != "" {
			names = append(names, fmt.Sprintf("%s -%s = --%s", cmd.CommandPath(), flag.Shorthand, flag.Name))
		}
	})
	for _, child := range cmd.Commands() {
		names = append(names, commandNames(child)...)
	}
	return names
}
