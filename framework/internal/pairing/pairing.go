// Package pairing has the fits that the stages of a run hand to each other.
package pairing

import "math"

// Foreign is the residual of a pairing that belongs to another case of the problem. An
// assignment solver may find one, but its point need not lie in this case's root.
const Foreign = math.MaxFloat64

// A Candidate is a pairing with its point and residual. It never changes. Where
// only the point is of interest, the pairing is left out.
type Candidate struct {
	Pairing  []int32   `json:"pairing,omitempty"`
	Point    []float64 `json:"point"`
	Residual float64   `json:"residual"`
	// Penalty is the part of Residual that pays for moved rows.
	Penalty float64 `json:"penalty,omitempty"`
	// Source says who found it, as in model.Improvement.
	Source string `json:"source,omitempty"`
}

// IsForeign reports whether the pairing belongs to another case.
func (c *Candidate) IsForeign() bool { return c.Residual == Foreign }

// Better returns the candidate with the lower residual, or a if they tie. Either may be nil.
func Better(a, b *Candidate) *Candidate {
	if a == nil || b != nil && b.Residual < a.Residual {
		return b
	}
	return a
}

// Identity returns 0, 1, …, n−1.
func Identity(n int) []int32 {
	order := make([]int32, n)
	for i := range order {
		order[i] = int32(i)
	}
	return order
}
