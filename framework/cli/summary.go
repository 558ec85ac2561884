package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ccvmin/ccvmin/framework"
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

	framework.StatusOptimalInRegion: "no fit in the region below is better, but one outside it may be",
}

// number shows a result to the digits that a fit deserves.
func number(x float64) string { return fmt.Sprintf("%.7g", x) }

func verdict(p framework.Problem, r *framework.Result) string {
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
	rivals := "no pairing"
	if r.LeftOut != nil {
		rivals = fmt.Sprintf("no choice of %d pairs", len(r.Assignment)-len(r.LeftOut.Rows))
	}
	if len(p.Limits) > 0 {
		rivals = "within the limits, " + rivals
	}
	return "optimal (proven: " + rivals + " beats this " + p.ObjectiveName() + " by more than " + tolerance + ")"
}

// describeDependency spells out an entry of DependsOn, where an external plugin has its command.
func describeDependency(label string) string {
	if strings.HasSuffix(label, ")") {
		return "the external plugin " + label
	}
	return "the compiled-in plugin " + label
}

// facts says what was found, as names and values.
func facts(p framework.Problem, r *framework.Result) [][]string {
	explained := "undefined, as the response does not vary"
	if tss := pairedTSS(p, r); tss > 0 {
		explained = fmt.Sprintf("%.6f", 1-r.RSS/tss)
		if !r.Centred {
			explained += " (uncentred, as there is no intercept)"
		}
	}
	search := fmt.Sprintf("%s nodes in %s", display.Count(float64(r.Nodes)), display.Duration(r.Seconds))
	if r.NodesLeft > 0 {
		search += fmt.Sprintf("; a proof needs about %s more", display.Count(r.NodesLeft))
	}
	rows := [][]string{{"Status", verdict(p, r)}}
	if len(r.Region) > 0 {
		rows = append(rows, []string{"Region", describeRegion(r)})
	}
	rss, bound := []string{"RSS", number(r.RSS)}, []string{"Lower bound", number(r.LowerBound)}
	fit := [][]string{rss, bound, {"R²", explained}}
	if r.Objective != nil {
		rss[1] += " (as given: " + number(r.AsGiven.RSS) + ")"
		fit = [][]string{{"Objective", describeObjective(r)}, bound, rss, {"R²", explained}}
	}
	rows = slices.Concat(rows, fit, rowFacts(p, r), averagedFacts(p, r.Averaged), [][]string{{"Search", search}})
	for _, plugin := range r.DependsOn {
		rows = append(rows, []string{"Depends on", describeDependency(plugin)})
	}
	return rows
}

func describeObjective(r *framework.Result) string {
	penalty := "a penalty that depends on the size of its block"
	if r.MovePenalty != nil {
		penalty = number(*r.MovePenalty)
	}
	return fmt.Sprintf("%s (the RSS, and for each moved row %s)", number(*r.Objective), penalty)
}

func averagedFacts(p framework.Problem, averaged *framework.Averaged) [][]string {
	if averaged == nil {
		return nil
	}
	source := "as you said"
	if p.Mismatched == framework.AutoMismatched {
		source = "estimated; in noisy data that is often too low"
	}
	return [][]string{
		{"Mismatched", fmt.Sprintf("%.3g%% (%s)", 100*averaged.Mismatched, source)},
		{"Noise", fmt.Sprintf("%.4g (its standard deviation, estimated)", averaged.NoiseSD)},
	}
}

func summary(o outcome) string {
	p, r := o.problem, o.result
	head := slices.Concat(o.opening(), [][]string{nil}, facts(p, r))
	return display.Table(head, 2) + "\n" + coefficientSummary(p, r) + rivalSummary(p, r)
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

// treeEnded reports whether every box was excluded, so that a better fit is not still to come.
func treeEnded(r *framework.Result) bool {
	return r.Certified || r.Status == framework.StatusOptimalInRegion
}

func hasWarning(r *framework.Result, code string) bool {
	return slices.ContainsFunc(r.Warnings, func(w framework.Warning) bool { return w.Code == code })
}

func rivalSummary(p framework.Problem, r *framework.Result) string {
	if len(r.Pool) < 2 {
		return ""
	}
	rival := r.Pool[1]
	if !hasWarning(r, framework.WarnAmbiguous) {
		if p.Penalised() { // none was looked for
			return ""
		}
		return fmt.Sprintf("\nThe best clearly different fit that was found has an RSS of %.4g.\n", rival.RSS)
	}
	shown := func(opening string) string {
		text := opening + " This clearly different fit is nearly as good, with an " + p.ObjectiveName() +
			" of " + number(rival.Minimised()) + ":"
		return "\n" + display.Wrap(text) + "\n" + coefficientTable(p, r.Columns, rival.Fits)
	}
	if !treeEnded(r) {
		return shown("The search has found no clear winner yet.")
	}
	const remedies = "What helps: a key that limits which rows can pair (--block), " +
		"known pairs (blocks of one row), limits on coefficients (--within), or fewer predictors. " +
		"If you know the noise level, 'ccvmin ranges' shows what the data do determine."
	if p.Penalised() {
		return shown("The data do not determine the repaired table.")
	}
	return shown("The data do not determine these coefficients.") + "\n" + display.Wrap(remedies)
}
