package studyreport

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/report/page"
	"github.com/ccvmin/ccvmin/internal/study"
	"github.com/ccvmin/ccvmin/internal/study/stats"
)

const (
	timeShift = 0.01 // seconds
	nodeShift = 10
)

// A measure reads a number from a run on an instance; NaN if it has none.
type measure func(instance int, record *study.Record) float64

func seconds(_ int, r *study.Record) float64 { return r.Seconds }
func nodes(_ int, r *study.Record) float64   { return float64(r.Nodes) }

func coefficientError(_ int, r *study.Record) float64 {
	if r.Error == nil {
		return math.NaN()
	}
	return 100 * *r.Error
}

// cutShort reports whether a limit stopped the run.
func cutShort(r *study.Record) bool { return strings.HasSuffix(string(r.Status), "_limit") }

func trace(record *study.Record) (t stats.Trace) {
	for _, step := range record.Trace {
		// Fits within the tolerance of a perfect one count as equal.
		t.Times = append(t.Times, step.Seconds)
		t.Values = append(t.Values, step.Minimised()+1e-12*record.TSS)
	}
	return t
}

func (r *report) target(instance int, record *study.Record) float64 {
	return r.bestFor(instance, record) + 1e-12*record.TSS
}

// primalIntegral runs to the end of the instance's longest run.
func (r *report) primalIntegral(instance int, record *study.Record) float64 {
	horizon := 0.0
	for _, row := range r.grid {
		if row[instance] != nil {
			horizon = max(horizon, row[instance].Seconds)
		}
	}
	return trace(record).PrimalIntegral(horizon, r.target(instance, record))
}

// values returns a measure of a variant's runs, on the instances that pass the filter.
func (r *report) values(variant int, m measure, filter func(instance int) bool) (values []float64) {
	for i, record := range r.grid[variant] {
		if record != nil && (filter == nil || filter(i)) && !math.IsNaN(m(i, record)) {
			values = append(values, m(i, record))
		}
	}
	return values
}

func (r *report) count(variant int, filter func(instance int) bool, test func(*study.Record) bool) int {
	return len(r.values(variant, nodes, func(i int) bool {
		return (filter == nil || filter(i)) && test(r.grid[variant][i])
	}))
}

func certified(r *study.Record) bool { return r.Certified }

// mean returns a shifted geometric mean as text, marked if limits cut it short.
func (r *report) mean(
	variant int, m measure, shift float64, format func(float64) string, filter func(int) bool,
) string {
	values := r.values(variant, m, filter)
	if len(values) == 0 {
		return "–"
	}
	text := format(stats.ShiftedGeometricMean(values, shift))
	if r.count(variant, filter, cutShort) > 0 {
		return "≥ " + text
	}
	return text
}

func (r *report) ratio(variant int, m measure, shift float64) stats.Ratio {
	both := func(i int) bool { return r.grid[variant][i] != nil && r.grid[r.Baseline][i] != nil }
	return stats.PairedRatio(r.values(variant, m, both), r.values(r.Baseline, m, both), shift)
}

func formatRatio(ratio stats.Ratio) string {
	switch {
	case math.IsNaN(ratio.Value):
		return "–"
	case math.IsNaN(ratio.Low) || ratio.Low == ratio.High:
		return display.Digits(ratio.Value)
	}
	return fmt.Sprintf("%s (%s–%s)", display.Digits(ratio.Value), display.Digits(ratio.Low), display.Digits(ratio.High))
}

func orDash(x float64, format func(float64) string) string {
	if math.IsNaN(x) {
		return "–"
	}
	return format(x)
}

func percent(x float64) string { return display.Digits(x) + "%" }

func (r *report) planned(variant int) (count int) {
	for _, run := range r.Runs {
		if run.Variant == variant {
			count++
		}
	}
	return count
}

// errorAverage returns the study's average of coefficient errors, with its name.
func (r *report) errorAverage() (string, func([]float64) float64) {
	if r.Report.MeanErrors {
		return "mean", func(values []float64) float64 { return stat.Mean(values, nil) }
	}
	return "median", stats.Median
}

