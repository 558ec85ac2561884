package cli

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/display"
)

var stopReasons = map[framework.Status]string{
	framework.StatusTimeLimit:    "the time limit was reached",
	framework.StatusNodeLimit:    "the node limit was reached",
	framework.StatusDepthLimit:   "boxes were dropped at the depth limit",
	framework.StatusPrecision:    "rounding is coarser than the gap",
	framework.StatusInterrupted:  "the run was stopped",
	framework.StatusHeuristic:    "no bound is configured",
	framework.StatusFailed:       "a plugin failed",
	framework.StatusPartFinished: "this part is done, and 'ccvmin merge' joins it with the others",
	framework.StatusIncomplete:   "some of the search is unfinished or missing",
}

func verdict(r *framework.Result) string {
	if r.Certified {
		return fmt.Sprintf("optimal (proven: no pairing beats this RSS by more than %.3g%%)", 100*r.Config.Search.Gap)
	}
	return fmt.Sprintf("%s (NOT proven optimal: %s)", r.Status, stopReasons[r.Status])
}

// facts returns the head of the summary, as names and values.
func facts(p framework.Problem, r *framework.Result) [][]string {
	moved := 0
	for i, j := range r.Assignment {
		if i != j {
			moved++
		}
	}
	explained := "undefined, as the response does not vary"
	if r.TSS > 0 {
		explained = fmt.Sprintf("%.6f", 1-r.RSS/r.TSS)
		if !p.Intercept {
			explained += " (about zero, as there is no intercept)"
		}
	}
	search := fmt.Sprintf("%s nodes in %s", display.Count(float64(r.Nodes)), display.Duration(r.Seconds))
	if r.NodesLeft > 0 {
		search += fmt.Sprintf("; a proof needs about %s more", display.Count(r.NodesLeft))
	}
	rows := [][]string{
		{"Status", verdict(r)},
		{"RSS", fmt.Sprintf("%.7g", r.RSS)},
		{"Lower bound", fmt.Sprintf("%.7g", r.LowerBound)},
		{"R²", explained},
		{"Rows", fmt.Sprintf("%d, of which %d get another row's response", len(r.Assignment), moved)},
		{"Search", search},
	}
	for _, plugin := range r.DependsOn {
		rows = append(rows, []string{"Depends on", "the external plugin " + plugin})
	}
	return rows
}

func summary(p framework.Problem, r *framework.Result) string {
	return display.Table(facts(p, r), 2) + "\n" + coefficientTable(p, r.Columns, r.Fits) + rivalSummary(p, r)
}

func isAmbiguous(w framework.Warning) bool { return w.Code == framework.WarnAmbiguous }

func rivalSummary(p framework.Problem, r *framework.Result) string {
	if len(r.Pool) < 2 {
		return ""
	}
	rival := r.Pool[1]
	if !slices.ContainsFunc(r.Warnings, isAmbiguous) {
		return fmt.Sprintf("\nThe best clearly different fit that was found has an RSS of %.4g.\n", rival.RSS)
	}
	return "\n" + display.Wrap(fmt.Sprintf("The data do not determine these coefficients. This clearly different fit is nearly as good, with an RSS of %.7g:", rival.RSS)) +
		"\n" + coefficientTable(p, r.Columns, rival.Fits) +
		"\n" + display.Wrap("What helps: a key that limits which rows can pair (--block), known pairs (blocks of one row), or fewer predictors. "+
		"If you know the noise level, 'ccvmin ranges' shows what the data do determine.")
}

func coefficientTable(p framework.Problem, names []string, fits []framework.Fit) string {
	return display.Table(coefficientRows(p, names, fits), 1)
}

// coefficientRows has a column for each fit.
func coefficientRows(p framework.Problem, names []string, fits []framework.Fit) [][]string {
	rows := [][]string{{"Coefficient"}, {"(intercept)"}}
	for _, name := range names {
		rows = append(rows, []string{name})
	}
	for _, fit := range fits {
		rows[0] = append(rows[0], fit.Response)
		for j, x := range append([]float64{fit.Intercept}, fit.Coefficients...) {
			rows[j+1] = append(rows[j+1], fmt.Sprintf("%.7g", x))
		}
	}
	if !p.Intercept {
		rows = append(rows[:1], rows[2:]...)
	}
	return rows
}

func pluginTable(r *framework.Result) string {
	rows := [][]string{strings.Fields("Plugin Calls Items Successes Time")}
	for _, p := range r.Plugins {
		rows = append(rows, []string{p.Kind.Prefix() + "-" + p.Name, strconv.FormatInt(p.Calls, 10),
			strconv.FormatInt(p.Items, 10), strconv.FormatInt(p.Successes, 10), display.Duration(p.Seconds)})
	}
	return display.Table(rows, 1)
}
