package study

import "github.com/ccvmin/ccvmin/framework"

// Reporting is a study's [report] table.
type Reporting struct {
	// MeanErrors averages coefficient errors by their mean, not their median.
	MeanErrors bool `json:"mean_errors,omitempty"`
	// Groups, unless empty, asks for the residuals by groups of instances. It
	// holds each group's largest n, ascending.
	Groups []int `json:"groups,omitempty"`
}

func readReporting(table *node) (reporting Reporting, err error) {
	if table == nil {
		return reporting, nil
	}
	if err := table.Only("[report]", "errors", "groups"); err != nil {
		return reporting, err
	}
	r := &reader{table: table}
	average := r.choice("errors", "median", "mean")
	reporting.MeanErrors = average == "mean"
	if table.Table["groups"] == nil {
		return reporting, r.err
	}
	last := 0
	for _, value := range r.list("groups", framework.Option{Default: framework.Int(1), Min: 1, Max: maxRuns}) {
		n := int(value.Int())
		if n <= last && r.err == nil {
			r.err = table.Table["groups"].Errorf("groups must ascend")
		}
		reporting.Groups = append(reporting.Groups, n)
		last = n
	}
	return reporting, r.err
}
