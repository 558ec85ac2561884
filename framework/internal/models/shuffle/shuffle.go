// Package shuffle is the paper's model: each design row has one response of its block.
// Every problem has its facet, which acts as far as the other models allow.
package shuffle

import (
	"context"
	"encoding/json"
	"slices"
	"sync"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/kernel"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

type facet struct {
	presolve.Base
	// These take a pass over the data, so the first thread works them out for all.
	invariants func() (Means, gram)
}

// New returns the model's facet of a case.
func New(r *presolve.Reduction) presolve.Facet {
	invariants := sync.OnceValues(func() (Means, gram) { return NewMeans(r.Instance), newGram(r.Instance) })
	return facet{presolve.Base{Reduction: r}, invariants}
}

func (facet) Applies() bool                 { return true }
func (facet) Grants() contract.Property     { return presolve.Everything }
func (facet) AllowsRanges(float64) error    { return nil }
func (facet) FirstFormat() int              { return 1 }
func (facet) Store() json.RawMessage        { return nil }
func (facet) Restore(json.RawMessage) error { return nil }

// holds reports whether each pairing's point is the projection of all responses, which have norm 1.
func (s facet) holds() bool { return s.Has(contract.Projected | presolve.KeepsMoments) }

func (s facet) Radius() float64 {
	if s.holds() {
		return 1
	}
	return 0
}

// Root returns the smallest box. Each end of a coordinate pairs a column of U with
// one of Y in order, or against it. If the context ends, the remaining ends stay at ±1.
func (s facet) Root(ctx context.Context, found func(*pairing.Candidate)) *contract.Boxes {
	// With more coordinates those pairings are poor, and slow to evaluate.
	const mostEvaluated = 64
	in := s.Instance
	// A coordinate is a sum of Rows products of two unit vectors.
	margin := 2*in.Slack + float64(in.Rows+2)*numeric.Unit
	root := &contract.Boxes{Dim: in.Dim()}
	root.Add(slices.Repeat([]float64{-1}, in.Dim()), slices.Repeat([]float64{1}, in.Dim()))
	lo, hi := root.Box(0)
	var responses []sortedColumn
	for k := range in.Responses {
		responses = append(responses, s.sortColumn(in.Y, in.Responses, k))
	}
	rows := make([]int32, in.Rows)
	for j := 0; j < in.Rank && (ctx.Err() == nil || s.Direct()); j++ {
		u := s.sortColumn(in.U, in.Rank, j)
		for k, y := range responses {
			end := func(sign float64) float64 {
				extreme := s.pairInOrder(u, y, sign < 0, rows)
				if in.Dim() <= mostEvaluated {
					found(s.Evaluate(slices.Clone(rows), "root"))
				}
				return min(max(extreme+sign*margin, -1), 1)
			}
			lo[k*in.Rank+j] = end(-1)
			hi[k*in.Rank+j] = end(1)
		}
	}
	return root
}

// A sortedColumn has a column's values, and its rows by rising value within each block.
type sortedColumn struct {
	values []float64
	rows   []int32
}

func (s facet) sortColumn(matrix []float64, width, j int) sortedColumn {
	values := numeric.Column(matrix, width, j)
	return sortedColumn{values, kernel.Order(values, s.BlockStart)}
}

// pairInOrder sets the pairing, and returns the product of the columns under it.
func (s facet) pairInOrder(u, y sortedColumn, reversed bool, pairing []int32) (product float64) {
	for b, end := range s.BlockStart[1:] {
		first := s.BlockStart[b]
		for place := first; place < end; place++ {
			row, response := u.rows[place], y.rows[place]
			if reversed {
				row = u.rows[first+end-1-place]
			}
			pairing[row] = response
			product += u.values[row] * y.values[response]
		}
	}
	return product
}

// ForThread shrinks each box to what no pairing changes of the responses: their means, their norm and their products.
func (s facet) ForThread(isa kernel.ISA) presolve.Thread {
	if !s.holds() {
		return presolve.Thread{}
	}
	in, work := s.Instance, newWorkspace(isa)
	means, gram := s.invariants()
	return presolve.Thread{Tighten: func(boxes *contract.Children, cutoff float64) {
		if slab := means.Slab(in, cutoff); in.Responses > 1 || !slab.holds(&boxes.Boxes) {
			boxlist.Keep(boxes, func(i int) bool {
				lo, hi := boxes.Box(i)
				return slab.Confine(lo, hi) && gram.shrink(lo, hi, cutoff, in.Slack)
			})
		}
		work.shrinkAll(boxes, FreeShell(cutoff, in.Slack))
	}}
}
