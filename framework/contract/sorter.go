package contract

import (
	"fmt"

	"github.com/ccvmin/ccvmin/framework/kernel"
	"github.com/ccvmin/ccvmin/internal/base/quota"
)

// A Sorter solves the assignment problems of one response by sorting. It is a
// [kernel.Matcher] or, where rows are left out, a [kernel.PartialMatcher].
type Sorter interface {
	Match(w []float64, pairing []int32) (lower, cost float64)
	Bound(points, lower, cost []float64)
}

// mostCells keeps one run of the dynamic programme to about a second, and its memory to as many bytes.
const mostCells = 2.5e8

// NewSorter returns a Sorter for one thread, or says why sorting cannot serve the instance.
func (in *Instance) NewSorter(isa kernel.ISA) (Sorter, error) {
	if in.Responses > 1 {
		return nil, fmt.Errorf("sorting cannot pair %d responses at once", in.Responses)
	}
	for _, model := range in.Models() {
		if model.Grants()&Sortable == 0 {
			return nil, fmt.Errorf("sorting cannot serve %s", model.Describe())
		}
	}
	if in.Has(Complete) {
		return kernel.NewMatcher(isa, in.U, in.Y, in.BlockStart), nil
	}
	if cells := quota.NewPlan(in.BlockStart, in.ResponseStart, in.Pairs).Cells(); cells > mostCells {
		return nil, fmt.Errorf("choosing %d pairs from %d rows and %d responses by sorting takes %.1e steps "+
			"for each point, and the limit is %.1e", in.Pairs, in.Rows, in.ResponseRows(), cells, mostCells)
	}
	return kernel.NewPartialMatcher(isa, in.U, in.Y, in.BlockStart, in.ResponseStart, in.Pairs), nil
}
