package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/study"
	"github.com/ccvmin/ccvmin/internal/study/studyreport"
)

type studyFlags struct {
	source study.Source
	config configFlags
	out    string
	jobs   int
	quiet  bool
	slurm  slurmFlags
}

func (a *app) studyCommand() *cobra.Command {
	var f studyFlags
	run := &cobra.Command{
		Use: "run STUDY --out DIR", Short: "Run a study, or what is left of it, and write its report", Args: arguments(1, 1),
		Long:              "Run a study, or what is left of it, and write its report.\nSTUDY is a TOML file, or one of: " + strings.Join(study.Shipped(), ", ") + ".",
		ValidArgsFunction: cobra.FixedCompletions(study.Shipped(), cobra.ShellCompDirectiveDefault),
		RunE: func(cmd *cobra.Command, args []string) error {
			f.source.Name, f.source.Overrides = args[0], f.config.changes(cmd)
			return a.runStudy(cmd.Context(), &f)
		},
	}
	f.config.registerOverrides(run)
	f.slurm.register(run)
	flags := run.Flags()
	flags.StringVar(&f.out, "out", "", "`folder` for the runs and the report")
	flags.StringVar(&f.source.Data, "data", "", "`folder` that the study's data files are in (default: the study's own)")
	flags.IntVar(&f.source.Seeds, "seeds", 0, "use only the first `number` of seeds, for a quick look")
	flags.IntVar(&f.jobs, "jobs", 1, "runs at a time; more than one makes times less reliable")
	flags.BoolVar(&f.slurm.dryRun, "dry-run", false, "check and list the plan, with the scripts for --slurm, and run nothing")
	flags.BoolVarP(&f.quiet, "quiet", "q", false, "show no progress")
	flags.Lookup("threads").Usage = "`number` of threads in each run (default 1)"

	report := &cobra.Command{
		Use: "report DIR", Short: "Rebuild a study's tables, figures and report", Args: arguments(1, 1),
		RunE: func(_ *cobra.Command, args []string) error { return a.reportStudy(study.Folder(args[0])) },
	}
	worker := &cobra.Command{
		Use: "worker", Hidden: true, Args: arguments(0, 0),
		RunE: func(*cobra.Command, []string) error {
			signal.Ignore(os.Interrupt) // the study decides when its workers stop
			return study.Work(a.registry, os.Stdin, os.Stdout)
		},
	}
	return group("study", "Compare variants over many instances", run, report, a.reproduceCommand(), worker)
}

func (a *app) reproduceCommand() *cobra.Command {
	var out, data string
	var quick bool
	cmd := &cobra.Command{
		Use: "reproduce --out DIR", Short: "Run the studies that reproduce the paper's figures and table", Args: arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			names := []string{"figure2", "figure1a", "figure1bcd", "table1"}
			if data == "" {
				names = names[1:]
				a.tell("note: Figure 2 is left out, since --data names no folder of real data\n")
			}
			for _, name := range names {
				f := studyFlags{source: study.Source{Name: name, Data: data}, out: filepath.Join(out, name), jobs: 1}
				if quick {
					f.source.Seeds, f.source.Overrides = 1, []string{"search.time_limit=300ms"}
				}
				a.print("\n== " + name + "\n")
				if err := errors.Join(a.runStudy(cmd.Context(), &f), cmd.Context().Err()); err != nil {
					return err
				}
			}
			return nil
		},
	}
	cmd.Flags().StringVar(&out, "out", "", "`folder` for the studies")
	cmd.Flags().StringVar(&data, "data", "", "`folder` of CSV files for Figure 2")
	cmd.Flags().BoolVar(&quick, "quick", false, "one seed and short time limits")
	_ = cmd.MarkFlagRequired("out") // the flag exists
	return cmd
}

func (a *app) runStudy(ctx context.Context, f *studyFlags) error {
	if f.out == "" && !f.slurm.dryRun || f.jobs < 1 || f.source.Seeds < 0 {
		return usage(errors.New("give --out DIR; --jobs and --seeds must be positive"))
	}
	if f.slurm.detach && !f.slurm.on {
		return usage(errors.New("--detach goes with --slurm"))
	}
	if err := f.slurm.needSlurm("Leave out --slurm to run the study on this machine; --jobs N does several runs at a time."); err != nil {
		return err
	}
	plan, err := study.Load(ctx, f.source, a.registry)
	if err != nil {
		return usage(err)
	}
	a.warn(plan.Notes)
	folder := study.Folder(f.out)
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
		a.tell("%d runs, of which %d are to do\n", len(plan.Runs), len(pending))
	}
	if f.slurm.on {
		return a.runStudyOnSlurm(ctx, plan, pending, f)
	}
	if f.slurm.dryRun {
		return nil
	}
	for _, variant := range plan.Variants {
		if threads := f.jobs * variant.Config.Search.Threads; threads > runtime.GOMAXPROCS(0) {
			a.tell("warning: %d threads will share %d cores, so times are not reliable\n", threads, runtime.GOMAXPROCS(0))
			break
		}
	}
	if err := a.execute(ctx, folder, plan, pending, f); err != nil && ctx.Err() == nil {
		return err
	}
	return a.reportStudy(folder)
}

func (a *app) execute(ctx context.Context, folder study.Folder, plan *study.Plan, runs []study.Run, f *studyFlags) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	progress, began, done := a.newProgress(f.quiet), time.Now(), 0
	defer progress.clear()
	progress.show(bar(0, len(runs), 0))
	return study.Runner{Folder: folder, Plan: plan, Program: self, Jobs: f.jobs,
		Done: func(run study.Run, record *study.Record) {
			if done++; !record.Finished() {
				progress.clear()
				a.tellLine(fmt.Sprintf("warning: %s crashed on %s: %s", plan.Variants[run.Variant].Name, record.Instance.Name, record.Message))
			}
			progress.show(bar(done, len(runs), time.Since(began).Seconds()))
		}}.Execute(ctx, runs)
}

func bar(done, total int, seconds float64) string {
	const width = 30
	filled := width * done / max(total, 1)
	line := fmt.Sprintf("[%s%s] %d/%d runs", strings.Repeat("#", filled), strings.Repeat("-", width-filled), done, total)
	if done > 0 && done < total {
		line += ", about " + display.Duration(seconds*float64(total-done)/float64(done)) + " left"
	}
	return line
}

func describePlan(plan *study.Plan, pending []study.Run) string {
	toDo, rows := map[string]bool{}, [][]string{{"Instance", "Variant", "State"}}
	for _, run := range pending {
		toDo[run.Key] = true
	}
	for _, run := range plan.Runs {
		state := "done"
		if toDo[run.Key] {
			state = "to do"
		}
		rows = append(rows, []string{plan.Instances[run.Instance].Name, plan.Variants[run.Variant].Name, state})
	}
	return display.Table(rows, 3) + "\n" + strconv.Itoa(len(plan.Runs)) + " runs, of which " + strconv.Itoa(len(pending)) + " are to do\n"
}

func (a *app) reportStudy(folder study.Folder) error {
	summary, err := studyreport.Rebuild(folder)
	if summary != "" {
		a.print(summary + "\nReport: " + folder.Path("report.html") + "\n")
	}
	return err
}
