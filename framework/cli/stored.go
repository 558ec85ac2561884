package cli

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/cluster/checkpointfile"
	"github.com/ccvmin/ccvmin/internal/config/layers"
)

// storedFlags are the flags of a command that runs a checkpoint's plugins.
type storedFlags struct {
	config configFlags
	// startPlugins is the user's consent to the programs that a file names, which anyone may have written.
	startPlugins bool
}

func (f *storedFlags) register(cmd *cobra.Command) {
	f.config.registerOverrides(cmd)
	cmd.Flags().Lookup("threads").Usage = "`number` of threads (default: as configured before)"
	registerStartPlugins(cmd, &f.startPlugins)
}

func registerStartPlugins(cmd *cobra.Command, consent *bool) {
	cmd.Flags().BoolVar(consent, "start-plugins", false,
		"allow the external plugins that are named in the stored search to run")
}

// load returns the search of a checkpoint from some place, under the overrides.
func (f *storedFlags) load(a *app, cmd *cobra.Command, place string, from *framework.Checkpoint) (search, error) {
	cfg, resources, err := layers.Of(from.Config(), place).Resolve(a.registry, f.config.changes(cmd))
	if err != nil {
		return search{}, usage(err)
	}
	// A command that the user has just typed needs no further say-so.
	stored := from.Config().Commands()
	typed := func(command []string) bool {
		return !slices.ContainsFunc(stored, func(other []string) bool { return slices.Equal(command, other) })
	}
	if err := checkpointfile.Consent(place, slices.DeleteFunc(cfg.Commands(), typed), f.startPlugins); err != nil {
		return search{}, usage(err)
	}
	settings := framework.Settings{Config: cfg, Registry: a.registry}
	return search{problem: from.Problem(), from: from, settings: settings, resources: resources}, nil
}
