package studyreport

import (
	"math"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/study"
	"github.com/ccvmin/ccvmin/internal/study/stats"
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
func (r *report) mean(variant int, of cost, filter func(int) bool) string {
	values := r.values(variant, of.measure, filter)
	if len(values) == 0 {
		return "–"
	}
	text := of.format(of.mean(values))
	if r.count(variant, filter, cutShort) > 0 {
		return "≥ " + text
	}
	return text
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

func (r *report) bestFits(variant int) int {
	return len(r.values(variant, nodes, func(i int) bool {
		record := r.grid[variant][i]
		return record.Minimised() <= r.target(i, record)*(1+1.0001e-4)
	}))
}
