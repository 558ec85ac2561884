package cli

import (
	"fmt"
	"slices"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/display"
)

// A namedFit is one of several estimates that are shown side by side.
type namedFit struct {
	name string
	fits []framework.Fit
}

// comparison returns a result's estimates, with the one to use first, and a text
// that tells them apart. It returns none if Fits is all there is to show.
func comparison(r *framework.Result) (estimates []namedFit, advice string) {
	const givenAndRepaired = `"As given" is least squares on the file, and "Repaired" on the pairing that was found.`
	switch {
	case r.Averaged != nil:
		estimates = []namedFit{{"Averaged", r.Averaged.Fits}, {"As given", r.AsGiven.Fits}, {"Repaired", r.Fits}}
		return estimates, "Use the averaged coefficients: they weigh every pairing by its probability. " +
			givenAndRepaired
	case r.AsGiven != nil:
		estimates = []namedFit{{"Repaired", r.Fits}, {"As given", r.AsGiven.Fits}}
		return estimates, givenAndRepaired +
			" Use the repaired coefficients or, better, the averaged ones of --mismatched."
	case r.Unpolished != nil:
		estimates = []namedFit{{"Own estimate", r.Unpolished.Fits}, {"Refit", r.Fits}}
		return estimates, "The first column is the method's own estimate. The refit is least squares after " +
			"re-pairing every row to suit that estimate. The RSS above, and --out, belong to the refit."
	}
	return nil, ""
}

// sideBySide has a column for each estimate of response k.
func sideBySide(p framework.Problem, columns []string, estimates []namedFit, k int) [][]string {
	var fits []framework.Fit
	for _, e := range estimates {
		fit := e.fits[k]
		fit.Response = e.name // which heads its column
		fits = append(fits, fit)
	}
	return coefficientRows(p, columns, fits)
}

func coefficientSummary(p framework.Problem, r *framework.Result) (text string) {
	estimates, advice := comparison(r)
	if estimates == nil {
		return coefficientTable(p, r.Columns, r.Fits)
	}
	for k, fit := range r.Fits {
		rows := sideBySide(p, r.Columns, estimates, k)
		if len(r.Fits) > 1 {
			rows[0][0] += " of " + fit.Response
		}
		text += display.Table(rows, 1) + "\n"
	}
	return text + display.Wrap(advice)
}

func coefficientTable(p framework.Problem, names []string, fits []framework.Fit) string {
	return display.Table(coefficientRows(p, names, fits), 1)
}

// coefficientRows has a column for each fit.
func coefficientRows(p framework.Problem, names []string, fits []framework.Fit) [][]string {
	rows := [][]string{{"Coefficient"}, {"(intercept)"}}
	for _, name := range names {
		rows = append(rows, []string{name})
	}
	spell := number
	if len(p.Polynomials) > 0 { // its terms cancel, so seven digits would not give the fit
		spell = func(x float64) string { return fmt.Sprintf("%.15g", x) }
	}
	for _, fit := range fits {
		rows[0] = append(rows[0], fit.Response)
		for j, x := range append([]float64{fit.Intercept}, fit.Coefficients...) {
			rows[j+1] = append(rows[j+1], spell(x))
		}
	}
	if !p.Intercept {
		return slices.Delete(rows, 1, 2)
	}
	return rows
}
