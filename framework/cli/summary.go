package cli

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/display"
)

var stopReasons = map[framework.Status]string{
	framework.StatusTimeLimit:   "the time limit was reached",
	framework.StatusNodeLimit:   "the node limit was reached",
	framework.StatusDepthLimit:  "boxes were dropped at the depth limit",
	framework.StatusPrecision:   "rounding is coarser than the gap",
	framework.StatusInterrupted: "the run was stopped",
	framework.StatusHeuristic:   "no bound is configured",
	framework.StatusFailed:      "a plugin failed",
}

func verdict(r *framework.Result) string {
	if r.Certified {
		return fmt.Sprintf("optimal (proven: no pairing beats this RSS by more than %.3g%%)", 100*r.Config.Search.Gap)
	}
	return fmt.Sprintf("%s (NOT proven optimal: %s)", r.Status, stopReasons[r.Status])
}

func summary(p framework.Problem, r *framework.Result) string {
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
	return display.Table(rows, 2) + "\n" + coefficientTable(p, r.Columns, r.Fits)
}

// coefficientTable has a column for each fit.
func coefficientTable(p framework.Problem, names []string, fits []framework.Fit) string {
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
	return display.Table(rows, 1)
}

func pluginTable(r *framework.Result) string {
	rows := [][]string{strings.Fields("Plugin Calls Items Successes Time")}
	for _, p := range r.Plugins {
		rows = append(rows, []string{p.Kind.Prefix() + "-" + p.Name, strconv.FormatInt(p.Calls, 10),
			strconv.FormatInt(p.Items, 10), strconv.FormatInt(p.Successes, 10), display.Duration(p.Seconds)})
	}
	return display.Table(rows, 1)
}
