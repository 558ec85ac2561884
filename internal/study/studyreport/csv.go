package studyreport

import (
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/study"
)

// A csvRun is one row of results.csv.
type csvRun struct {
	study.Run
	*study.Record
	planned study.Instance // the record's may have another name
	keys    []study.Key    // of that
}

type csvColumn struct {
	name string
	cell func(csvRun) string
}

func (r *report) writeCSV(w io.Writer) error {
	columns := r.csvColumns()
	var header []string
	for _, c := range columns {
		header = append(header, c.name)
	}
	rows := [][]string{header}
	for i, run := range r.Runs {
		if r.records[i] == nil {
			continue
		}
		planned := r.Instances[run.Instance]
		values := csvRun{run, r.records[i], planned, planned.Keys()}
		var row []string
		for _, c := range columns {
			row = append(row, c.cell(values))
		}
		rows = append(rows, row)
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// csvColumns only ever adds to its end, since scripts may count the columns.
func (r *report) csvColumns() []csvColumn {
	columns := []csvColumn{
		{"instance", func(c csvRun) string { return display.CSVText(c.planned.Name) }},
		r.ofVariant("variant", func(v int) string { return r.Variants[v].Name }),
		{"status", func(c csvRun) string { return string(c.Status) }},
		outcome("rss", func(c csvRun) string { return display.Exact(c.RSS) }),
		outcome("nodes", func(c csvRun) string { return strconv.FormatInt(c.Nodes, 10) }),
		outcome("seconds", func(c csvRun) string { return display.Exact(c.Seconds) }),
		outcome("cpu_seconds", func(c csvRun) string { return display.Exact(c.CPUSeconds) }),
		outcome("certified", func(c csvRun) string { return strconv.FormatBool(c.Certified) }),
		outcome("lower_bound", func(c csvRun) string { return display.Exact(c.LowerBound) }),
		{"coefficient_error", func(c csvRun) string { return optional(c.Error) }},
		outcome("primal_integral", func(c csvRun) string {
			return display.Exact(r.primalIntegral(c.Run.Instance, c.Record))
		}),
		instanceKey("m"), instanceKey("n"), instanceKey("seed"), instanceKey("snr"), instanceKey("noise_sd"),
		instanceKey("shuffled"), instanceKey("design"),
		{"run", func(c csvRun) string { return c.Key }},
		{"message", func(c csvRun) string { return display.CSVText(c.Message) }},
		instanceKey("observed"), instanceKey("outliers"),
		{"objective", func(c csvRun) string { return optional(c.Objective) }},
		instanceKey("blocks"), instanceKey("responses"), instanceKey("file"),
	}
	for _, key := range limitKeys {
		columns = append(columns, r.ofVariant(key, func(v int) string { return limitOf(r.Variants[v], key) }))
	}
	columns = append(columns,
		r.ofVariant("loosened_gap", func(v int) string { return strconv.FormatBool(r.loosened(v)) }),
		r.ofVariant("settings", func(v int) string { return strings.Join(r.differences(v), "; ") }),
		outcome("startup_seconds", func(c csvRun) string { return display.Exact(c.StartupSeconds) }),
		outcome("verified", func(c csvRun) string { return strconv.FormatBool(c.Verified()) }),
	)
	for _, name := range r.counterNames() {
		columns = append(columns, csvColumn{display.CSVText(strings.ReplaceAll(name, " ", ".")), func(c csvRun) string {
			if count := counter(name)(c.Run.Instance, c.Record); !math.IsNaN(count) {
				return strconv.FormatFloat(count, 'f', 0, 64)
			}
			return ""
		}})
	}
	if slices.ContainsFunc(r.records, func(record *study.Record) bool { return record != nil && record.Chosen > 0 }) {
		columns = append(columns,
			outcome("chosen_pairs", func(c csvRun) string { return strconv.Itoa(c.Chosen) }),
			csvColumn{"evidence", func(c csvRun) string { return optional(c.Evidence) }})
	}
	return columns
}

// ofVariant returns a column whose cells are worked out once for each variant.
func (r *report) ofVariant(name string, cell func(variant int) string) csvColumn {
	cells := make([]string, len(r.Variants))
	for v := range cells {
		cells[v] = display.CSVText(cell(v))
	}
	return csvColumn{name, func(c csvRun) string { return cells[c.Variant] }}
}

// outcome returns a column that is empty for a run that crashed.
func outcome(name string, cell func(csvRun) string) csvColumn {
	return csvColumn{name, func(c csvRun) string {
		if !c.Finished() {
			return ""
		}
		return cell(c)
	}}
}

func instanceKey(name string) csvColumn {
	return csvColumn{name, func(c csvRun) string {
		for _, key := range c.keys {
			if key.Name == name {
				return display.CSVText(key.Value)
			}
		}
		return ""
	}}
}

func optional(x *float64) string {
	if x == nil {
		return ""
	}
	return display.Exact(*x)
}
