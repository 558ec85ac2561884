package cli

import (
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/cluster/campaign"
	"github.com/ccvmin/ccvmin/internal/cluster/slurm"
	"github.com/ccvmin/ccvmin/internal/config/layers"
	"github.com/ccvmin/ccvmin/internal/config/tomlfile"
)

// slurmCommand holds the commands that act on the folder of a --slurm run.
func (a *app) slurmCommand() *cobra.Command {
	var (
		startPlugins, detach bool
		output               outputFlags
		job                  campaign.Job
		overrides            []string
	)
	// The arguments after the folder are numbers.
	command := func(use, short string, numbers []*int, act func(context.Context, *campaign.Campaign) error) *cobra.Command {
		return &cobra.Command{
			Use: use, Short: short, Hidden: short == "", Args: arguments(1+len(numbers), 1+len(numbers)),
			RunE: func(cmd *cobra.Command, args []string) error {
				host, err := a.host(startPlugins)
				for i := 0; i < len(numbers) && err == nil; i++ {
					*numbers[i], err = strconv.Atoi(args[i+1])
				}
				if err != nil {
					return usage(err)
				}
				c, err := campaign.Open(host, args[0])
				if err != nil {
					return err
				}
				if err := slurm.Installed(); err != nil && c.Phase != campaign.Done && len(numbers) == 0 {
					return usage(errors.Join(err, errors.New(c.LocalRoute())))
				}
				return act(cmd.Context(), c)
			},
		}
	}
	status := command("status DIR", "Say how far the jobs are", nil,
		func(ctx context.Context, c *campaign.Campaign) error { return a.showStatus(ctx, c, output.json) })
	status.Flags().BoolVar(&output.json, "json", false, "print the status as one JSON object")

	resume := command("resume DIR", "Wait for the result, and submit what is left if no jobs are at work", nil,
		func(ctx context.Context, c *campaign.Campaign) error {
			if err := amend(c, overrides); err != nil {
				return usage(err)
			}
			return a.pickUp(ctx, c, detach, &output)
		})
	resume.Flags().StringArrayVar(&overrides, "set", nil, "change one `slurm.KEY=VALUE` from the next round on")
	output.register(resume)
	resume.Flags().BoolVar(&detach, "detach", false, "submit what is left, and do not wait")

	cancel := command("cancel DIR", "End the jobs, and keep what they have done", nil, func(ctx context.Context, c *campaign.Campaign) error {
		if c.Phase == campaign.Done {
			a.tellLine("Nothing to cancel: the work is done.")
			return nil
		}
		err := c.Cancel(ctx)
		if err == nil {
			a.tellLine("Cancelled. To go on: " + c.Command("resume"))
		}
		return err
	})

	work := command("work DIR ROUND JOB", "", []*int{&job.Round, &job.Number},
		func(ctx context.Context, c *campaign.Campaign) error { return c.Work(ctx, job) })
	work.Flags().IntVar(&job.Threads, "threads", 1, "")
	work.Flags().DurationVar(&job.TimeLimit, "time-limit", 0, "")
	work.Flags().Int64Var(&job.NodeLimit, "node-limit", 0, "")
	merge := command("merge DIR ROUND", "", []*int{&job.Round},
		func(ctx context.Context, c *campaign.Campaign) error { return c.Merge(ctx, job.Round) })
	for _, cmd := range []*cobra.Command{resume, work, merge} {
		registerStartPlugins(cmd, &startPlugins)
	}
	return group("slurm", "Follow, pick up or cancel what was started with --slurm", status, resume, cancel, work, merge)
}

func (a *app) showStatus(ctx context.Context, c *campaign.Campaign, asJSON bool) error {
	status, err := c.Status(ctx)
	if err != nil {
		return err
	}
	if asJSON {
		return printJSON(a, status)
	}
	rows := [][]string{{"State", string(status.Phase)}, {"Progress", status.String()}, {"Job name", status.Name}}
	if status.Message != "" {
		rows = append(rows, []string{"Cause", status.Message})
	}
	a.print(display.Table(append(rows, []string{"For the result", c.Command("resume")}), 2))
	return nil
}

// amend applies overrides to a campaign's [slurm] table.
func amend(c *campaign.Campaign, overrides []string) error {
	if len(overrides) == 0 {
		return nil
	}
	for _, override := range overrides {
		if !layers.ForSlurm(override) {
			return fmt.Errorf("--set %s: only the keys of [slurm] can change here", override)
		}
	}
	document, err := tomlfile.Parse(c.Dir, []byte(c.Resources.Format()))
	if err == nil {
		c.Resources, err = layers.Resources(document.Table["slurm"], overrides)
	}
	return err
}

func (a *app) pickUp(ctx context.Context, c *campaign.Campaign, detach bool, output *outputFlags) error {
	if c.Kind == campaign.Study && (output.json || output.stats || output.report != "") {
		return usage(errors.New("--json, --stats and --report are for a search; a study's results are in its folder"))
	}
	if err := probeOutputs(nil, output.report); err != nil {
		return err
	}
	if c.Phase != campaign.Done {
		if err := c.Start(ctx); err != nil {
			return err
		}
	}
	if c.Kind == campaign.Study {
		return a.awaitStudy(ctx, c, detach, output.quiet)
	}
	problem, result, err := a.awaitSearch(ctx, c, detach, output.quiet)
	if result == nil {
		return err
	}
	return output.show(a, c.Dir, problem, result, nil)
}
