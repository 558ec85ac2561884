package cli

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/display"
)

type estimateFlags struct {
	inputFlags
	json   bool
	budget time.Duration
}

func (a *app) estimateCommand() *cobra.Command {
	var f estimateFlags
	cmd := &cobra.Command{
		Use:   "estimate DATA [RESPONSES]",
		Short: "Say how long a proof would take",
		Args:  arguments(1, 2),
		RunE:  func(cmd *cobra.Command, files []string) error { return a.estimate(cmd, files, &f) },
	}
	f.register(cmd)
	cmd.Flags().BoolVar(&f.json, "json", false, "print the estimate as one JSON object")
	cmd.Flags().DurationVar(&f.budget, "budget", time.Second, "time to spend on the estimate")
	return cmd
}

func (a *app) estimate(cmd *cobra.Command, files []string, f *estimateFlags) error {
	if f.budget <= 0 {
		return usagef("--budget must be positive")
	}
	settings, data, err := f.load(a, cmd, files)
	if err != nil {
		return err
	}
	forecast, err := framework.Estimate(cmd.Context(), data.Problem, settings, f.budget)
	if err != nil {
		return err
	}
	text := func() string {
		return display.Table(data.Describe(), 2) + "\n" + describeForecast(data.Problem, forecast)
	}
	return present(a, forecast, text, f.json)
}

func describeForecast(p framework.Problem, f *framework.Forecast) string {
	duration := display.Duration(f.Seconds)
	work := fmt.Sprintf("%s on %d thread(s), for %s nodes", duration, f.Threads, display.Count(f.Nodes))
	if f.Finished {
		return fmt.Sprintf("The search ended during the trial. It took %s.\n", work)
	}
	if f.Partial {
		return display.Wrap("The budget was too short to size the tree. A proof would take more than " + duration +
			", and perhaps far more. Give a larger --budget.")
	}
	text := fmt.Sprintf("A proof would take about %s.\nThat assumes that the best fit so far (%s %.6g) "+
		"is the optimum. If a much better one exists, the proof is shorter.\n", work, p.ObjectiveName(), f.RSS)
	if f.Seconds > longProof {
		text += advice
	}
	return text
}