func (r *report) tables() []page.Table {
	average, averageOf := r.errorAverage()
	cost := page.Table{Title: "Time and nodes",
		Rows: [][]string{{"Variant", "Solved", "Time", "Nodes", "Time ratio", "Node ratio"}},
		Note: "Solved means certified. Time and nodes are geometric means, shifted by 10 ms and 10 nodes. " +
			"A run that hit a limit counts with what it had used, " +
			"so a mean marked ≥ is too low, and so is its side of a ratio. Ratios are to " +
			r.Variants[r.Baseline].Name +
			", paired by instance and shifted likewise, with 95% confidence intervals."}
	quality := page.Table{Title: "Quality of the fits",
		Rows: [][]string{{"Variant", "Best fit", "Coefficient error", "Primal integral", "CPU time"}},
		Note: "Best fit counts the instances where the RSS is within 0.01% of the least that any variant found" +
			r.penaltyNote() + ". " +
			"The error is the " + average +
			" distance from the planted coefficients, relative to their norm. " +
			"The primal integral is the time spent with a worse fit, weighted by the gap. " +
			"It and the CPU time, which includes external plugins, are shifted geometric means."}
	for v, variant := range r.Variants {
		cost.Rows = append(cost.Rows, []string{variant.Name,
			fmt.Sprintf("%d/%d", r.count(v, nil, certified), r.planned(v)),
			r.mean(v, seconds, timeShift, display.Duration, nil), r.mean(v, nodes, nodeShift, display.Count, nil),
			formatRatio(r.ratio(v, seconds, timeShift)), formatRatio(r.ratio(v, nodes, nodeShift))})
		quality.Rows = append(quality.Rows, []string{variant.Name, fmt.Sprintf("%d/%d", r.bestFits(v), r.planned(v)),
			orDash(averageOf(r.values(v, coefficientError, nil)), percent),
			orDash(stats.ShiftedGeometricMean(r.values(v, r.primalIntegral, nil), timeShift), display.Duration),
			r.mean(v, func(_ int, record *study.Record) float64 { return record.CPUSeconds }, timeShift,
				display.Duration, nil)})
	}
	tables := []page.Table{cost, quality}
	if levels := r.levels(columns); len(levels) > 1 && len(levels) <= 12 {
		byN := page.Table{Title: "Time by n", Rows: [][]string{{"Variant"}}, Note: "Shifted geometric means, as above."}
		for _, n := range levels {
			byN.Rows[0] = append(byN.Rows[0], fmt.Sprint("n = ", n))
		}
		for v, variant := range r.Variants {
			row := []string{variant.Name}
			for _, n := range levels {
				row = append(row, r.mean(v, seconds, timeShift, display.Duration, r.where(columns, n)))
			}
			byN.Rows = append(byN.Rows, row)
		}
		tables = append(tables, byN)
	}
	if len(r.Report.Groups) > 0 {
		tables = append(tables, r.groupTable())
	}
	return tables
}

func (r *report) penaltyNote() string {
	hasPenalty := func(record *study.Record) bool { return record != nil && record.Objective != nil }
	if !slices.ContainsFunc(r.records, hasPenalty) {
		return ""
	}
	return " (variants with a penalty are compared by their objective, and only with those of the same penalty)"
}

func (r *report) bestFits(variant int) int {
	return len(r.values(variant, nodes, func(i int) bool {
		record := r.grid[variant][i]
		return record.Minimised() <= r.target(i, record)*(1+1.0001e-4)
	}))
}

// findings says, in a few sentences, what differs and by how much.
func (r *report) findings() []string {
	baseline := r.Variants[r.Baseline].Name
	list := []string{fmt.Sprintf("The baseline, %s, certifies %d of %d instances, with a mean time of %s.",
		baseline, r.count(r.Baseline, nil, certified), r.planned(r.Baseline),
		r.mean(r.Baseline, seconds, timeShift, display.Duration, nil))}
	var clear []int
	var unclear, heuristic []string
	for v, variant := range r.Variants {
		switch ratio := r.ratio(v, seconds, timeShift); {
		case v == r.Baseline || math.IsNaN(ratio.Value):
		case variant.MostlyRight != r.Variants[r.Baseline].MostlyRight: // it solves another problem
		case len(variant.Config.Bounds) == 0:
			heuristic = append(heuristic, fmt.Sprintf("%s on %d of %d", variant.Name, r.bestFits(v), r.planned(v)))
		case ratio.Low > 1 || ratio.High < 1:
			clear = append(clear, v)
		default:
			unclear = append(unclear, variant.Name)
		}
	}
	effect := func(v int) float64 { return math.Abs(math.Log(r.ratio(v, seconds, timeShift).Value)) }
	slices.SortStableFunc(clear, func(a, b int) int { return cmp.Compare(effect(b), effect(a)) })
	for _, v := range clear[:min(len(clear), 4)] {
		finding := fmt.Sprintf("%s takes %s times as long as the baseline, and %s times the nodes", r.Variants[v].Name,
			formatRatio(r.ratio(v, seconds, timeShift)), display.Digits(r.ratio(v, nodes, nodeShift).Value))
		if stopped := r.count(v, nil, cutShort); stopped > 0 {
			finding += fmt.Sprintf("; %d of its runs hit a limit, so its true cost is higher", stopped)
		}
		list = append(list, finding+".")
	}
	if len(unclear) > 3 {
		unclear = []string{fmt.Sprint(len(unclear), " variants")}
	}
	if len(unclear) > 0 {
		list = append(list, "No clear difference in time from the baseline: "+strings.Join(unclear, "; ")+".")
	}
	if len(heuristic) > 0 {
		list = append(list, "Without a bound nothing is proven. Such variants reach the best fit: "+
			strings.Join(heuristic, "; ")+".")
	}
	return list
}
