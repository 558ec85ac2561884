package pairs

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/model"
)

// A Survey holds the fit with the least RSS that is known for each of some numbers of pairs. The zero value is empty.
type Survey struct {
	entries map[int]Entry
}

// An Entry is a number of pairs with its fit. A checkpoint does not keep the Fits.
type Entry struct {
	model.PairCount
	Fits []model.Fit
}

// NewSurvey returns one that knows some counts.
func NewSurvey(counts []model.PairCount) *Survey {
	s := new(Survey)
	for _, count := range counts {
		s.offer(Entry{PairCount: count})
	}
	return s
}

// offer keeps an entry if it fits better, or as well and is proven. Only rounding lets another beat a proof.
func (s *Survey) offer(e Entry) {
	old, known := s.entries[e.Pairs]
	if known && e.Status != model.StatusOptimal && (old.Status == model.StatusOptimal || old.RSS <= e.RSS) {
		return
	}
	s.put(e)
}

func (s *Survey) put(e Entry) {
	if s.entries == nil {
		s.entries = map[int]Entry{}
	}
	s.entries[e.Pairs] = e
}

// At returns the entry for a number of pairs, which is empty if there is none.
func (s *Survey) At(pairs int) Entry { return s.entries[pairs] }

// Best returns the entry with the highest rank, and then the most pairs. An empty survey gives 0 pairs.
func (s *Survey) Best() Entry {
	best := Entry{PairCount: model.PairCount{Evidence: math.Inf(-1)}}
	for _, e := range s.entries {
		if cmp.Or(byRank(e.PairCount, best.PairCount), e.Pairs-best.Pairs) > 0 {
			best = e
		}
	}
	return best
}

// byRank compares counts by their evidence or, where that is negative, by its share for each pair.
// Otherwise a few pairs that fit by chance would beat a true fit whose noise hides its evidence.
func byRank(a, b model.PairCount) int {
	rank := func(c model.PairCount) float64 { return max(c.Evidence, c.Evidence/float64(max(c.Pairs, 1))) }
	return cmp.Compare(rank(a), rank(b))
}

// Counts lists the entries, by rising number of pairs.
func (s *Survey) Counts() (counts []model.PairCount) {
	for _, pairs := range slices.Sorted(maps.Keys(s.entries)) {
		counts = append(counts, s.entries[pairs].PairCount)
	}
	return counts
}

// Take adds what a search has found in a case: its best fit, and what becomes of that and
// of some other points with other numbers of pairs.
func (s *Survey) Take(
	r *presolve.Reduction, best *pairing.Candidate, others []*pairing.Candidate, status model.Status,
) {
	p := newProfiler(r)
	s.offer(p.entryOf(best, status))
	p.settle(s, best)
	for _, other := range others {
		if p.capacity <= fewPairs && !slices.Equal(other.Point, best.Point) {
			p.settle(s, other)
		}
	}
}
