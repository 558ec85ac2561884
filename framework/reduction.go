package framework

import (
	"fmt"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// A reduction is an Instance with the way back to its Problem.
type reduction struct {
	*Instance
	problem                  *Problem
	designRows, responseRows []int32 // the problem's row for each of the instance's

	scale    float64     // Y is the responses, less their means, over scale
	means    []float64   // zero unless the constant direction was removed
	terms    [][]float64 // column j of U as coefficients, the intercept last
	constant []float64   // the column of ones likewise, if it was removed
	warnings []Warning

	// partial says that the time limit cut presolve short. U may then lack
	// columns, so it gives a fit but no bound.
	partial bool
	// drift bounds how far U is from the design's span beyond Slack. Only a
	// checkpoint of the first release has any.
	drift float64
	// legacy says that the search was begun by that release.
	legacy bool
}

// tss is the responses' sum of squares, about their means if the design spans the constant.
func (r *reduction) tss() float64 { return r.rss(1) }

// rss converts a residual to the units of the data.
func (r *reduction) rss(residual float64) float64 { return residual * r.scale * r.scale }

// fits returns the coefficients of a point.
func (r *reduction) fits(point []float64) []Fit {
	n := len(r.problem.Design)
	fits := make([]Fit, r.Responses)
	for k, name := range names(r.problem.Responses, "y") {
		x := make([]float64, n+1)
		for j, term := range r.terms {
			numeric.AddScaled(x, r.scale*point[k*r.Rank+j], term)
		}
		if r.constant != nil {
			numeric.AddScaled(x, r.means[k], r.constant)
		}
		fits[k] = Fit{Response: name, Coefficients: x[:n]}
		if r.problem.Intercept {
			fits[k].Intercept = x[n]
		}
	}
	return fits
}

// point returns a point that has the same best pairing as the coefficients.
func (r *reduction) point(fits []Fit) ([]float64, error) {
	if len(fits) != r.Responses {
		return nil, fmt.Errorf("got coefficients for %d responses, but there are %d", len(fits), r.Responses)
	}
	w := make([]float64, r.Dim())
	for k, fit := range fits {
		if len(fit.Coefficients) != len(r.problem.Design) {
			return nil, fmt.Errorf("got %d coefficients for %d design columns", len(fit.Coefficients), len(r.problem.Design))
		}
		fitted := r.problem.Fitted(fit)
		for i, row := range r.designRows {
			numeric.AddScaled(w[k*r.Rank:][:r.Rank], fitted[row], r.U[i*r.Rank:])
		}
	}
	if !numeric.Finite(w...) {
		return nil, fmt.Errorf("the coefficients, or their predictions, are not finite")
	}
	scaleToUnit(w) // a positive factor changes no best pairing
	return w, nil
}

// assignment converts a pairing to the problem's row numbers.
func (r *reduction) assignment(pairing []int32) []int {
	assignment := make([]int, r.Rows)
	for i, j := range pairing {
		assignment[r.designRows[i]] = int(r.responseRows[j])
	}
	return assignment
}

// pairing is the inverse of assignment, for input that may be wrong.
func (r *reduction) pairing(assignment []int) ([]int32, error) {
	if len(assignment) != r.Rows {
		return nil, fmt.Errorf("the assignment has %d entries for %d rows", len(assignment), r.Rows)
	}
	position := make([]int32, r.Rows)
	for j, row := range r.responseRows {
		position[row] = int32(j)
	}
	pairing := make([]int32, r.Rows)
	for i, row := range r.designRows {
		j := assignment[row]
		if j < 0 || j >= r.Rows {
			return nil, fmt.Errorf("the assignment gives row %d the response %d, outside 0..%d", row, j, r.Rows-1)
		}
		pairing[i] = position[j]
	}
	if r.CheckPairing(pairing) != nil {
		return nil, fmt.Errorf("the assignment uses a response row twice, or pairs rows of different blocks")
	}
	return pairing, nil
}
