package cli

import (
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/cluster/checkpointfile"
	"github.com/ccvmin/ccvmin/internal/config/jobspec"
	"github.com/ccvmin/ccvmin/internal/config/layers"
)

// storedFlags are the flags of a command that runs a checkpoint's plugins.
type storedFlags struct {
	config       configFlags
	startPlugins bool
}

func (f *storedFlags) register(cmd *cobra.Command) {
	f.config.registerOverrides(cmd)
	cmd.Flags().Lookup("threads").Usage = "`number` of threads (default: as configured before)"
	registerStartPlugins(cmd, &f.startPlugins)
}

func registerStartPlugins(cmd *cobra.Command, consent *bool) {
	cmd.Flags().BoolVar(consent, "start-plugins", false, "allow the external plugins that are named in the stored search to run")
}

// load returns a checkpoint's search under the overrides, and its resources for Slurm.
func (f *storedFlags) load(a *app, cmd *cobra.Command, place string, c *framework.Checkpoint) (search, jobspec.Resources, error) {
	cfg, resources, err := layers.Of(c.Config(), place).Resolve(a.registry, f.config.changes(cmd))
	if err == nil {
		// A command that the user has just typed needs no further say-so.
		stored := slices.DeleteFunc(cfg.Commands(), func(command []string) bool {
			return !slices.ContainsFunc(c.Config().Commands(), func(other []string) bool { return slices.Equal(command, other) })
		})
		err = checkpointfile.Consent(place, stored, f.startPlugins)
	}
	return search{c.Problem(), c, framework.Settings{Config: cfg, Registry: a.registry}}, resources, usage(err)
}

type resumeFlags struct {
	storedFlags
	output outputFlags
	saving savingFlags
	slurm  slurmFlags
	share  string
}

func (a *app) resumeCommand() *cobra.Command {
	var f resumeFlags
	cmd := &cobra.Command{
		Use: "resume CHECKPOINT", Short: "Go on from a checkpoint or a part, and keep saving to it", Args: arguments(1, 1),
		Long: `Go on from a checkpoint or a part, and keep saving to it.

The earlier time and node limits are lifted; new ones count from now.`,
		RunE: func(cmd *cobra.Command, args []string) error {
			f.saving.path = args[0]
			return a.resume(cmd, &f)
		},
	}
	f.register(cmd)
	f.output.register(cmd)
	f.saving.register(cmd)
	f.slurm.registerSearch(cmd)
	cmd.Flags().StringVar(&f.share, "share", "", "trade better fits with other running parts through this `folder`")
	cmd.MarkFlagsMutuallyExclusive("slurm", "share")
	return cmd
}

func (a *app) resume(cmd *cobra.Command, f *resumeFlags) error {
	path := f.saving.path
	if err := errors.Join(f.saving.check(cmd), f.slurm.check(cmd)); err != nil {
		return err
	}
	from, err := checkpointfile.Read(path)
	if err != nil {
		return err
	}
	s, resources, err := f.load(a, cmd, path, from)
	if err != nil {
		return err
	}
	if err := probeOutputs([]string{path}, f.output.report); err != nil {
		return err
	}
	var result *framework.Result
	if f.slurm.on {
		result, err = a.runOnSlurm(cmd.Context(), s, f.slurm.forInput(path), resources, f.output.quiet)
	} else if err = f.prepare(&s); err == nil {
		result, err = a.runHere(cmd.Context(), s, f.saving, f.output.quiet)
	}
	if result == nil {
		return err
	}
	return errors.Join(err, f.output.show(a, path, s.problem, result, nil))
}

func (f *resumeFlags) prepare(s *search) error {
	if err := probeOutputs(nil, f.saving.path); err != nil || f.share == "" {
		return err
	}
	board, err := checkpointfile.NewBoard(f.share, s.from)
	s.settings.Exchange = board.Exchange
	return usage(err)
}
