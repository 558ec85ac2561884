package cli

import (
	"context"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/atomicfile"
	"github.com/ccvmin/ccvmin/internal/cluster/checkpointfile"
)

type mergeFlags struct {
	output     outputFlags
	checkpoint string // the file for the parts as one
}

func (a *app) mergeCommand() *cobra.Command {
	var f mergeFlags
	cmd := &cobra.Command{
		Use:   "merge PART...",
		Short: "Put parts together, and certify if they are all finished",
		Long: `Put parts together. The result is certified only if finished parts cover the whole search.
A folder stands for the parts in it. No plugin is run, and no part is changed.`,
		Args: arguments(1, math.MaxInt),
		RunE: func(cmd *cobra.Command, paths []string) error { return a.merge(cmd.Context(), paths, &f) },
	}
	f.output.register(cmd)
	cmd.Flags().StringVar(&f.checkpoint, "checkpoint", "", "also save the parts as one checkpoint in this `file`")
	return cmd
}

func (a *app) merge(ctx context.Context, paths []string, f *mergeFlags) error {
	const mostInTitle = 3
	if err := a.probeOutputs(checkpointfile.Expand(paths), f.checkpoint, f.output.report); err != nil {
		return err
	}
	merger, err := checkpointfile.Merge(ctx, paths...)
	if err != nil {
		return err
	}
	if f.checkpoint != "" {
		if err := saveMerged(merger, f.checkpoint); err != nil {
			return err
		}
	}
	title := strings.Join(paths[:min(len(paths), mostInTitle)], ", ")
	return a.show(outcome{title: title, problem: merger.Problem(), result: merger.Result()}, f.output)
}

// saveMerged replaces only an earlier state of the same search.
func saveMerged(merger *framework.Merger, path string) error {
	whole, err := merger.Checkpoint()
	if err != nil {
		return err
	}
	occupant, err := checkpointfile.Occupant(path)
	if err != nil {
		return err
	}
	if occupant != nil && (occupant.Fingerprint() != whole.Fingerprint() || occupant.Part() != whole.Part()) {
		return usagef("%s holds another search, or another share of this one; name another file", path)
	}
	return atomicfile.Write(path, whole.Write)
}
