package verdict

import (
	"slices"

	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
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
	// NearlyAsGood is the multiple of the best residual up to which a rival usually leaves the answer open.
	NearlyAsGood = 2
)

// A Pool holds the best fits that are clearly different from each other, the
// best first. Those after the first are its rivals.
type Pool []*pairing.Candidate

// With returns the pool after a fit was offered to it. The old one stays as it
// is, since checkpoints may share it.
func (p Pool) With(r *presolve.Reduction, fit pairing.Candidate) Pool {
	fit.Pairing, fit.Source = nil, ""
	near := func(other *pairing.Candidate) bool { return !r.Distinct(&fit, other) }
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
