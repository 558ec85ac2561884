package studyreport

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/ccvmin/ccvmin/internal/report/chart"
	"github.com/ccvmin/ccvmin/internal/report/page"
	"github.com/ccvmin/ccvmin/internal/study"
)

const (
	groupsTitle = "Residual by group"
	groupsNote  = "The mean over a group's instances of √(RSS/TSS)/m. " +
		"A variant that was not run on all of them has no value."
)

// A group is the instances whose n lies in a range.
type group struct {
	label     string
	residuals []float64 // by variant, in percent; NaN if it has none
}

func (r *report) groups() (groups []group) {
	first := 0
	for _, last := range r.Report.Groups {
		g := group{label: rangeLabel(first, last)}
		for v := range r.Variants {
			g.residuals = append(g.residuals, r.meanResidual(v, first, last))
		}
		groups = append(groups, g)
		first = last + 1
	}
	return groups
}

func rangeLabel(first, last int) string {
	switch first {
	case 0:
		return fmt.Sprint("n ≤ ", last)
	case last:
		return fmt.Sprint("n = ", last)
	}
	return fmt.Sprintf("n = %d to %d", first, last)
}

// meanResidual is a variant's mean on the instances with n from first to last.
func (r *report) meanResidual(variant, first, last int) float64 {
	var residuals []float64
	for i, in := range r.Instances {
		if first <= in.Columns && in.Columns <= last {
			residuals = append(residuals, residualPerRow(in, r.grid[variant][i]))
		}
	}
	return stat.Mean(residuals, nil)
}

func residualPerRow(in study.Instance, record *study.Record) float64 {
	if record == nil {
		return math.NaN()
	}
	return 100 * math.Sqrt(record.RSS/record.TSS) / float64(in.Rows)
}

func (r *report) groupTable() page.Table {
	var byGroup []column
	for _, g := range r.groups() {
		byGroup = append(byGroup, column{g.label, func(v int) string { return orDash(g.residuals[v], percent) }})
	}
	return r.tableOf(groupsTitle, groupsNote, byGroup)
}

func (r *report) groupFigure() chart.Figure {
	figure := chart.Figure{Name: "residuals-by-group", Title: groupsTitle, Caption: groupsNote, Style: chart.Dots,
		X: chart.Axis{Label: "residual per row (%)", Zero: true}}
	groups := r.groups()
	for _, g := range groups {
		figure.Categories = append(figure.Categories, g.label)
	}
	return r.byVariant(figure, func(v int, s *chart.Series) {
		for row, g := range groups {
			s.Add(g.residuals[v], r.staggered(row, v))
		}
	})
}
