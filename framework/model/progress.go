package model

// Progress is the state of a run, for an observer.
type Progress struct {
	Seconds float64
	// Nodes counts the boxes that were bounded, and Open those that wait.
	Nodes int64
	Open  int
	// RSS is the best so far, with any penalties, and LowerBound what is proven so far.
	RSS, LowerBound float64
	// NodesLeft and SecondsLeft estimate the rest of the proof. They are 0
	// until there is an estimate, and fall when a better pairing turns up.
	NodesLeft, SecondsLeft float64
	// Averaged is as in the Result. It is final before the search begins.
	Averaged *Averaged
	// MostlyPaired says that the Result will have the warning WarnMostlyPaired.
	MostlyPaired bool
}
