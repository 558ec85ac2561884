package cli

import (
	"context"
	"errors"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/cluster/checkpointfile"
)

type resumeFlags struct {
	storedFlags
	output outputFlags
	saving savingFlags
	slurm  slurmFlags
	tree   treeFlags
	share  string // a folder
}

func (a *app) resumeCommand() *cobra.Command {
	var f resumeFlags
	cmd := &cobra.Command{
		Use:   "resume CHECKPOINT",
		Short: "Go on from a checkpoint or a part, and keep saving to it",
		Long: `Go on from a checkpoint or a part, and keep saving to it.

The earlier time and node limits are lifted; new ones count from now.`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error { return a.resume(cmd, args[0], &f) },
	}
	f.register(cmd)
	f.output.register(cmd)
	f.saving.register(cmd)
	f.slurm.registerSearch(cmd)
	f.tree.register(cmd)
	cmd.Flags().StringVar(&f.share, "share", "", "trade better fits with other running parts through this `folder`")
	cmd.MarkFlagsMutuallyExclusive("slurm", "share")
	return cmd
}

func (a *app) resume(cmd *cobra.Command, path string, f *resumeFlags) error {
	f.saving.path = path
	if err := errors.Join(f.saving.check(cmd), f.slurm.check(cmd)); err != nil {
		return err
	}
	from, err := checkpointfile.Read(path)
	if err != nil {
		return err
	}
	s, err := f.load(a, cmd, path, from)
	if err != nil {
		return err
	}
	inputs := slices.Concat([]string{path}, slices.Concat(s.settings.Config.Commands()...), f.slurm.storedFiles(path))
	if err := a.probeOutputs(inputs, f.output.report, f.tree.path); err != nil {
		return err
	}
	result, runErr := f.tree.watch(s, f.output, func(s search) (*framework.Result, error) {
		return f.run(cmd.Context(), a, s)
	})
	if result == nil {
		return runErr
	}
	return errors.Join(runErr, a.show(outcome{title: path, problem: s.problem, result: result}, f.output))
}

func (f *resumeFlags) run(ctx context.Context, a *app, s search) (*framework.Result, error) {
	if f.slurm.on {
		return a.runOnSlurm(ctx, s, f.slurm.forInput(f.saving.path), f.output.quiet)
	}
	if err := a.probeOutputs(nil, f.saving.path); err != nil {
		return nil, err
	}
	if f.share != "" {
		board, err := checkpointfile.NewBoard(f.share, s.from)
		if err != nil {
			return nil, usage(err)
		}
		s.settings.Exchange = board.Exchange
	}
	return a.runHere(ctx, s, f.saving, f.output.quiet)
}
