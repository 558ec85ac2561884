package cli

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/atomicfile"
	"github.com/ccvmin/ccvmin/internal/base/textfile"
	"github.com/ccvmin/ccvmin/internal/cluster/checkpointfile"
)

// outputFlags choose what is shown of a result.
type outputFlags struct {
	json, stats, quiet bool
	report             string
}

func (o *outputFlags) register(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&o.json, "json", false, "print the result as one JSON object")
	cmd.Flags().BoolVar(&o.stats, "stats", false, "add the work of each plugin to the summary")
	cmd.Flags().BoolVarP(&o.quiet, "quiet", "q", false, "show no progress")
	cmd.Flags().StringVar(&o.report, "report", "", "write a report with figures to this HTML `file`")
}

func (o *outputFlags) show(a *app, title string, problem framework.Problem, result *framework.Result, notes []framework.Warning) (err error) {
	a.warn(result.Warnings)
	result.Warnings = append(result.Warnings, notes...)
	switch {
	case o.json:
		err = printJSON(a, result)
	case o.stats:
		a.print(summary(problem, result) + "\n" + pluginTable(result))
	default:
		a.print(summary(problem, result))
	}
	if o.report != "" {
		err = errors.Join(err, atomicfile.Write(o.report, resultPage(title, problem, result).WriteHTML))
	}
	return err
}

type solveFlags struct {
	inputFlags
	output outputFlags
	saving savingFlags
	slurm  slurmFlags

	paired, start, known string
	noiseSD              float64
	verify               bool
	startCoefficients    []float64
}

func (a *app) solveCommand() *cobra.Command {
	var f solveFlags
	cmd := &cobra.Command{
		Use:   "solve DATA [RESPONSES]",
		Short: "Find the pairing and coefficients with the least squared error",
		Long: `Find the pairing of rows to responses, and the coefficients, with the least squared
error, and prove it. DATA is a table, or - for standard input. With a second file,
the first is the design and the second holds the responses.

Ctrl-C prints the best result so far.`,
		Example: "  ccvmin solve data.csv --y price --intercept --time-limit 1m",
		Args:    arguments(1, 2),
		RunE:    func(cmd *cobra.Command, files []string) error { return a.solve(cmd, files, &f) },
	}
	f.register(cmd)
	f.output.register(cmd)
	f.saving.register(cmd)
	f.slurm.registerSearch(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.paired, "out", "", "write the re-paired table to this CSV `file`")
	flags.Float64Var(&f.noiseSD, "noise-sd", 0, "the noise's standard deviation: --out then says which pairs are firm")
	flags.StringVar(&f.saving.path, "checkpoint", "", "keep the search in this `file`, and go on from there if it exists")
	flags.StringVar(&f.start, "start", "", "start from the fits or assignment in this JSON `file`, such as an earlier result")
	flags.Float64SliceVar(&f.startCoefficients, "start-coefficients", nil, "start from these `numbers`, one for each design column")
	flags.BoolVar(&f.verify, "verify", false, "cross-check every bound against real pairings; several times slower")
	flags.StringVar(&f.known, "known", "", "verify, and name any plugin that cuts off the solution in this JSON `file`")
	cmd.MarkFlagsMutuallyExclusive("start", "start-coefficients")
	cmd.MarkFlagsMutuallyExclusive("slurm", "checkpoint")
	return cmd
}

func (a *app) solve(cmd *cobra.Command, files []string, f *solveFlags) error {
	settings, err := f.config.load(a, cmd)
	if err != nil {
		return err
	}
	if cmd.Flag("noise-sd").Changed && !(f.noiseSD > 0 && f.paired != "") {
		return usage(errors.New("--noise-sd must be positive, and goes with --out"))
	}
	if err := errors.Join(f.saving.check(cmd), f.slurm.check(cmd), probeOutputs(files, f.paired, f.output.report, f.saving.path)); err != nil {
		return err
	}
	data, err := f.data.load(a, files)
	if err != nil {
		return err
	}
	if settings.Start, err = readStart(f.start, data.Problem); err != nil {
		return err
	}
	if settings.Known, err = readStart(f.known, data.Problem); err != nil {
		return err
	}
	settings.Verify = f.verify || f.known != ""
	if f.startCoefficients != nil {
		settings.Start.Fits = []framework.Fit{{Coefficients: f.startCoefficients}}
	}
	result, err := f.run(cmd.Context(), a, search{problem: data.Problem, settings: settings})
	if result == nil {
		return err
	}
	err = errors.Join(err, f.output.show(a, strings.Join(files, ", "), data.Problem, result, data.Notes))
	if f.paired != "" {
		err = errors.Join(err, atomicfile.Write(f.paired, func(w io.Writer) error { return data.WritePaired(w, result, f.noiseSD) }))
	}
	return err
}

func (f *solveFlags) run(ctx context.Context, a *app, s search) (*framework.Result, error) {
	if f.slurm.on {
		return a.runOnSlurm(ctx, s, f.slurm.forInput(f.data.Files[0]), f.config.resources, f.output.quiet)
	}
	stored, err := checkpointfile.Occupant(f.saving.path)
	if err != nil {
		return nil, err
	}
	if stored != nil {
		if err := s.mustMatch(ctx, stored, f.saving.path, "move it away, or name another file"); err != nil {
			return nil, err
		}
		a.tellLine("note: going on from " + f.saving.path)
		s.from = stored
	}
	return a.runHere(ctx, s, f.saving, f.output.quiet)
}

// probeOutputs refuses, before any work, an output that cannot be written or
// that would replace an input.
func probeOutputs(inputs []string, outputs ...string) error {
	for i, output := range outputs {
		if output == "" {
			continue
		}
		if slices.Contains(outputs[:i], output) {
			return usage(fmt.Errorf("two outputs would both be written to %s", output))
		}
		for _, input := range inputs {
			in, inErr := os.Stat(input)
			if out, err := os.Stat(output); err == nil && inErr == nil && os.SameFile(in, out) {
				return usage(fmt.Errorf("writing %s would replace the input %s", output, input))
			}
		}
		if err := atomicfile.Probe(output); err != nil {
			return usage(err)
		}
	}
	return nil
}

// readStart reads a solution from a result, or from the truth that generate wrote.
func readStart(path string, problem framework.Problem) (start framework.Start, err error) {
	if path == "" {
		return start, nil
	}
	var stored struct {
		Columns    []string
		Fits       []framework.Fit
		Assignment []int
	}
	data, err := textfile.ReadSmall(path, 1<<28)
	if err != nil {
		return start, usage(err)
	}
	if err := json.Unmarshal(data, &stored); err != nil {
		return start, usage(fmt.Errorf("%s is not a result in JSON: %w", path, err))
	}
	if stored.Fits == nil && stored.Assignment == nil {
		return start, usage(fmt.Errorf("%s has neither fits nor an assignment", path))
	}
	sameName := func(name string, c framework.Column) bool { return name == c.Name }
	if stored.Columns != nil && !slices.EqualFunc(stored.Columns, problem.Design, sameName) {
		return start, usage(fmt.Errorf("%s is for other design columns: %q", path, stored.Columns))
	}
	return framework.Start{Fits: stored.Fits, Assignment: stored.Assignment}, nil
}
