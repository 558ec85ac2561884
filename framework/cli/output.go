package cli

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/atomicfile"
	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/data/dataset"
)

// outputFlags choose what is shown of a result.
type outputFlags struct {
	json, stats, quiet bool
	report             string // an HTML file
	// stdoutTaken sends the summary to standard error, since a table goes to standard output.
	stdoutTaken bool
}

func (o *outputFlags) register(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&o.json, "json", false, "print the result as one JSON object")
	cmd.Flags().BoolVar(&o.stats, "stats", false, "add the work of each plugin and stage to the summary")
	cmd.Flags().BoolVarP(&o.quiet, "quiet", "q", false, "show no progress")
	cmd.Flags().StringVar(&o.report, "report", "", "write a report with figures to this HTML `file`")
}

// An outcome is a result with what it takes to show it.
type outcome struct {
	title   string // of the report
	problem framework.Problem
	result  *framework.Result
	// data is nil if the problem did not come from the user's files just now.
	data *dataset.Dataset
}

// opening says what the problem is, as names and values.
func (o outcome) opening() [][]string {
	if o.data == nil {
		return dataset.DescribeProblem(o.problem)
	}
	return o.data.Describe()
}

func (a *app) show(o outcome, flags outputFlags) (err error) {
	a.warn(o.result.Warnings)
	if o.data != nil { // the user has seen these already
		o.result.Warnings = append(o.result.Warnings, o.data.Notes...)
	}
	shown := *o.result
	if a.caller.wantsTable() {
		shown.Assignment = nil // the table has it in binary, which at a million rows is a quarter of a second sooner
	}
	if flags.stdoutTaken {
		a.tell("%s", flags.describe(o))
	} else {
		err = present(a, &shown, func() string { return flags.describe(o) }, flags.json)
	}
	if flags.report == "" {
		return err
	}
	return errors.Join(err, atomicfile.Write(flags.report, resultPage(o).WriteHTML))
}

func (o outputFlags) describe(solved outcome) string {
	text := summarise(solved)
	if o.stats {
		for _, table := range workTables(solved.result) {
			text += "\n" + display.Table(table.Rows, 1)
		}
	}
	return text
}
