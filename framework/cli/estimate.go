package cli

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/display"
)

func (a *app) estimateCommand() *cobra.Command {
	var (
		input  inputFlags
		asJSON bool
		budget time.Duration
	)
	cmd := &cobra.Command{
		Use: "estimate DATA [RESPONSES]", Short: "Say how long a proof would take", Args: arguments(1, 2),
		RunE: func(cmd *cobra.Command, files []string) error {
			if budget <= 0 {
				return usage(fmt.Errorf("--budget must be positive"))
			}
			settings, loaded, err := input.load(a, cmd, files)
			if err != nil {
				return err
			}
			forecast, err := framework.Estimate(cmd.Context(), loaded.Problem, settings, budget)
			if err != nil {
				return err
			}
			if asJSON {
				return printJSON(a, forecast)
			}
			a.print(describeForecast(forecast))
			return nil
		},
	}
	input.register(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the estimate as one JSON object")
	cmd.Flags().DurationVar(&budget, "budget", time.Second, "time to spend on the estimate")
	return cmd
}

func describeForecast(f *framework.Forecast) string {
	work := fmt.Sprintf("%s on %d thread(s), for %s nodes", display.Duration(f.Seconds), f.Threads, display.Count(f.Nodes))
	if f.Finished {
		return fmt.Sprintf("The search ended during the trial. It took %s.\n", work)
	}
	if f.Partial {
		return display.Wrap(fmt.Sprintf("The budget was too short to size the tree. A proof would take more than %s, and perhaps far more. "+
			"Give a larger --budget.", display.Duration(f.Seconds)))
	}
	text := fmt.Sprintf("A proof would take about %s.\nThat assumes that the best fit so far (RSS %.6g) is the optimum. "+
		"If a much better one exists, the proof is shorter.\n", work, f.RSS)
	if f.Seconds > longProof {
		text += advice
	}
	return text
}
