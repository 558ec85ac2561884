package cli

import (
	"errors"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/atomicfile"
)

// outputFlags choose what is shown of a result.
type outputFlags struct {
	json, stats, quiet bool
	report             string // an HTML file
}

func (o *outputFlags) register(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&o.json, "json", false, "print the result as one JSON object")
	cmd.Flags().BoolVar(&o.stats, "stats", false, "add the work of each plugin to the summary")
	cmd.Flags().BoolVarP(&o.quiet, "quiet", "q", false, "show no progress")
	cmd.Flags().StringVar(&o.report, "report", "", "write a report with figures to this HTML `file`")
}

// An outcome is a result with what it takes to show it.
type outcome struct {
	title   string // of the report
	problem framework.Problem
	result  *framework.Result
	// notes are the warnings about the files, which the user has seen already.
	notes []framework.Warning
}

func (a *app) show(o outcome, flags outputFlags) (err error) {
	a.warn(o.result.Warnings)
	o.result.Warnings = append(o.result.Warnings, o.notes...)
	switch {
	case flags.json:
		err = printJSON(a, o.result)
	case flags.stats:
		a.print(summary(o.problem, o.result) + "\n" + pluginTable(o.result))
	default:
		a.print(summary(o.problem, o.result))
	}
	if flags.report == "" {
		return err
	}
	return errors.Join(err, atomicfile.Write(flags.report, resultPage(o.title, o.problem, o.result).WriteHTML))
}

// probeOutputs refuses, before any work, an output that cannot be written or
// that would replace an input. It passes over those that are "".
func probeOutputs(inputs []string, outputs ...string) error {
	for i, output := range outputs {
		if output == "" {
			continue
		}
		if slices.Contains(outputs[:i], output) {
			return usagef("two outputs would both be written to %s", output)
		}
		for _, input := range inputs {
			if sameFile(input, output) {
				return usagef("writing %s would replace the input %s", output, input)
			}
		}
		if err := atomicfile.Probe(output); err != nil {
			return usage(err)
		}
	}
	return nil
}

func sameFile(a, b string) bool {
	first, firstErr := os.Stat(a)
	second, secondErr := os.Stat(b)
	return firstErr == nil && secondErr == nil && os.SameFile(first, second)
}
