package verdict

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// Findings are the fits that a search has found.
type Findings struct {
	// Best is the incumbent.
	Best *pairing.Candidate `json:"best"`
	// Proposal is the point that cost least as a heuristic proposed it. It has
	// no pairing, and is kept only if heuristics run alone, for their opening rounds.
	Proposal *pairing.Candidate `json:"proposal"`
	Pool     Pool               `json:"pool"`
}

const (
	poolSize = 5
	// Two fits are clearly different if their predictions differ by this share of their size.
	distinctShare = 0.3
)

// A Pool holds the best fits that are clearly different from each other, the
// best first. Those after the first are its rivals.
type Pool []*pairing.Candidate

// With returns the pool after a fit was offered to it. The old one stays as it
// is, since checkpoints may share it.
func (p Pool) With(fit pairing.Candidate) Pool {
	fit.Pairing, fit.Source = nil, ""
	near := func(other *pairing.Candidate) bool { return !Distinct(fit.Point, other.Point) }
	better := 0
	for better < len(p) && p[better].Residual <= fit.Residual {
		better++
	}
	if slices.ContainsFunc(p[:better], near) {
		return p
	}
	worse := slices.DeleteFunc(slices.Clone(p[better:]), near)
	joined := slices.Concat(p[:better], Pool{&fit}, worse)
	return joined[:min(len(joined), poolSize)]
}

// Distinct reports whether two points are clearly different fits.
func Distinct(a, b []float64) bool { return separation(a, b) > distinctShare }

// separation is the distance between two fits' predictions, relative to their size.
func separation(a, b []float64) float64 {
	const leastSquare = 1e-24 // two fits of zero are alike
	return floats.Distance(a, b, 2) / math.Sqrt(max(numeric.Dot(a, a), numeric.Dot(b, b), leastSquare))
}
