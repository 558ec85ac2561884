package studyreport

import (
	"fmt"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/report/chart"
	"github.com/ccvmin/ccvmin/internal/study"
	"github.com/ccvmin/ccvmin/internal/study/stats"
)

// A factor is a property of an instance; NaN if it has none.
type factor func(study.Instance) float64

func columns(in study.Instance) float64 { return float64(in.Columns) }
func rows(in study.Instance) float64    { return float64(in.Rows) }

func noise(in study.Instance) float64 {
	if in.Generated == nil || !in.Generated.FixedNoise {
		return math.NaN()
	}
	return in.Generated.NoiseSD
}

func shuffled(in study.Instance) float64 {
	if in.Generated == nil {
		return math.NaN()
	}
	return 100 * in.Generated.Shuffled
}

func observed(in study.Instance) float64 {
	if in.Generated == nil || in.Generated.Observed == 0 {
		return math.NaN()
	}
	return float64(in.Generated.Observed)
}

func outliers(in study.Instance) float64 {
	if in.Generated == nil {
		return math.NaN()
	}
	return float64(in.Generated.Outliers)
}

// levels returns the values that a factor takes, ascending.
func (r *report) levels(f factor) (levels []float64) {
	for _, in := range r.Instances {
		if level := f(in); !math.IsNaN(level) {
			levels = append(levels, level)
		}
	}
	slices.Sort(levels)
	return slices.Compact(levels)
}

func (r *report) where(f factor, level float64) func(int) bool {
	return func(i int) bool { return f(r.Instances[i]) == level }
}

// byVariant gives a figure a series for each variant.
func (r *report) byVariant(figure chart.Figure, fill func(variant int, s *chart.Series)) chart.Figure {
	for v, variant := range r.Variants {
		s := chart.Series{Name: variant.Name, Colour: v}
		if r.wrong[v] {
			s.Name += " (wrong)"
		} else if r.loosened(v) {
			s.Name += " (loosened gap)"
		}
		fill(v, &s)
		figure.Series = append(figure.Series, s)
	}
	return figure
}

// against plots a summary of a measure over a factor, if that varies.
func (r *report) against(
	figure chart.Figure, f factor, m measure, summarise func([]float64) float64, filter func(int) bool,
) chart.Figure {
	figure = r.byVariant(figure, func(v int, s *chart.Series) {
		for _, level := range r.levels(f) {
			atLevel := func(i int) bool { return f(r.Instances[i]) == level && (filter == nil || filter(i)) }
			if values := r.values(v, m, atLevel); len(values) > 0 {
				s.Add(level, summarise(values))
			}
		}
	})
	if !slices.ContainsFunc(figure.Series, func(s chart.Series) bool { return len(s.X) > 1 }) {
		return chart.Figure{}
	}
	return figure
}

func (r *report) figures() []chart.Figure {
	figures := []chart.Figure{
		r.profile(chart.Figure{Name: "profile", Title: "Performance profile by time"}, timeCost, "time"),
		r.profile(chart.Figure{Name: "profile-nodes", Title: "Performance profile by nodes"}, nodeCost, "nodes"),
	}
	const note = "Shifted geometric means. A run that hit a limit counts with what it had used."
	for _, size := range []struct {
		name, label string
		factor
	}{{"n", "n (columns)", columns}, {"m", "m (rows)", rows}} {
		x := chart.Axis{Label: size.label, Log: size.name == "m", Whole: true}
		figures = append(figures,
			r.against(chart.Figure{Name: "time-by-" + size.name, Title: "Time against " + size.name, Caption: note,
				X: x, Y: chart.Axis{Label: "seconds", Log: true}},
				size.factor, seconds, timeCost.mean, nil),
			r.against(chart.Figure{Name: "nodes-by-" + size.name, Title: "Nodes against " + size.name, Caption: note,
				X: x, Y: chart.Axis{Label: "nodes", Log: true}},
				size.factor, nodes, nodeCost.mean, nil))
	}
	average, averageOf := r.errorAverage()
	for _, n := range r.levels(columns) {
		for _, axis := range []struct {
			name, title string
			x           chart.Axis
			factor
		}{
			{"snr", "SNR", chart.Axis{Label: "SNR (dB)"}, study.Instance.SNR},
			{"noise", "noise", chart.Axis{Label: "standard deviation of the noise", Log: true}, noise},
			{"shuffled", "the shuffled share", chart.Axis{Label: "rows shuffled (%)"}, shuffled},
			{"observed", "the number of responses", chart.Axis{Label: "responses", Whole: true}, observed},
			{"outliers", "the number of outliers", chart.Axis{Label: "outliers", Whole: true}, outliers},
		} {
			figures = append(figures, r.against(chart.Figure{Name: fmt.Sprint("error-by-", axis.name, "-n", n),
				Title:   fmt.Sprint("Error against ", axis.title, ", n = ", n),
				Caption: "The " + average + " distance from the planted coefficients, relative to their norm.",
				X:       axis.x, Y: chart.Axis{Label: "coefficient error (%)", Log: true}},
				axis.factor, coefficientError, averageOf, r.where(columns, n)))
		}
	}
	figures = append(figures, r.residuals(), r.groupFigure(), r.convergence(), r.timeByPlugin())
	return slices.DeleteFunc(figures, chart.Figure.Empty)
}

