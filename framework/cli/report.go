package cli

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/build"
	"github.com/ccvmin/ccvmin/internal/report/chart"
	"github.com/ccvmin/ccvmin/internal/report/page"
)

// mostDots keeps a report small. Beyond it, rows are drawn at even steps.
const mostDots = 2000

func resultPage(title string, p framework.Problem, r *framework.Result) page.Page {
	out := page.Page{Title: title, Footer: "ccvmin " + build.Version() + " on " + build.Machine()}
	for _, warning := range r.Warnings {
		out.Alarms = append(out.Alarms, "Warning: "+warning.Message+".")
	}
	for _, fact := range facts(r) {
		out.Findings = append(out.Findings, fact[0]+": "+fact[1])
	}
	for k, response := range p.Responses {
		table, rivals := poolViews(p, r, k)
		var paired, residuals chart.Series
		fitted := p.Fitted(r.Fits[k])
		for i := 0; i < len(fitted); i += 1 + len(fitted)/mostDots {
			y := response.Values[r.Assignment[i]]
			paired.Add(fitted[i], y)
			residuals.Add(fitted[i], y-fitted[i])
		}
		x := chart.Axis{Label: "fitted " + response.Name}
		out.Tables, out.Figures = append(out.Tables, table), append(out.Figures,
			chart.Figure{Title: "Fit of " + response.Name, Style: chart.Dots, X: x, Y: chart.Axis{Label: "paired " + response.Name}, Series: []chart.Series{paired},
				Caption: "The pairing was chosen to make this a line, so a good line is no evidence that the pairing is true."},
			chart.Figure{Title: "Residuals of " + response.Name, Style: chart.Dots, X: x, Y: chart.Axis{Label: "residual", Zero: true}, Series: []chart.Series{residuals},
				Caption: "They are smaller than the true noise, since the pairing absorbs some of it."},
			rivals)
	}
	var progress chart.Series
	for _, step := range append(slices.Clone(r.Trace), framework.Improvement{Seconds: r.Seconds, RSS: r.RSS}) {
		progress.Add(step.Seconds, step.RSS)
	}
	out.Figures = slices.DeleteFunc(append(out.Figures, chart.Figure{Title: "Progress of the search", Style: chart.Steps,
		X: chart.Axis{Label: "seconds", Log: true}, Y: chart.Axis{Label: "best RSS so far", Log: true}, Series: []chart.Series{progress},
		Caption: "The time after the last step went into the proof."}), chart.Figure.Empty)
	return out
}

// poolViews sets the pool's coefficients for one response side by side.
func poolViews(p framework.Problem, r *framework.Result, k int) (page.Table, chart.Figure) {
	name := p.Responses[k].Name
	figure := chart.Figure{Title: "Rival fits of " + name, Style: chart.Dots, Categories: r.Columns,
		X:       chart.Axis{Label: "coefficient × the predictor's standard deviation", Zero: true},
		Caption: "Where fits of similar RSS disagree, the data do not determine the coefficient."}
	if !r.Certified {
		figure.Caption = "Where fits of similar RSS disagree, the search has found no clear winner yet."
	}
	var fits []framework.Fit
	rss := []string{"RSS"}
	for i, rival := range r.Pool {
		fit := rival.Fits[k]
		if fit.Response = fmt.Sprint("Rival ", i); i == 0 {
			fit.Response = "Best"
		}
		series := chart.Series{Name: fmt.Sprintf("%s, RSS %.4g", fit.Response, rival.RSS), Colour: i}
		for j, x := range fit.Coefficients {
			series.Add(x*stat.StdDev(p.Design[j].Values, nil), float64(j))
		}
		fits, rss, figure.Series = append(fits, fit), append(rss, fmt.Sprintf("%.7g", rival.RSS)), append(figure.Series, series)
	}
	return page.Table{Title: "Coefficients of " + name, Rows: append(coefficientRows(p, r.Columns, fits), rss),
		Note: "Rivals are the best clearly different fits that were found. The absence of a close one is no guarantee."}, figure
}
