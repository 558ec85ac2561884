package schedule

import "math"

// A Way is how a proof begins: with the root box, or with the sieve's empty list.
// Either covers every pairing, so a search may drop all that is open and begin again.
type Way int

// The ways.
const (
	ByBoxes Way = iota
	BySieve
	Ways // their number
)

// A Policy says when a search takes the sieve.
type Policy int

// The policies.
const (
	KeepWay   Policy = iota // as without a sieve, or in a part, whose share is in terms of one way
	IfCheaper               // samples decide
	Always
)

// A Size is some amount of search, in nodes of both kinds.
type Size struct {
	Boxes, Lists float64
	ListWork     float64 // in sorts
}

// Nodes counts both kinds.
func (s Size) Nodes() float64 { return s.Boxes + s.Lists }

// Work is in sorts, given those of a box.
func (s Size) Work(nodeWork float64) float64 { return s.Boxes*nodeWork + s.ListWork }

// Plus adds a multiple of another size.
func (s Size) Plus(factor float64, other Size) Size {
	return Size{s.Boxes + factor*other.Boxes, s.Lists + factor*other.Lists, s.ListWork + factor*other.ListWork}
}

// A course is the way that a search is on.
type course struct {
	way      Way
	residual float64 // of the incumbent when it began
	// The work before sunkFrom was on another way, or with a far worse incumbent than sunkResidual.
	// That is 0 until the tree begins.
	sunkFrom, sunkResidual float64

	// If turning is set, the search begins again by the next way, once the tree's tasks are in.
	turning bool
	next    Way
	size    Size // its forecast
}

// challengers says which ways are worth sizing from their beginning.
func (s *Schedule) challengers() (ways [Ways]bool) {
	if s.params.Policy == KeepWay {
		return ways
	}
	ways[ByBoxes] = s.course.way == BySieve && s.params.Policy == IfCheaper
	// Homes never shrink, so those of a far worse incumbent may cost more than sifting again.
	ways[BySieve] = s.course.way == ByBoxes || s.standing.ToBeat() < staleResidual*s.course.residual
	return ways
}

// Doubted returns the work of a sample's challenger, as it must be feared to be. Small samples of
// lists are often far too low, since they die out before the deepest levels.
func (o Order) Doubted(size Size) float64 {
	const margin, listDoubt = 1.4, 8
	size.ListWork *= 1 + listDoubt/math.Sqrt(float64(o.SampleSize))
	return margin * size.Work(o.NodeWork)
}

// weighWays turns to a challenger that is clearly cheaper than going on. The work that would be
// thrown away counts against it, so that one wild sample does not undo a proof that is nearly done.
func (s *Schedule) weighWays(order Order, outcome Outcome) {
	c := &s.course
	if outcome.ToBeat < staleResidual*c.sunkResidual {
		c.sunkFrom, c.sunkResidual = s.TreeWork(), outcome.ToBeat
	}
	toBeat := outcome.Rest.Work(order.NodeWork) - (s.TreeWork() - c.sunkFrom)
	for way, size := range outcome.Fresh {
		if work := order.Doubted(size); order.Challengers[way] && work < toBeat && !outcome.CutShort {
			c.turning, c.next, c.size, toBeat = true, Way(way), size, work
		}
	}
}

// Turn reports whether the caller must now drop all that is open, and begin again by some way.
func (s *Schedule) Turn(anyOpen bool) (way Way, now bool) {
	c := s.course
	if s.params.Policy == Always && c.way == ByBoxes {
		c.turning, c.next = true, BySieve
	}
	if !c.turning || s.treeTasks > 0 || s.forecast.pending || s.Finished {
		return c.way, false
	}
	if s.course.turning = false; !anyOpen {
		return c.way, false
	}
	best := s.standing.ToBeat()
	s.course = course{way: c.next, residual: best, sunkFrom: s.TreeWork(), sunkResidual: best}
	s.forecast.set(s.Nodes, c.size, s.NodeWork(), s.forecast.residual)
	return c.next, true
}

// TreeWork is that of the nodes so far, in sorts.
func (s *Schedule) TreeWork() float64 { return s.NodeWork()*float64(s.Nodes-s.Sifted) + s.siftWork }
