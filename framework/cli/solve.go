package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/atomicfile"
	"github.com/ccvmin/ccvmin/internal/dataset"
	"github.com/ccvmin/ccvmin/internal/textfile"
)

// outputFlags choose what is shown of a result.
type outputFlags struct {
	json, stats, quiet bool
}

func (o *outputFlags) register(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&o.json, "json", false, "print the result as one JSON object")
	cmd.Flags().BoolVar(&o.stats, "stats", false, "add the work of each plugin to the summary")
	cmd.Flags().BoolVarP(&o.quiet, "quiet", "q", false, "show no progress")
}

func (o *outputFlags) show(a *app, problem framework.Problem, result *framework.Result, notes []framework.Warning) error {
	a.warn(result.Warnings)
	result.Warnings = append(result.Warnings, notes...)
	if o.json {
		return printJSON(a, result)
	}
	a.print(summary(problem, result))
	if o.stats {
		a.print("\n" + pluginTable(result))
	}
	return nil
}

type solveFlags struct {
	inputFlags
	output outputFlags

	paired, report, start, known string
	noiseSD                      float64
	verify                       bool
	startCoefficients            []float64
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
	flags := cmd.Flags()
	flags.StringVar(&f.paired, "out", "", "write the re-paired table to this CSV `file`")
	flags.Float64Var(&f.noiseSD, "noise-sd", 0, "the noise's standard deviation: --out then says which pairs are firm")
	flags.StringVar(&f.report, "report", "", "write a report with figures to this HTML `file`")
	flags.StringVar(&f.start, "start", "", "start from the fits or assignment in this JSON `file`, such as an earlier result")
	flags.Float64SliceVar(&f.startCoefficients, "start-coefficients", nil, "start from these `numbers`, one for each design column")
	flags.BoolVar(&f.verify, "verify", false, "cross-check every bound against real pairings; several times slower")
	flags.StringVar(&f.known, "known", "", "verify, and name any plugin that cuts off the solution in this JSON `file`")
	cmd.MarkFlagsMutuallyExclusive("start", "start-coefficients")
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
	if err := probeOutputs(files, f.paired, f.report); err != nil {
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
	progress := a.newProgress(f.output.quiet)
	settings.Observer = progress.observe(settings.Config.Search)
	result, err := framework.Solve(cmd.Context(), data.Problem, settings)
	progress.clear()
	if result == nil {
		return err
	}
	return errors.Join(err, f.output.show(a, data.Problem, result, data.Notes), f.write(data, result))
}

func (f *solveFlags) write(data *dataset.Dataset, result *framework.Result) (err error) {
	if f.paired != "" {
		err = atomicfile.Write(f.paired, func(w io.Writer) error { return data.WritePaired(w, result, f.noiseSD) })
	}
	if f.report != "" {
		err = errors.Join(err, atomicfile.Write(f.report, resultPage(strings.Join(f.data.Files, ", "), data.Problem, result).WriteHTML))
	}
	return err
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
