package cli

import (
	"fmt"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/report/page"
)

// workTables say what the plugins and the core did, for --stats and --report.
func workTables(r *framework.Result) []page.Table {
	work := page.Table{
		Title: "Work of the plugins and the core",
		Rows:  [][]string{{"Plugin", "Calls", "Items", "Successes", "Time"}},
		Note: "Calls are batches, and items the boxes, problems or sorts in them. " +
			"Successes are excluded boxes, or improvements of the best fit. Times are summed over threads.",
	}
	for _, p := range r.Plugins {
		work.Rows = append(work.Rows, []string{
			p.Kind.Prefix() + "-" + p.Name,
			fmt.Sprint(p.Calls), fmt.Sprint(p.Items), fmt.Sprint(p.Successes), display.Duration(p.Seconds),
		})
	}
	for _, s := range r.Stages {
		work.Rows = append(work.Rows, []string{
			"core: " + s.Name, fmt.Sprint(s.Calls), fmt.Sprint(s.Items), fmt.Sprint(s.Successes),
			display.Duration(s.Seconds),
		})
	}
	if r.StartupSeconds > 0 {
		work.Rows = append(work.Rows, []string{"starting processes", "", "", "", display.Duration(r.StartupSeconds)})
	}
	if len(r.Counters) == 0 {
		return []page.Table{work}
	}
	counters := page.Table{Title: "Counters of the plugins", Rows: [][]string{{"Counter", "Count"}}}
	for _, count := range r.Counters {
		counters.Rows = append(counters.Rows, []string{count.Plugin + " " + count.Name, fmt.Sprint(count.Value)})
	}
	return []page.Table{work, counters}
}
