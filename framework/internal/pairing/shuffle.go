package pairing

import (
	"context"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/framework/kernel"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// Shuffle is the paper's Model: each design row has exactly one response row of
// its block, and the objective is the RSS with any penalty for moved rows.
type Shuffle struct {
	Instance *contract.Instance
	means    means
	gram     gram
}

// NewShuffle takes an instance whose U and Y are set.
func NewShuffle(in *contract.Instance) Shuffle { return Shuffle{in, newMeans(in), newGram(in)} }

// First returns the rows as they were given.
func (s Shuffle) First() []int32 { return Identity(s.Instance.Rows) }

// Check implements Model.
func (s Shuffle) Check(pairing []int32) error { return s.Instance.CheckPairing(pairing) }

// Fit implements Model.
func (s Shuffle) Fit(pairing []int32, point []float64) float64 {
	s.Instance.Point(pairing, point)
	return s.Instance.Cost(point, pairing)
}

// Direct is true with one coordinate and no penalty: the residual 1 − z² is then least at an end of the root.
func (s Shuffle) Direct() bool { return s.Instance.Dim() <= 1 && s.Instance.MovePenalty == nil }

// Reach is 1.
func (s Shuffle) Reach() float64 { return 1 }

// Root returns the smallest box. Each end of a coordinate pairs a column of U with
// one of Y in order, or against it. If the context ends, the remaining ends stay at ±1.
func (s Shuffle) Root(ctx context.Context, found func(*Candidate)) *contract.Boxes {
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
	pairing := make([]int32, in.Rows)
	for j := 0; j < in.Rank && (ctx.Err() == nil || s.Direct()); j++ {
		u := s.sortColumn(in.U, in.Rank, j)
		for k, y := range responses {
			end := func(sign float64) float64 {
				extreme := s.pairInOrder(u, y, sign < 0, pairing)
				if in.Dim() <= mostEvaluated {
					found(Evaluate(s, in, slices.Clone(pairing), "root"))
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

func (s Shuffle) sortColumn(matrix []float64, width, j int) sortedColumn {
	values := numeric.Column(matrix, width, j)
	return sortedColumn{values, kernel.Order(values, s.Instance.BlockStart)}
}

// pairInOrder sets the pairing, and returns the product of the columns under it.
func (s Shuffle) pairInOrder(u, y sortedColumn, reversed bool, pairing []int32) (product float64) {
	for b, end := range s.Instance.BlockStart[1:] {
		first := s.Instance.BlockStart[b]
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

// Tighten shrinks each box to what no pairing changes of the responses: their means, their norm and their products.
func (s Shuffle) Tighten(boxes *contract.Children, cutoff float64, work *Workspace) {
	in := s.Instance
	if slab := s.means.slab(in, cutoff); in.Responses > 1 || !slab.holds(&boxes.Boxes) {
		boxlist.Keep(boxes, func(i int) bool {
			lo, hi := boxes.Box(i)
			return slab.confine(lo, hi) && s.gram.shrink(lo, hi, cutoff, in.Slack)
		})
	}
	work.shrinkAll(boxes, freeShell(cutoff, in.Slack))
}
