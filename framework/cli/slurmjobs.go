package cli

import (
	"context"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/internal/cluster/campaign"
)

// The commands here are hidden: only the scripts in a campaign's folder run them.

func (a *app) slurmWorkCommand() *cobra.Command {
	var job campaign.Job
	work := func(ctx context.Context, c *campaign.Campaign) error { return c.Work(ctx, job) }
	cmd := a.jobCommand("work DIR ROUND JOB", work, &job.Round, &job.Number)
	cmd.Flags().IntVar(&job.Threads, "threads", 1, "")
	cmd.Flags().DurationVar(&job.TimeLimit, "time-limit", 0, "")
	cmd.Flags().Int64Var(&job.NodeLimit, "node-limit", 0, "")
	return cmd
}

func (a *app) slurmMergeCommand() *cobra.Command {
	var round int
	merge := func(ctx context.Context, c *campaign.Campaign) error { return c.Merge(ctx, round) }
	return a.jobCommand("merge DIR ROUND", merge, &round)
}

// jobCommand reads the arguments after the folder into the numbers, and then acts on the campaign.
func (a *app) jobCommand(
	use string, act func(context.Context, *campaign.Campaign) error, numbers ...*int,
) *cobra.Command {
	var startPlugins bool
	cmd := &cobra.Command{
		Use:    use,
		Hidden: true,
		Args:   arguments(1+len(numbers), 1+len(numbers)),
		RunE: func(cmd *cobra.Command, args []string) error {
			for i, word := range args[1:] {
				n, err := strconv.Atoi(word)
				if err != nil {
					return usage(err)
				}
				*numbers[i] = n
			}
			c, err := a.openCampaign(args[0], startPlugins)
			if err != nil {
				return err
			}
			return act(cmd.Context(), c)
		},
	}
	registerStartPlugins(cmd, &startPlugins)
	return cmd
}
