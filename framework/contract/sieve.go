package contract

import "context"

// A Sieve proves by branching on pairs, where the tree branches on boxes. It closes the
// lists that hold no pairing below the cutoff, and leaves the surroundings of good fits to the tree.
//
// Its promise is this. Take any pairing below the cutoff that one of the given lists holds. Either
// its point is in the Homes afterwards, or a list that is left holds it. The sieve may first
// exchange the responses of two rows of a block that have the same entries in U. A
// certificate is only as good as that promise.
//
// Sieves are compiled in, and get only problems with one response under the full shuffle.
type Sieve interface {
	Sift(ctx context.Context, sifting *Sifting) error
}

// A Pick says that a design row has one of a run of responses, from rank First to rank Last.
// The ranks of a block begin at its BlockStart, and rise with the response and then with its row.
type Pick struct{ Row, First, Last int32 }

// A List stands for the pairings that agree with all its picks. The empty one stands for every pairing.
// The picks of a run are in rising order of rows, and no row that they pass over has a response of that run.
// A List is shared, so it must not be changed once it is made.
type List []Pick

// A Sifting is one call's work for a Sieve.
type Sifting struct {
	// Lists holds those to work on, the last first. On return it holds those that are still open,
	// also if the context has ended. A list that was examined gives way to longer ones, or is closed.
	Lists []List
	// Cutoff is the residual that a pairing must beat to matter.
	Cutoff float64
	// Budget is the most lists to examine.
	Budget int64
	Homes  Homes

	// Examined receives the number of lists that were examined. Those of a look ahead, which
	// could not be left open, need count only in Work.
	Examined int64
	// Work receives what those took, as a number of sorts of all rows, apart from getting to the given lists.
	// The search goes by it to choose between the sieve and the boxes.
	Work float64
}

// Homes are the places that the tree will search once the sieve is done.
type Homes interface {
	// Hold reports whether they cover a box already.
	Hold(lo, hi []float64) bool
	// Add makes them cover a box. The search also tries its centre.
	Add(lo, hi []float64)
}
