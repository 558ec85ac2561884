package cli

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/study"
	"github.com/ccvmin/ccvmin/internal/study/studyreport"
)

func (a *app) studyCommand() *cobra.Command {
	report := &cobra.Command{
		Use:   "report DIR",
		Short: "Rebuild a study's tables, figures and report",
		Args:  arguments(1, 1),
		RunE:  func(_ *cobra.Command, args []string) error { return a.reportStudy(study.Folder(args[0])) },
	}
	// A study does its runs in these processes, so that one that crashes costs only itself.
	worker := &cobra.Command{
		Use:    "worker",
		Hidden: true,
		Args:   arguments(0, 0),
		RunE: func(*cobra.Command, []string) error {
			signal.Ignore(os.Interrupt) // the study decides when its workers stop
			return study.Work(a.registry, a.stdin, a.stdout)
		},
	}
	return group("study", "Compare variants over many instances",
		a.studyRunCommand(), report, a.reproduceCommand(), worker)
}

type studyFlags struct {
	source study.Source
	config configFlags
	out    string // the study's folder
	jobs   int    // runs at a time
	rerun  bool
	quiet  bool
	slurm  slurmFlags
}

func (a *app) studyRunCommand() *cobra.Command {
	const short = "Run a study, or what is left of it, and write its report"
	var f studyFlags
	cmd := &cobra.Command{
		Use:   "run STUDY --out DIR",
		Short: short,
		Long:  short + ".\nSTUDY is a TOML file, or one of: " + strings.Join(study.Shipped(), ", ") + ".",
		Args:  arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			f.source.Name = args[0]
			f.source.Overrides = f.config.changes(cmd)
			return a.runStudy(cmd.Context(), &f)
		},
		ValidArgsFunction: cobra.FixedCompletions(study.Shipped(), cobra.ShellCompDirectiveDefault),
	}
	f.config.registerOverrides(cmd)
	f.slurm.register(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.out, "out", "", "`folder` for the runs and the report")
	flags.StringVar(&f.source.Data, "data", "",
		"`folder` that the study's data files are in (default: the study's own)")
	flags.IntVar(&f.source.Seeds, "seeds", 0, "use only the first `number` of seeds, for a quick look")
	flags.IntVar(&f.jobs, "jobs", 1, "runs at a time; more than one makes times less reliable")
	flags.BoolVar(&f.slurm.dryRun, "dry-run", false,
		"check and list the plan, with the scripts for --slurm, and run nothing")
	flags.BoolVar(&f.rerun, "rerun", false, "repeat every run; the earlier ones stay in the folder")
	flags.BoolVar(&f.source.Verify, "verify", false,
		"do each run a second time, untimed, and cross-check its bounds and assignments")
	flags.BoolVarP(&f.quiet, "quiet", "q", false, "show no progress")
	flags.Lookup("threads").Usage = "`number` of threads in each run (default 1)"
	return cmd
}

func (f *studyFlags) check() error {
	if f.out == "" && !f.slurm.dryRun || f.jobs < 1 || f.source.Seeds < 0 {
		return usagef("give --out DIR; --jobs and --seeds must be positive")
	}
	if f.slurm.detach && !f.slurm.on {
		return usagef("--detach goes with --slurm")
	}
	return f.slurm.needSlurm(
		"Leave out --slurm to run the study on this machine; --jobs N does several runs at a time.")
}

func (a *app) runStudy(ctx context.Context, f *studyFlags) error {
	if err := f.check(); err != nil {
		return err
	}
	plan, err := study.Load(ctx, f.source, a.registry)
	if err != nil {
		return usage(err)
	}
	a.warn(plan.Notes)
	for _, variant := range plan.Variants {
		for _, warning := range variant.Warnings {
			a.warnf(warning.Code, "in %s, %s", variant.Name, warning.Message)
		}
	}
	folder := study.Folder(f.out)
	notes, err := folder.ChooseRuns(plan, f.rerun)
	if err != nil {
		return usage(err)
	}
	for _, note := range notes {
		a.tellLine("note: " + note)
	}
	pending, err := folder.Pending(plan)
	if err != nil {
		return usage(err)
	}
	if f.slurm.dryRun {
		a.print(describePlan(plan, pending))
	} else {
		if err := folder.Prepare(plan); err != nil {
			return usage(err)
		}
		a.tell("%s", countRuns(plan, pending))
	}
	switch {
	case f.slurm.on:
		return a.runStudyOnSlurm(ctx, plan, pending, f)
	case f.slurm.dryRun:
		return nil
	}
	// An interrupted study still reports the runs that it has.
	if err := a.runStudyHere(ctx, plan, pending, f); err != nil && ctx.Err() == nil {
		return err
	}
	return a.reportStudy(folder)
}

func (a *app) runStudyHere(ctx context.Context, plan *study.Plan, runs []study.Run, f *studyFlags) error {
	if threads, cores := f.threads(plan), runtime.GOMAXPROCS(0); threads > cores {
		a.warnf("shared_cores", "%d threads will share %d cores, so times are not reliable", threads, cores)
	}
	self, err := os.Executable()
	if err != nil {
		return err
	}
	progress := a.newProgress(f.quiet)
	defer progress.clear()
	progress.show(bar(0, len(runs), 0))
	began := time.Now()
	done := 0
	runner := study.Runner{Folder: study.Folder(f.out), Plan: plan, Program: self, Jobs: f.jobs, Log: a.stderr}
	runner.Done = func(run study.Run, record *study.Record) {
		done++
		if !record.Finished() {
			progress.clear()
			a.warnf("crashed", "%s crashed on %s: %s",
				plan.Variants[run.Variant].Name, record.Instance.Name, record.Message)
		}
		progress.show(bar(done, len(runs), time.Since(began).Seconds()))
	}
	return runner.Execute(ctx, runs)
}

// threads returns the most that the runs at one time may use together.
func (f *studyFlags) threads(plan *study.Plan) int {
	most := 0
	for _, variant := range plan.Variants {
		most = max(most, variant.Config.Search.Threads)
	}
	return f.jobs * most
}

func bar(done, total int, seconds float64) string {
	const width = 30
	filled := width * done / max(total, 1)
	marks := strings.Repeat("#", filled) + strings.Repeat("-", width-filled)
	line := fmt.Sprintf("[%s] %d/%d runs", marks, done, total)
	if done > 0 && done < total {
		line += ", about " + display.Duration(seconds*float64(total-done)/float64(done)) + " left"
	}
	return line
}

func describePlan(plan *study.Plan, pending []study.Run) string {
	toDo := map[string]bool{}
	for _, run := range pending {
		toDo[run.Key] = true
	}
	rows := [][]string{{"Instance", "Variant", "State"}}
	for _, run := range plan.Runs {
		state := "done"
		if toDo[run.Key] {
			state = "to do"
		}
		rows = append(rows, []string{plan.Instances[run.Instance].Name, plan.Variants[run.Variant].Name, state})
	}
	return display.Table(rows, 3) + "\n" + countRuns(plan, pending)
}

func countRuns(plan *study.Plan, pending []study.Run) string {
	return fmt.Sprintf("%d runs, of which %d are to do\n", len(plan.Runs), len(pending))
}

func (a *app) reportStudy(folder study.Folder) error {
	summary, err := studyreport.Rebuild(folder)
	if summary != "" {
		a.print(summary + "\nReport: " + folder.Path("report.html") + "\n")
	}
	return err
}
