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
}

// NewShuffle takes an instance whose U and Y are set.
func NewShuffle(in *contract.Instance) Shuffle { return Shuffle{in, newMeans(in)} }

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

// Root returns the smallest box. Each end of each coordinate is one sort. If
// the context ends, the remaining ends stay at ±1.
func (s Shuffle) Root(ctx context.Context, found func(*Candidate)) *contract.Boxes {
	in := s.Instance
	// A coordinate is a sum of Rows products of two unit vectors.
	margin := 2*in.Slack + float64(in.Rows+2)*numeric.Unit
	root := &contract.Boxes{Dim: in.Dim()}
	root.Add(slices.Repeat([]float64{-1}, in.Dim()), slices.Repeat([]float64{1}, in.Dim()))
	lo, hi := root.Box(0)
	for k := range in.Responses {
		sorter := kernel.NewMatcher(kernel.Go, in.U, numeric.Column(in.Y, in.Responses, k), in.BlockStart)
		end := func(j int, sign float64) float64 {
			direction := make([]float64, in.Rank)
			direction[j] = sign
			pairing := make([]int32, in.Rows)
			sorter.Match(direction, pairing)
			extreme := Evaluate(s, in, pairing, "root")
			found(extreme)
			return min(max(extreme.Point[k*in.Rank+j]+sign*margin, -1), 1)
		}
		for j := 0; j < in.Rank && (ctx.Err() == nil || s.Direct()); j++ {
			lo[k*in.Rank+j] = end(j, -1)
			hi[k*in.Rank+j] = end(j, 1)
		}
	}
	return root
}

// Tighten shrinks each box to the means' slabs and the shell.
func (s Shuffle) Tighten(boxes *contract.Children, cutoff float64) {
	shell := freeShell(cutoff, s.Instance.Slack)
	slab := s.means.slab(s.Instance, cutoff)
	boxlist.Keep(boxes, func(i int) bool {
		lo, hi := boxes.Box(i)
		return slab.confine(lo, hi) && shell.shrink(lo, hi)
	})
}
