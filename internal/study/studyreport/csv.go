package studyreport

import (
	"encoding/csv"
	"io"
	"math"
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
		var row []string
		for _, c := range columns {
			row = append(row, c.cell(csvRun{run, r.records[i], r.Instances[run.Instance]}))
		}
		rows = append(rows, row)
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// csvColumns only ever adds to its end, since scripts may count the columns.
func (r *report) csvColumns() []csvColumn {
	var settings []string
	for v := range r.Variants {
		settings = append(settings, display.CSVText(strings.Join(r.differences(v), "; ")))
	}
	columns := []csvColumn{
		{"instance", func(c csvRun) string { return display.CSVText(c.planned.Name) }},
		{"variant", func(c csvRun) string { return display.CSVText(r.Variants[c.Variant].Name) }},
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
		columns = append(columns, csvColumn{key, func(c csvRun) string { return limitOf(r.Variants[c.Variant], key) }})
	}
	columns = append(columns,
		csvColumn{"loosened_gap", func(c csvRun) string { return strconv.FormatBool(r.loosened(c.Variant)) }},
		csvColumn{"settings", func(c csvRun) string { return settings[c.Variant] }},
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
	return columns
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
		for _, key := range c.planned.Keys() {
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
