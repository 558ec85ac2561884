package presolve

import (
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// Loosened returns a copy of a case that can fit pairings which leave rows out, once its Pairs is set.
// It has no root, so it serves no search. If the basis lacks the constant, it gets that as its last column.
func (r *Reduction) Loosened() *Reduction {
	loose, in := *r, *r.Instance
	loose.Instance = &in
	if in.ResponseStart == nil {
		in.ResponseStart = in.BlockStart
	}
	if !r.LacksConstant() {
		return &loose
	}
	root := math.Sqrt(float64(r.Rows))
	in.Rank++
	in.U = make([]float64, 0, r.Rows*in.Rank)
	for i := range r.Rows {
		in.U = append(append(in.U, r.U[i*r.Rank:][:r.Rank]...), 1/root)
	}
	in.Limits = slices.Clone(in.Limits)
	for j := range in.Limits {
		in.Limits[j].Normal = loose.Widened(in.Limits[j].Normal)
	}
	loose.Terms = append(slices.Clone(r.Terms), numeric.Divide(slices.Clone(r.constant), root))
	loose.keepsConstant = true
	return &loose
}

// Widened converts a vector of the case that this one was loosened from.
func (r *Reduction) Widened(vector []float64) []float64 {
	rank := len(vector) / r.Responses
	wide := make([]float64, r.Dim())
	for k := range r.Responses {
		copy(wide[k*r.Rank:], vector[k*rank:][:rank])
	}
	return wide
}