// profile counts the runs of a variant that has given a wrong answer as unsolved.
func (r *report) profile(figure chart.Figure, by cost, unit string) chart.Figure {
	costs := make([][]float64, len(r.Variants))
	for v, row := range r.grid {
		costs[v] = slices.Repeat([]float64{math.Inf(1)}, len(row))
		for i, record := range row {
			if record != nil && record.Certified && !r.wrong[v] {
				costs[v][i] = max(by.measure(i, record), by.least)
			}
		}
	}
	ratios := stats.Profile(costs)
	widest := 1.15 * slices.Max(append(slices.Concat(ratios...), 1.5))
	figure.Style = chart.Steps
	figure.Caption = "Dolan–Moré: the share of instances that a variant certifies within a factor of the best " +
		"variant's " + unit + ". Higher and further left is better."
	figure.X = chart.Axis{Label: unit + " relative to the best", Log: true}
	figure.Y = chart.Axis{Label: "instances certified (%)", Zero: true}
	return r.byVariant(figure,
		func(v int, s *chart.Series) {
			if by.omitsProbes && r.probes(v) {
				s.Name += " (probes not counted)"
			}
			for i, ratio := range ratios[v] {
				if i == 0 && ratio > 1 {
					s.Add(1, 0)
				}
				if i+1 == len(ratios[v]) || ratios[v][i+1] > ratio {
					s.Add(ratio, 100*float64(i+1)/float64(len(r.Instances)))
				}
			}
			if len(s.Y) > 0 {
				s.Add(widest, s.Y[len(s.Y)-1])
			}
		})
}

func (r *report) convergence() chart.Figure {
	first, last := 1e-4, 1e-3
	for v := range r.Variants {
		last = slices.Max(append(r.values(v, seconds, nil), last))
	}
	return r.byVariant(chart.Figure{Name: "convergence", Title: "Convergence of the best fit", Style: chart.Steps,
		Caption: "The mean over instances of (RSS so far − least RSS of any variant)/RSS so far. " +
			"The primal integral is the area under such a curve, in linear time.",
		X: chart.Axis{Label: "seconds", Log: true}, Y: chart.Axis{Label: "primal gap (%)", Zero: true}},
		func(v int, s *chart.Series) {
			const steps = 60
			sums, count := make([]float64, steps+1), 0.0
			at := func(step int) float64 { return first * math.Pow(1.1*last/first, float64(step)/steps) }
			for i, record := range r.grid[v] {
				if record == nil {
					continue
				}
				t := trace(record)
				for step := range sums {
					sums[step] += t.Gap(at(step), r.target(i, record))
				}
				count++
			}
			for step, sum := range sums {
				s.Add(at(step), 100*sum/count)
			}
		})
}

// residuals compares the fits file by file, if there are few.
func (r *report) residuals() chart.Figure {
	var files []int
	figure := chart.Figure{Name: "residuals", Title: "Residual by data set", Style: chart.Dots,
		Caption: "The root of RSS/TSS. Lower is better.", X: chart.Axis{Label: "relative residual", Log: true}}
	for i, in := range r.Instances {
		if in.File != nil {
			files, figure.Categories = append(files, i), append(figure.Categories, in.Name)
		}
	}
	if len(files) > 40 {
		return chart.Figure{}
	}
	return r.byVariant(figure, func(v int, s *chart.Series) {
		for row, i := range files {
			if record := r.grid[v][i]; record != nil {
				s.Add(math.Sqrt(record.RSS/record.TSS), r.staggered(row, v))
			}
		}
	})
}

// staggered returns the height of a variant's dot in a row. The offset keeps ties visible.
func (r *report) staggered(row, variant int) float64 {
	return float64(row) + 0.6*((float64(variant)+0.5)/float64(len(r.Variants))-0.5)
}

func (r *report) timeByPlugin() chart.Figure {
	figure := chart.Figure{Name: "time-by-plugin", Title: "Time by plugin", Style: chart.Bars,
		Categories: r.VariantNames(),
		Caption: "Each variant's time over all its runs, by the plugins of each kind. " +
			"The rest is presolve and the core.",
		X: chart.Axis{Label: "share of the time (%)", Zero: true}}
	names := []string{
		"assignment solver", "branching rule", "node selection", "lower bounds", "heuristics", "sieve", "the rest",
	}
	for k, name := range names {
		figure.Series = append(figure.Series, chart.Series{Name: name, Colour: k})
	}
	for v, row := range r.grid {
		spent, total := make([]float64, len(figure.Series)), 0.0
		for _, record := range row {
			if record == nil {
				continue
			}
			inside := 0.0
			for _, plugin := range record.Plugins {
				if k := slices.Index(framework.Kinds(), plugin.Kind); k >= 0 {
					spent[k], inside = spent[k]+plugin.Seconds, inside+plugin.Seconds
				}
			}
			whole := max(inside, record.Seconds*float64(record.Config.Search.Threads))
			spent[len(spent)-1], total = spent[len(spent)-1]+whole-inside, total+whole
		}
		for k, time := range spent {
			figure.Series[k].Add(100*time/total, float64(v))
		}
	}
	return figure
}
