package extremes

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework/contract"
)

// examine closes the path, leaves it to the homes, or lists its children.
func (s *sieve[F]) examine(homes contract.Homes) {
	if !s.isOpen(homes) {
		return
	}
	if !s.isLast() && !s.suitsBoxes() {
		s.ends.branch(&s.path)
		return
	}

	// Most lists that get this far fit by chance, and a few more picks close them sooner than boxes would.
	const listsAhead = 1000
	copy(s.homeLo, s.lo)
	copy(s.homeHi, s.hi)
	if !s.closesBelow(homes, s.opened+listsAhead) {
		homes.Add(s.homeLo, s.homeHi)
	}
}

// isOpen applies the filters and the homes to the path. It finds the box of any path that may become a home.
func (s *sieve[F]) isOpen(homes contract.Homes) bool {
	s.opened++
	beyond := s.depth - s.in.Rank
	var last *filter[F]
	for _, f := range s.filters {
		if beyond < f.shortest || beyond > f.longest {
			continue
		}
		if !s.narrow(f) || !s.ends.take(&s.path, f, last == nil) {
			return false
		}
		last = f
	}

	// In noisy data, where lists have many children, the homes grow until they hold even short ones.
	const manyChildren = 10
	if s.isLong() || s.isLast() || s.ends.count >= manyChildren {
		last.enclose(s.lo, s.hi)
		return !homes.Hold(s.lo, s.hi)
	}
	return true
}

// isLong reports whether the path confines the point enough for a home.
func (s *sieve[F]) isLong() bool {
	const shortestAtHome = 4
	return s.depth-s.in.Rank >= shortestAtHome
}

// isLast reports whether the open path can have no children.
func (s *sieve[F]) isLast() bool {
	return s.depth == s.margins.picks || !s.ends.hasChoice
}

// suitsBoxes reports whether further picks would mostly go through orders that
// the noise leaves open, and the path's box is hardly larger than the noise makes it.
func (s *sieve[F]) suitsBoxes() bool {
	const mostOrders, widestEdge = 20, 11 // the edge is in units of the residuals' norm
	return s.isLong() && s.levels[s.depth].orders > mostOrders &&
		floats.Distance(s.lo, s.hi, 2) < widestEdge*math.Sqrt(s.cutoff*float64(s.in.Rank))
}

// closesBelow looks ahead from the open path, and reports whether it closed all that lies below.
// It gives up once the call has opened so many lists. Either way, the path has no children afterwards.
func (s *sieve[F]) closesBelow(homes contract.Homes, mostOpened int64) bool {
	if s.isLast() {
		return false
	}
	l := &s.levels[s.depth]
	s.ends.branch(&s.path)
	children := l.children
	l.children = l.children[:0]
	for _, row := range children {
		if s.opened >= mostOpened {
			return false
		}
		s.enter(row, l.childRun)
		isClosed := !s.isOpen(homes) || s.closesBelow(homes, mostOpened)
		s.retreat()
		if !isClosed {
			return false
		}
	}
	return true
}

// narrow brings a filter up to the path, and reports whether any room is left.
func (s *sieve[F]) narrow(f *filter[F]) bool {
	s.passes++
	for f.known < s.depth {
		if !f.pair(&s.levels[f.known+1]) {
			return false
		}
	}
	steps, open := f.hold(s.levels[s.depth].limits, s.margins.steps)
	s.passes += int64(steps)
	return open
}
