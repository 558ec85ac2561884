package cli

import (
	"cmp"
	"context"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/cluster/campaign"
	"github.com/ccvmin/ccvmin/internal/cluster/slurm"
	"github.com/ccvmin/ccvmin/internal/study"
)

// slurmFlags send a command's work to Slurm.
type slurmFlags struct {
	on, detach, dryRun bool
	dir                string // of a search's campaign
}

func (f *slurmFlags) register(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.on, "slurm", false, "run as Slurm jobs, as the [slurm] table says")
	cmd.Flags().BoolVar(&f.detach, "detach", false, "with --slurm: submit the jobs, and do not wait")
}

func (f *slurmFlags) registerSearch(cmd *cobra.Command) {
	f.register(cmd)
	cmd.Flags().StringVar(&f.dir, "slurm-dir", "",
		"with --slurm: a `folder` that all nodes see (default: the input's name with .slurm)")
	cmd.Flags().BoolVar(&f.dryRun, "dry-run", false, "with --slurm: print the scripts, and run nothing")
	cmd.MarkFlagsMutuallyExclusive("slurm", "checkpoint-every")
}

func (f *slurmFlags) check(cmd *cobra.Command) error {
	for _, name := range []string{"detach", "slurm-dir", "dry-run"} {
		if cmd.Flag(name).Changed && !f.on {
			return usagef("--%s goes with --slurm", name)
		}
	}
	return f.needSlurm("Leave out --slurm to use this machine's cores, with --checkpoint FILE for a long run. " +
		"For several machines, run 'ccvmin split' on that file, 'ccvmin resume' on each part, and 'ccvmin merge'.")
}

// needSlurm says, if Slurm is wanted and missing, how to do without.
func (f *slurmFlags) needSlurm(localRoute string) error {
	if !f.on || f.dryRun {
		return nil
	}
	if err := slurm.Installed(); err != nil {
		return usagef("%w.\n%s", err, localRoute)
	}
	return nil
}

// forInput fills in the folder.
func (f slurmFlags) forInput(path string) slurmFlags {
	name := filepath.Base(path)
	name = strings.TrimSuffix(name, filepath.Ext(name))
	if name == "-" {
		name = "stdin"
	}
	f.dir = cmp.Or(f.dir, name+".slurm")
	return f
}

// storedFiles returns those of the campaign for some input, if there is to be one.
func (f slurmFlags) storedFiles(input string) []string {
	if !f.on {
		return nil
	}
	return storedFiles(f.forInput(input).dir)
}

func (a *app) host(startPlugins bool) (campaign.Host, error) {
	program, err := os.Executable()
	return campaign.Host{
		Registry:     a.registry,
		Program:      program,
		StartPlugins: startPlugins,
		Tell:         a.tellLine,
		Log:          a.stderr,
	}, err
}

func (a *app) planCampaign(dir string, terms campaign.Terms, commands [][]string) (*campaign.Campaign, error) {
	host, err := a.host(len(commands) > 0)
	if err != nil {
		return nil, err
	}
	return campaign.Plan(host, dir, terms)
}

// runOnSlurm starts a search's campaign, or picks it up. It returns no result
// if it does not wait.
func (a *app) runOnSlurm(ctx context.Context, s search, f slurmFlags, quiet bool) (*framework.Result, error) {
	cfg := s.settings.Config
	if len(cfg.Bounds) == 0 {
		return nil, usagef("no bound is configured, so there is no tree to spread over jobs")
	}
	terms := campaign.Terms{
		Kind:      campaign.Search,
		Resources: s.resources,
		TimeLimit: cfg.Search.TimeLimit,
		NodeLimit: cfg.Search.NodeLimit,
		Threads:   cfg.Search.Threads,
		MemoryMB:  campaign.SearchMemoryMB(cfg.Search, s.problem),
	}
	c, err := a.planCampaign(f.dir, terms, cfg.Commands())
	if err != nil {
		return nil, err
	}
	if f.dryRun {
		a.print(c.Describe(ctx, s.resources.Jobs))
		return nil, nil
	}
	if err := a.seed(ctx, c, s); err != nil {
		return nil, err
	}
	if err := c.Start(ctx); err != nil {
		return nil, err
	}
	solved, err := a.awaitSearch(ctx, c, f.detach, quiet)
	return solved.result, err
}

// seed gives a new campaign the search after its opening heuristics.
func (a *app) seed(ctx context.Context, c *campaign.Campaign, s search) error {
	if c.Seeded() {
		stored, err := c.Checkpoint(ctx)
		if err != nil {
			return err
		}
		a.tellLine("note: picking up the search in " + c.Dir)
		return s.mustMatch(ctx, stored, c.Dir, "name another folder with --slurm-dir")
	}
	var opened *framework.Checkpoint
	s.settings.Config.Search.NodeLimit = 1
	s.settings.Save = func(c *framework.Checkpoint) { opened = c }
	result, err := s.run(ctx)
	if err != nil {
		return err
	}
	if result.Counts != nil && hasWarning(result, framework.WarnNoEvidence) && ctx.Err() == nil {
		a.warn(result.Warnings)
		return usagef("no number of pairs has any evidence, so there is no search to submit: give the number")
	}
	if opened == nil {
		return cmp.Or(ctx.Err(),
			usagef("the time limit ended during presolve, so there is no search to submit: give a longer one"))
	}
	return cmp.Or(ctx.Err(), c.Seed(opened))
}

func (a *app) runStudyOnSlurm(ctx context.Context, plan *study.Plan, pending []study.Run, f *studyFlags) error {
	terms := campaign.Terms{
		Kind:      campaign.Study,
		Resources: plan.Slurm,
		AtOnce:    f.jobs,
		MemoryMB:  campaign.StudyMemoryMB(plan, f.jobs),
	}
	terms.Resources.CPUs = max(terms.Resources.CPUs, f.threads(plan))
	c, err := a.planCampaign(cmp.Or(f.out, "DIR"), terms, plan.Commands()) // a dry run needs no --out
	if err != nil {
		return err
	}
	if f.slurm.dryRun {
		if len(pending) > 0 {
			a.print("\n" + c.Describe(ctx, min(len(pending), plan.Slurm.Jobs)))
		}
		return nil
	}
	if err := c.Start(ctx); err != nil {
		return err
	}
	return a.awaitStudy(ctx, c, f.slurm.detach, f.quiet)
}
