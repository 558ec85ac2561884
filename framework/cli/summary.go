package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/internal/models"
	"github.com/ccvmin/ccvmin/framework/internal/summary"
	"github.com/ccvmin/ccvmin/framework/internal/verdict"
	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/data/dataset"
)

// stopReasons say why a result is not proven.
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

	framework.StatusNoEvidence:      "no number of pairs has any evidence, so the proof was given up",
	framework.StatusOptimalInRegion: "no fit in the region below is better, but one outside it may be",
}

func describeStatus(p framework.Problem, r *framework.Result, words summary.Summary) string {
	if r.Status == framework.StatusHeuristic && r.Config.Search.Stall > 0 {
		return fmt.Sprintf("%s (NOT proven optimal: the heuristics have stalled, and no proof was attempted)", r.Status)
	}
	if !r.Certified {
		return fmt.Sprintf("%s (NOT proven optimal: %s)", r.Status, stopReasons[r.Status])
	}
	tolerance := fmt.Sprintf("%.12g%%", 100*r.Config.Search.Gap)
	if hasWarning(r, framework.WarnAbsoluteGap) {
		// The factor keeps the rounding to three digits from understating it.
		tolerance = fmt.Sprintf("%.3g, an absolute gap", 1.005*(r.Minimised()-r.LowerBound))
	}
	return fmt.Sprintf("optimal (proven: %s%s beats this %s by more than %s)",
		words.Scope, words.Rivals, p.ObjectiveName(), tolerance)
}

// describeDependency spells out an entry of DependsOn, where an external plugin has its command.
func describeDependency(label string) string {
	if strings.HasSuffix(label, ")") {
		return "the external plugin " + label
	}
	return "the compiled-in plugin " + label
}

// facts says what was found, as names and values.
func facts(p framework.Problem, r *framework.Result, words summary.Summary) [][]string {
	explained := "undefined, as the response does not vary"
	if words.TSS > 0 {
		explained = fmt.Sprintf("%.6f", 1-r.RSS/words.TSS)
		if !r.Centred {
			explained += " (uncentred, as there is no intercept)"
		}
	}
	search := fmt.Sprintf("%s nodes in %s", display.Count(float64(r.Nodes)), display.Duration(r.Seconds))
	if r.Sifted > 0 {
		search += fmt.Sprintf(": %s lists in the sieve, and %s boxes",
			display.Count(float64(r.Sifted)), display.Count(float64(r.Nodes-r.Sifted)))
	}
	if r.NodesLeft > 0 {
		search += fmt.Sprintf("; a proof needs about %s more", display.Count(r.NodesLeft))
	}
	rows := [][]string{{"Status", describeStatus(p, r, words)}}
	if len(r.Region) > 0 {
		rows = append(rows, []string{"Region", describeRegion(r)})
	}
	rows = slices.Concat(rows, words.Fit, [][]string{{"R²", explained}}, words.Rows, [][]string{{"Search", search}})
	for _, plugin := range r.DependsOn {
		rows = append(rows, []string{"Depends on", describeDependency(plugin)})
	}
	return rows
}

func summarise(o outcome) string {
	p, r := o.problem, o.result
	words := wordsFor(p, r)
	head := slices.Concat(o.opening(), [][]string{nil}, facts(p, r, words))
	return display.Table(head, 2) + "\n" + coefficientSummary(p, r, words) + rivalSummary(p, r, words)
}

func describeRegion(r *framework.Result) string {
	region := slices.Clone(r.Region)
	if len(r.Fits) == 1 { // the only response needs no naming
		for i := range region {
			region[i].Response = ""
		}
	}
	return dataset.DescribeLimits(region)
}

func hasWarning(r *framework.Result, code string) bool {
	return slices.ContainsFunc(r.Warnings, func(w framework.Warning) bool { return w.Code == code })
}

func rivalSummary(p framework.Problem, r *framework.Result, words summary.Summary) string {
	if len(r.Pool) < 2 {
		return ""
	}
	rival := r.Pool[1]
	if !hasWarning(r, framework.WarnAmbiguous) {
		if words.HidesRivals || r.Config.Search.SkipRivals { // none was looked for
			return ""
		}
		return fmt.Sprintf("\nThe best clearly different fit that was found has an RSS of %.4g.\n", rival.RSS)
	}
	shown := func(opening string) string {
		text := opening + " This clearly different fit is nearly as good, with an " + p.ObjectiveName() +
			" of " + display.Number(rival.Minimised()) + models.OwnCount(rival) + ":"
		return "\n" + display.Wrap(text) + "\n" + coefficientTable(p, r.Columns, rival.Fits)
	}
	if !verdict.TreeEnded(r) {
		return shown("The search has found no clear winner yet.")
	}
	text := shown("The data do not determine " + words.Undetermined + ".")
	if words.Remedies != "" {
		text += "\n" + display.Wrap(words.Remedies)
	}
	return text
}
