package search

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

func (s *state) makeRound(heuristic int) {
	account := &s.schedule.rounds[heuristic]
	t := s.newTask(roundTask)
	t.heuristic = heuristic
	t.round = account.made
	account.made++
}

// makeOpeningRound makes a round that is due before the tree, if there is one.
// The heuristics without a share are quick tries, and come first.
func (s *state) makeOpeningRound() bool {
	if s.params.criterion.HasBounds && s.cutoff() <= 0 { // the fit is exact
		return false
	}
	if s.params.stopsAtStall() && s.hasStalled() {
		return false
	}
	for _, hasShare := range []bool{false, true} {
		for h, account := range s.schedule.rounds {
			heuristic := s.params.heuristics[h]
			if hasShare == (heuristic.Share > 0) && account.made < heuristic.Rounds && !account.exhausted {
				s.makeRound(h)
				s.schedule.openingRounds++
				return true
			}
		}
	}
	return false
}

// makeRoundIfDue gives a heuristic its share of the whole tree as early as it
// can. A weak incumbent makes the tree look huge, so heuristics then get most
// of the work; so they do when a proof is out of reach.
func (s *state) makeRoundIfDue() bool {
	done := s.nodeWork() * float64(s.nodes)
	whole := done + s.nodeWork()*s.nodesLeft()
	if whole == done { // no forecast: most trees are many times their first part
		whole = heuristicLead * done
	}
	allShares := 0.0
	for h, account := range s.schedule.rounds {
		if !account.exhausted {
			allShares += s.params.heuristics[h].Share
		}
	}
	for h, account := range s.schedule.rounds {
		costUnknown := account.made > 0 && account.merged == 0
		if account.exhausted || costUnknown || s.params.heuristics[h].Share == 0 {
			continue
		}
		// The more often rounds come back to the best fit, the less likely is a better one.
		share := s.params.heuristics[h].Share / float64(1+s.schedule.stall.returns)
		due := min(share*whole, heuristicLead*done*s.params.heuristics[h].Share/allShares)
		perRound := float64(account.work) / float64(max(1, account.merged))
		if perRound*float64(account.made+1) < due {
			s.makeRound(h)
			return true
		}
	}
	return false
}

func (s *state) accountRound(t *task) {
	account := &s.schedule.rounds[t.heuristic]
	account.merged++
	s.schedule.stall.note(t, s.found.Best)
	account.work += t.work
	account.exhausted = account.exhausted || t.exhausted
	if !t.cutShort && t.round == account.whole {
		account.whole++
	}
	if t.round < s.params.heuristics[t.heuristic].Rounds {
		s.schedule.openingRounds--
	}
}
