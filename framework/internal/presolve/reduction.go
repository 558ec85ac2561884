package presolve

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/average"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/reach"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// A Reduction is an Instance with the way back to its Problem. It never changes.
type Reduction struct {
	*contract.Instance
	Problem *model.Problem
	// Model is the set of pairings to search.
	Model pairing.Model
	// Region holds the limits that presolve had to add for a root to be proven.
	Region []model.Limit
	// Average is set if the problem has Mismatched.
	Average *average.Estimate
	// Warnings are presolve's own.
	Warnings []model.Warning
	// Partial says that the time limit cut presolve short. U may then lack
	// columns, and Average may not have settled, so it gives a fit but no bound.
	Partial bool
	// Incomplete says that some of the problem's pairings are in none of its cases, so that nothing is proven.
	Incomplete bool
	// Legacy says that the search was begun by the first release.
	Legacy bool

	designRows, responseRows []int32 // the problem's row for each of the instance's

	selection selection  // of the problem's rows
	intervals []interval // the problem's limits and the Region
	added     []interval // the Region alone. A checkpoint does not store it, nor the next.
	// dependences are the ways in which the coefficients can change, and no prediction.
	dependences []slide

	scale    float64     // Y is the responses, less their means, over scale
	means    []float64   // zero unless the design spans the constant; medians if rows are left out
	tss      float64     // in the data's units
	terms    [][]float64 // column j of U as coefficients, the intercept last
	constant []float64   // the column of ones likewise, if the design spans it
	// keepsConstant says that U spans the constant too.
	keepsConstant bool
	// termSizes says how much cancels in each coefficient's terms. A checkpoint does not store it.
	termSizes []float64
	// drift bounds how far U is from the design's span beyond Slack. Only a
	// legacy reduction has any.
	drift float64
}

// Trivial reports whether every pairing fits equally well.
func (r *Reduction) Trivial() bool { return r.Dim() == 0 || r.scale == 0 }

// Centred reports whether the design spans the constant.
func (r *Reduction) Centred() bool { return r.constant != nil }

// LacksConstant reports whether the design spans the constant and U does not.
func (r *Reduction) LacksConstant() bool { return r.Centred() && !r.keepsConstant }

// Evaluate makes a candidate, which keeps the pairing.
func (r *Reduction) Evaluate(rows []int32, source string) *pairing.Candidate {
	return pairing.Evaluate(r.Model, r.Instance, rows, source)
}

// TSS is the responses' sum of squares, about their means if Centred.
func (r *Reduction) TSS() float64 { return r.tss }

// PairedTSS is TSS over the responses that a pairing uses. One that is left
// out, however large, says nothing of how close a fit is.
func (r *Reduction) PairedTSS(rows []int32) float64 {
	if r.Pairs == 0 {
		return r.tss
	}
	share := 0.0
	for k := range r.Responses {
		var paired []float64
		for _, j := range rows {
			if j != contract.Unpaired {
				paired = append(paired, r.Y[int(j)*r.Responses+k])
			}
		}
		share += numeric.TotalSquares(paired, r.Centred())
	}
	if share == 0 { // they give no scale
		return r.tss
	}
	return min(r.RSS(share), r.tss)
}

// PairsMade is the number of pairs in a pairing.
func (r *Reduction) PairsMade() int { return cmp.Or(r.Pairs, r.Rows) }

// Freedom is the pairs less the coefficients that are fitted to each response.
func (r *Reduction) Freedom() int {
	if r.LacksConstant() {
		return r.PairsMade() - r.Rank - 1
	}
	return r.PairsMade() - r.Rank
}

// NoiseFreedom is the degrees of freedom that the noise may leave in the RSS of the true pairing.
// A limit may keep its coefficient from taking any.
func (r *Reduction) NoiseFreedom() int {
	freedom := r.Freedom() * r.Responses
	for k := range r.Responses {
		freedom += len(r.slabsOf(k, 1))
	}
	return freedom
}

// PointError covers the rounding of a pairing's computed point and of the root of its residual.
func (r *Reduction) PointError() float64 {
	return (4*r.Slack + float64(r.Rows)*2*numeric.Unit) * r.Model.Reach()
}

// RSS converts a residual to the units of the data.
func (r *Reduction) RSS(residual float64) float64 { return residual * r.scale * r.scale }

// Residual is the inverse of RSS, rounded down, so that it keeps a lower bound one.
func (r *Reduction) Residual(rss float64) float64 {
	if rss == 0 {
		return 0
	}
	return rss / r.scale / r.scale * (1 - 8*numeric.Unit)
}

// Score returns a candidate's RSS and, if the problem is Penalised, its objective.
func (r *Reduction) Score(c *pairing.Candidate) (rss float64, objective *float64) {
	if !r.Problem.Penalised() {
		return r.RSS(c.Residual), nil
	}
	return r.RSS(max(0, c.Residual-c.Penalty)), new(r.RSS(c.Residual))
}

