package studyreport

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/report/page"
	"github.com/ccvmin/ccvmin/internal/study"
	"github.com/ccvmin/ccvmin/internal/study/stats"
)

func (r *report) tables() []page.Table {
	const mostLevels = 12
	tables := []page.Table{r.costTable(), r.qualityTable()}
	if levels := r.levels(columns); len(levels) > 1 && len(levels) <= mostLevels {
		tables = append(tables, r.timeByN(levels))
	}
	if len(r.Report.Groups) > 0 {
		tables = append(tables, r.groupTable())
	}
	if len(r.counterNames()) > 0 {
		tables = append(tables, r.counterTable())
	}
	return tables
}

// A column has a cell for each variant.
type column struct {
	header string
	cell   func(variant int) string
}

func (r *report) tableOf(title, note string, columns []column) page.Table {
	header := []string{"Variant"}
	for _, c := range columns {
		header = append(header, c.header)
	}
	table := page.Table{Title: title, Rows: [][]string{header}}
	var figures []string
	for v, variant := range r.Variants {
		row := []string{variant.Name}
		for _, c := range columns {
			row = append(row, c.cell(v))
		}
		table.Rows = append(table.Rows, row)
		figures = append(figures, row[1:]...)
	}
	table.Note = note + legend(figures)
	return table
}

func (r *report) costTable() page.Table {
	note := "Solved means certified. Time and nodes are geometric means, shifted by 10 ms and 10 nodes. " +
		"A run that hit a limit counts with what it had used, so a mean marked ≥ is too low. " +
		"Ratios are to " + r.Variants[r.Baseline].Name + ", paired by instance and shifted likewise. " +
		fmt.Sprintf("Their 95%% confidence intervals count each seed or file once, and need %d of those.",
			stats.LeastClusters)
	if slices.Contains(r.wrong, true) {
		note += " A wrong answer makes a ratio void."
	}
	solved := func(v int) string {
		return fmt.Sprintf("%d/%d%s", r.count(v, nil, certified), r.planned(v), r.gapMark(v))
	}
	return r.tableOf("Time and nodes", note, []column{
		{"Solved", solved},
		{"Time", func(v int) string { return r.mean(v, timeCost, nil) }},
		{"Nodes", func(v int) string { return r.mean(v, nodeCost, nil) }},
		{"Time ratio", func(v int) string { return r.compare(v, timeCost).String() }},
		{"Node ratio", func(v int) string { return r.compare(v, nodeCost).String() }},
	})
}

func (r *report) qualityTable() page.Table {
	average, averageOf := r.errorAverage()
	note := "Best fit counts the instances where the RSS is within 0.01% of the least that any variant found" +
		r.penaltyNote() + ". " +
		"The error is the " + average + " distance from the planted coefficients, relative to their norm. " +
		"The primal integral is the time spent with a worse fit, weighted by the gap. " +
		"It and the CPU time are shifted geometric means."
	duration := func(m measure) func(int) string {
		return func(v int) string { return orDash(timeCost.mean(r.values(v, m, nil)), display.Duration) }
	}
	cpuCost := timeCost
	cpuCost.measure = func(_ int, record *study.Record) float64 { return record.CPUSeconds }
	columns := []column{
		{"Best fit", func(v int) string { return fmt.Sprintf("%d/%d", r.bestFits(v), r.planned(v)) }},
		{"Coefficient error", func(v int) string {
			return orDash(averageOf(r.values(v, coefficientError, nil)), percent)
		}},
		{"Primal integral", duration(r.primalIntegral)},
		{"CPU time", func(v int) string { return r.mean(v, cpuCost, nil) }},
	}
	if len(r.Commands()) > 0 {
		startup := func(_ int, record *study.Record) float64 { return record.StartupSeconds }
		columns = append(columns, column{"Start-up", duration(startup)})
		note += " Start-up is the starting of plugins' processes. Only the CPU time includes it."
	}
	return r.tableOf("Quality of the fits", note, columns)
}

func (r *report) penaltyNote() string {
	hasPenalty := func(record *study.Record) bool { return record != nil && record.Objective != nil }
	if !slices.ContainsFunc(r.records, hasPenalty) {
		return ""
	}
	return " (variants with a penalty are compared by their objective, and only with those of the same penalty)"
}

func (r *report) timeByN(levels []float64) page.Table {
	var byN []column
	for _, n := range levels {
		mean := func(v int) string { return r.mean(v, timeCost, r.where(columns, n)) + r.gapMark(v) }
		byN = append(byN, column{fmt.Sprint("n = ", n), mean})
	}
	return r.tableOf("Time by n", "Shifted geometric means, as above.", byN)
}

// counterNames lists the counters of all runs, each as its plugin and its name.
func (r *report) counterNames() (names []string) {
	for _, record := range r.records {
		for i := 0; record != nil && i < len(record.Counters); i++ {
			if name := record.Counters[i].Plugin + " " + record.Counters[i].Name; !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	slices.Sort(names)
	return names
}

func counter(name string) measure {
	return func(_ int, record *study.Record) float64 {
		for _, count := range record.Counters {
			if count.Plugin+" "+count.Name == name {
				return float64(count.Value)
			}
		}
		return math.NaN()
	}
}

func (r *report) counterTable() page.Table {
	var counters []column
	for _, name := range r.counterNames() {
		mean := func(v int) string { return orDash(stat.Mean(r.values(v, counter(name), nil), nil), display.Digits) }
		counters = append(counters, column{name, mean})
	}
	return r.tableOf("Counters of the plugins", "Arithmetic means over the runs that have the counter.", counters)
}
