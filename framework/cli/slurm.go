package cli

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/cluster/campaign"
	"github.com/ccvmin/ccvmin/internal/cluster/slurm"
	"github.com/ccvmin/ccvmin/internal/config/layers"
	"github.com/ccvmin/ccvmin/internal/config/tomlfile"
)

// slurmCommand holds the commands that act on the folder of a --slurm run.
func (a *app) slurmCommand() *cobra.Command {
	return group("slurm", "Follow, pick up or cancel what was started with --slurm",
		a.slurmStatusCommand(), a.slurmResumeCommand(), a.slurmCancelCommand(),
		a.slurmWorkCommand(), a.slurmMergeCommand())
}

func (a *app) openCampaign(dir string, startPlugins bool) (*campaign.Campaign, error) {
	host, err := a.host(startPlugins)
	if err != nil {
		return nil, usage(err)
	}
	return campaign.Open(host, dir)
}

// openForUser is openCampaign for a command that asks Slurm, unless the work is done.
func (a *app) openForUser(dir string, startPlugins bool) (*campaign.Campaign, error) {
	c, err := a.openCampaign(dir, startPlugins)
	if err != nil {
		return nil, err
	}
	if err := slurm.Installed(); err != nil && c.Phase != campaign.Done {
		return nil, usage(errors.Join(err, errors.New(c.LocalRoute())))
	}
	return c, nil
}

func (a *app) slurmStatusCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "status DIR",
		Short: "Say how far the jobs are",
		Args:  arguments(1, 1),
		RunE:  func(cmd *cobra.Command, args []string) error { return a.showStatus(cmd.Context(), args[0], asJSON) },
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the status as one JSON object")
	return cmd
}

func (a *app) showStatus(ctx context.Context, dir string, asJSON bool) error {
	c, err := a.openForUser(dir, false)
	if err != nil {
		return err
	}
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
	rows = append(rows, []string{"For the result", c.Command("resume")})
	a.print(display.Table(rows, 2))
	return nil
}

type slurmResumeFlags struct {
	output               outputFlags
	overrides            []string
	detach, startPlugins bool
}

func (a *app) slurmResumeCommand() *cobra.Command {
	var f slurmResumeFlags
	cmd := &cobra.Command{
		Use:   "resume DIR",
		Short: "Wait for the result, and submit what is left if no jobs are at work",
		Args:  arguments(1, 1),
		RunE:  func(cmd *cobra.Command, args []string) error { return a.pickUp(cmd.Context(), args[0], &f) },
	}
	f.output.register(cmd)
	registerStartPlugins(cmd, &f.startPlugins)
	cmd.Flags().StringArrayVar(&f.overrides, "set", nil, "change one `slurm.KEY=VALUE` from the next round on")
	cmd.Flags().BoolVar(&f.detach, "detach", false, "submit what is left, and do not wait")
	return cmd
}

func (a *app) pickUp(ctx context.Context, dir string, f *slurmResumeFlags) error {
	c, err := a.openForUser(dir, f.startPlugins)
	if err != nil {
		return err
	}
	if err := amend(c, f.overrides); err != nil {
		return usage(err)
	}
	if c.Kind == campaign.Study && (f.output.json || f.output.stats || f.output.report != "") {
		return usagef("--json, --stats and --report are for a search; a study's results are in its folder")
	}
	if err := a.probeOutputs(storedFiles(dir), f.output.report); err != nil {
		return err
	}
	if c.Phase != campaign.Done {
		if err := c.Start(ctx); err != nil {
			return err
		}
	}
	if c.Kind == campaign.Study {
		return a.awaitStudy(ctx, c, f.detach, f.output.quiet)
	}
	solved, err := a.awaitSearch(ctx, c, f.detach, f.output.quiet)
	if solved.result == nil {
		return err
	}
	return a.show(solved, f.output)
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
	if err != nil {
		return err
	}
	c.Resources, err = layers.Resources(document.Table["slurm"], overrides)
	return err
}

func (a *app) slurmCancelCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "cancel DIR",
		Short: "End the jobs, and keep what they have done",
		Args:  arguments(1, 1),
		RunE:  func(cmd *cobra.Command, args []string) error { return a.cancelJobs(cmd.Context(), args[0]) },
	}
}

func (a *app) cancelJobs(ctx context.Context, dir string) error {
	c, err := a.openForUser(dir, false)
	if err != nil {
		return err
	}
	if c.Phase == campaign.Done {
		a.tellLine("Nothing to cancel: the work is done.")
		return nil
	}
	if err := c.Cancel(ctx); err != nil {
		return err
	}
	a.tellLine("Cancelled. To go on: " + c.Command("resume"))
	return nil
}
