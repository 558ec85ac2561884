package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/display"
)

func (a *app) rangesCommand() *cobra.Command {
	var (
		input  inputFlags
		query  framework.RangeQuery
		asJSON bool
	)
	cmd := &cobra.Command{
		Use: "ranges DATA [RESPONSES] (--noise-sd S | --max-rss T)", Args: arguments(1, 2),
		Short: "Bound each coefficient over all pairings that fit well enough",
		RunE: func(cmd *cobra.Command, files []string) error {
			if cmd.Flag("noise-sd").Changed && query.NoiseSD == 0 {
				return usage(errors.New("--noise-sd must be positive; for data without noise give a tiny --max-rss"))
			}
			settings, loaded, err := input.load(a, cmd, files)
			if err != nil {
				return err
			}
			progress := a.newProgress(false)
			settings.Observer = progress.observe(settings.Config.Search)
			ranges, err := framework.FindRanges(cmd.Context(), loaded.Problem, settings, query)
			if progress.clear(); ranges == nil {
				return err
			}
			a.warn(ranges.Warnings)
			if ranges.Warnings = append(ranges.Warnings, loaded.Notes...); asJSON {
				return errors.Join(err, printJSON(a, ranges))
			}
			a.print(describeRanges(ranges))
			return err
		},
	}
	input.register(cmd)
	flags := cmd.Flags()
	flags.Float64Var(&query.NoiseSD, "noise-sd", 0, "the noise's standard deviation")
	flags.Float64Var(&query.Level, "level", 0.95, "probability that the true pairing counts, with --noise-sd")
	flags.Float64Var(&query.MaxRSS, "max-rss", 0, "the largest RSS of a pairing that counts")
	flags.BoolVar(&asJSON, "json", false, "print the ranges as one JSON object")
	cmd.MarkFlagsOneRequired("noise-sd", "max-rss")
	cmd.MarkFlagsMutuallyExclusive("noise-sd", "max-rss")
	cmd.MarkFlagsMutuallyExclusive("level", "max-rss")
	return cmd
}

func describeRanges(r *framework.Ranges) string {
	if r.Status == framework.StatusInfeasible {
		return display.Wrap(fmt.Sprintf("No pairing has an RSS of at most %.7g; the least found is %.7g. The model or the noise level is wrong.", r.MaxRSS, r.RSS))
	}
	text := fmt.Sprintf("Every pairing with an RSS of at most %.7g has its coefficients in these ranges. The least RSS found is %.7g.", r.MaxRSS, r.RSS)
	if r.Status != framework.StatusComplete {
		text += " They are wider than need be, because " + stopReasons[r.Status] + "."
	}
	for _, plugin := range r.DependsOn {
		text += " This depends on " + describeDependency(plugin) + "."
	}
	number := func(x *float64) string {
		if x == nil {
			return "none"
		}
		return fmt.Sprintf("%.7g", *x)
	}
	rows := [][]string{{"Response", "Coefficient", "Proven lower", "Attained", "Attained", "Proven upper"}}
	for _, item := range r.Ranges {
		rows = append(rows, []string{item.Response, item.Column, number(&item.Lower), number(item.AttainedLower), number(item.AttainedUpper), number(&item.Upper)})
	}
	return display.Wrap(text) + "\n" + display.Table(rows, 2)
}
