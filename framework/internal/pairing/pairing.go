// Package pairing says what a pairing is, what it costs and where its point can
// lie. The search knows this only through [Model], so another kind of pairing is
// another implementation, and not another search.
package pairing

import (
	"context"
	"math"

	"github.com/ccvmin/ccvmin/framework/contract"
)

// Foreign is the residual of a pairing that belongs to another case of the problem. An
// assignment solver may find one, but its point need not lie in this case's root.
const Foreign = math.MaxFloat64

// A Model is a set of pairings with their objective. All threads share it.
type Model interface {
	// First returns some pairing, to start from.
	First() []int32
	// Check returns an error unless a pairing is one of the model's.
	Check(pairing []int32) error
	// Fit sets point to the pairing's point, and returns its residual, which may be Foreign.
	Fit(pairing []int32, point []float64) float64
	// Root returns a box that holds the point of every pairing, and passes on
	// the pairings that it meets. If the context ends, the box may be larger.
	Root(ctx context.Context, found func(*Candidate)) *contract.Boxes
	// Direct reports whether the best pairing is among those that Root meets.
	Direct() bool
	// Reach bounds the norm of every pairing's point, and is at least 1.
	Reach() float64
	// Tighten shrinks each box to where a pairing below the cutoff can have its
	// point, and removes the boxes that have no such place.
	Tighten(boxes *contract.Children, cutoff float64, work *Workspace)
}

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

// Evaluate makes a candidate, which keeps the pairing.
func Evaluate(model Model, in *contract.Instance, pairing []int32, source string) *Candidate {
	point := make([]float64, in.Dim())
	residual := model.Fit(pairing, point)
	return &Candidate{Pairing: pairing, Point: point, Residual: residual, Penalty: in.Penalty(pairing), Source: source}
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