// Improvement returns the entry of a trace for a candidate that was found after so long.
func (r *Reduction) Improvement(c *pairing.Candidate, seconds float64, nodes int64) model.Improvement {
	rss, objective := r.Score(c)
	return model.Improvement{Seconds: seconds, Nodes: nodes, RSS: rss, Objective: objective, Source: c.Source}
}

// BoundRSS converts a lower bound on residuals to the units of the data.
func (r *Reduction) BoundRSS(residual float64) float64 {
	if r.drift > 0 {
		residual = numeric.ShrinkSquare(residual, 0, r.drift)
	}
	return r.RSS(residual)
}

// ColumnNames returns the names of the design's columns.
func (r *Reduction) ColumnNames() []string { return names(r.Problem.Design, designPrefix) }

// ResponseNames returns the names of the responses.
func (r *Reduction) ResponseNames() []string { return names(r.Problem.Responses, responsePrefix) }

// Gradient returns how a coefficient of a response changes with the point. The
// intercept is the coefficient after the last column's.
func (r *Reduction) Gradient(response, coefficient int) []float64 {
	gradient := make([]float64, r.Dim())
	for j, term := range r.terms {
		gradient[response*r.Rank+j] = r.scale * term[coefficient]
	}
	return gradient
}

// Fits returns the coefficients of a point.
func (r *Reduction) Fits(point []float64) []model.Fit {
	n := len(r.Problem.Design)
	fits := make([]model.Fit, r.Responses)
	for k, name := range r.ResponseNames() {
		x := make([]float64, n+1)
		for j, term := range r.terms {
			numeric.AddScaled(x, r.scale*point[k*r.Rank+j], term)
		}
		if r.Centred() {
			numeric.AddScaled(x, r.means[k], r.constant)
		}
		r.keepToLimits(k, x)
		fits[k] = model.Fit{Response: name, Coefficients: x[:n]}
		if r.Problem.Intercept {
			fits[k].Intercept = x[n]
		}
	}
	return fits
}

// Fitted returns a point's predictions of each response, by the problem's rows.
func (r *Reduction) Fitted(point []float64) [][]float64 {
	fitted := make([][]float64, r.Responses)
	for k, fit := range r.Fits(point) {
		if r.Rows < r.Problem.Rows() { // the rows that no response can pair with have only the coefficients
			fitted[k] = r.Problem.Fitted(fit)
		} else {
			fitted[k] = make([]float64, r.Rows)
		}
		for i, row := range r.designRows {
			fitted[k][row] = r.means[k] + r.scale*numeric.Dot(point[k*r.Rank:][:r.Rank], r.U[i*r.Rank:])
		}
	}
	return fitted
}

// Direction returns a point that has the same best pairing as the coefficients.
func (r *Reduction) Direction(fits []model.Fit) ([]float64, error) {
	if len(fits) != r.Responses {
		return nil, fmt.Errorf("got coefficients for %d responses, but there are %d", len(fits), r.Responses)
	}
	w := make([]float64, r.Dim())
	for k, fit := range fits {
		if len(fit.Coefficients) != len(r.Problem.Design) {
			return nil, fmt.Errorf("got %d coefficients for %d design columns",
				len(fit.Coefficients), len(r.Problem.Design))
		}
		fitted := r.Problem.Fitted(fit)
		if !r.scaleFree() && r.scale > 0 {
			floats.AddConst(-r.means[k], fitted)
			divide(fitted, r.scale)
		}
		for i, row := range r.designRows {
			numeric.AddScaled(w[k*r.Rank:][:r.Rank], fitted[row], r.U[i*r.Rank:])
		}
	}
	if !numeric.Finite(w...) {
		return nil, fmt.Errorf("the coefficients, or their predictions, are not finite")
	}
	// So far out, a factor changes little.
	if r.scaleFree() || !(numeric.Norm(w) < reach.Farthest) {
		numeric.ScaleToUnit(w)
	}
	return w, nil
}

// scaleFree reports whether a positive factor changes no point's best pairing, as under the full shuffle.
func (r *Reduction) scaleFree() bool { return r.Pairs == 0 && r.MovePenalty == nil }

// WithOnePairFewer returns the instance of a full shuffle with one pair left
// out. It serves to fit pairings, and has no root for a search.
func (r *Reduction) WithOnePairFewer() *contract.Instance {
	in := *r.Instance
	in.Pairs = r.Rows - 1
	in.ResponseStart = r.BlockStart
	if r.Centred() {
		in.Rank++
		in.U = make([]float64, 0, r.Rows*in.Rank)
		for u := range slices.Chunk(r.U, r.Rank) {
			in.U = append(append(in.U, u...), 1/math.Sqrt(float64(r.Rows)))
		}
	}
	return &in
}
