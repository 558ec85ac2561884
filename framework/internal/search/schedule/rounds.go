package schedule

import (
	"cmp"
	"math"
	"slices"
)

// heuristicLead caps the heuristics' work at this multiple of the tree's.
const heuristicLead = 9

// A roundAccount is how far one heuristic has come. A round is a call in which
// it chooses its own starts.
type roundAccount struct {
	made, merged int64
	whole        int64 // the rounds before the first that was cut short
	work         int64 // of the merged rounds, in sorts
	exhausted    bool  // further rounds would find nothing new
}

func (s *Schedule) round(heuristic int) Order {
	s.rounds[heuristic].made++
	return Order{Kind: Round, Heuristic: heuristic, Round: s.rounds[heuristic].made - 1}
}

// openingRound returns a round that is due before the tree, if there is one.
func (s *Schedule) openingRound() (Order, bool) {
	if isExact := s.params.HasBounds && s.standing.Cutoff() <= 0; isExact {
		return Order{}, false
	}
	for _, h := range s.openingOrder {
		account, heuristic := s.rounds[h], s.params.Heuristics[h]
		// Where a pairing is costly, the others wait for a single quick try, since that may be conclusive.
		const costly = 100_000
		if heuristic.Rounds == 1 && heuristic.Share == 0 && account.merged < account.made && s.params.Effort >= costly {
			return Order{}, false
		}
		if account.made < heuristic.Rounds && !account.exhausted {
			s.openingRounds++
			return s.round(h), true
		}
	}
	return Order{}, false
}

// inOpeningOrder lists the heuristics. Those without a share are quick tries, and come first, the shortest ahead.
func inOpeningOrder(heuristics []Heuristic) (order []int) {
	for h := range heuristics {
		order = append(order, h)
	}
	rank := func(h int) int64 {
		if heuristics[h].Share > 0 {
			return math.MaxInt64
		}
		return heuristics[h].Rounds
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(rank(a), rank(b)) })
	return order
}

// roundIfDue gives a heuristic its share of the whole tree as early as it
// can. A weak incumbent makes the tree look huge, so heuristics then get most
// of the work; so they do when a proof is out of reach.
func (s *Schedule) roundIfDue() (Order, bool) {
	done := s.TreeWork()
	whole := done + s.WorkLeft()
	if whole == done { // no forecast: most trees are many times their first part
		whole = heuristicLead * done
	}
	allShares := 0.0
	for h, account := range s.rounds {
		if !account.exhausted {
			allShares += s.params.Heuristics[h].Share
		}
	}
	for h, account := range s.rounds {
		costUnknown := account.made > 0 && account.merged == 0
		if account.exhausted || costUnknown || s.params.Heuristics[h].Share == 0 {
			continue
		}
		// The more often rounds come back to the best fit, the less likely is a better one.
		share := s.params.Heuristics[h].Share / float64(1+s.stall.returns)
		due := min(share*whole, heuristicLead*done*s.params.Heuristics[h].Share/allShares)
		perRound := float64(account.work) / float64(max(1, account.merged))
		if perRound*float64(account.made+1) < due {
			return s.round(h), true
		}
	}
	return Order{}, false
}

func (s *Schedule) accountRound(order Order, outcome Outcome) {
	account := &s.rounds[order.Heuristic]
	account.merged++
	s.stall.note(outcome, s.standing.Incumbent())
	account.work += outcome.Work
	account.exhausted = account.exhausted || outcome.Exhausted
	if !outcome.CutShort && order.Round == account.whole {
		account.whole++
	}
	if order.Round < s.params.Heuristics[order.Heuristic].Rounds {
		s.openingRounds--
	}
}
