package schedule

import (
	"math"

	"github.com/ccvmin/ccvmin/framework/internal/pairing"
)

const (
	// stallRows is the rows of the sort in which Search.Stall counts.
	stallRows = 100
	// The heuristics are done when so many further rounds have come back to the best fit.
	enoughReturns = 8
	// With a clear winner, they are done after this share of Search.Stall.
	winnersShare = 0.1
	// A fit is better, or worse, if its residual differs by this factor.
	betterFactor, worseFactor = 1.01, 1.5
)

// A stall is how long the heuristics have gone without a better fit.
type stall struct {
	fit     *pairing.Candidate // the last that was better
	work    float64            // since then, in sorts
	returns int                // the rounds since then that ended near it
}

// note takes a merged round, and the best fit after it.
func (s *stall) note(outcome Outcome, best *pairing.Candidate) {
	isNear := func(fit *pairing.Candidate) bool { return !pairing.Apart(fit.Point, best.Point, math.Inf(1)) }
	found := outcome.RoundBest
	hasReturned := found != nil && found.Residual <= worseFactor*best.Residual && isNear(found)
	if s.fit == nil || betterFactor*best.Residual < s.fit.Residual {
		if s.fit == nil || !isNear(s.fit) || worseFactor*best.Residual < s.fit.Residual {
			s.returns = 0
		}
		s.fit, s.work = best, 0
	} else {
		s.work += float64(outcome.Work)
		if hasReturned {
			s.returns++
		}
	}
	if hasReturned && outcome.Conclusive {
		s.returns = max(s.returns, enoughReturns)
	}
}

func (s *Schedule) hasStalled() bool {
	allowed := float64(s.params.Search.Stall)
	if s.standing.HasClearWinner() {
		allowed *= winnersShare
	}
	return s.stall.returns >= enoughReturns || s.inStallUnits(s.stall.work) >= allowed
}

// roundUnlessStalled gives a round to the heuristic that has had the fewest for its share.
func (s *Schedule) roundUnlessStalled() (Order, bool) {
	const leastShare = 0.03 // so that one without a share gets rounds too
	if s.params.HasBounds || s.hasStalled() || s.standing.Cutoff() <= 0 {
		return Order{}, false
	}
	next, fewest := -1, math.Inf(1)
	for h, account := range s.rounds {
		had := float64(account.made) / max(s.params.Heuristics[h].Share, leastShare)
		if !account.exhausted && had < fewest {
			next, fewest = h, had
		}
	}
	if next < 0 {
		return Order{}, false
	}
	return s.round(next), true
}

// inStallUnits converts a number of sorts. A shorter sort is hardly quicker, for all that goes with it.
func (s *Schedule) inStallUnits(sorts float64) float64 {
	if s.params.Dense { // an entry of a matrix takes far longer than a row of a sort, and a call has its own cost
		const perEntry, least = 10, 40
		return sorts * max(perEntry*float64(s.params.Effort)/stallRows, least)
	}
	return sorts * float64(max(s.params.Effort, stallRows)) / stallRows
}

// Spent returns the work of the tree and the heuristics so far, in the unit of Search.Stall.
func (s *Schedule) Spent() float64 {
	sorts := fullNodeWork * float64(s.Nodes)
	for _, account := range s.rounds {
		sorts += float64(account.work)
	}
	return s.inStallUnits(sorts)
}
