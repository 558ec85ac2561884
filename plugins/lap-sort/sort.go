// Package sort solves assignment problems with one response by sorting, which
// is exact because their cost has rank one. Where rows are left out, a dynamic
// programme chooses them from the sorted lists.
package sort

import (
	"context"
	"fmt"

	"github.com/ccvmin/ccvmin/framework/contract"
)

// Plugin is lap-sort.
var Plugin = contract.Plugin{
	Name:   "sort",
	Doc:    "sorting, in vector lanes where it can; exact, for one response",
	Models: []contract.Model{contract.ModelPairs},
	New: contract.NewAssigner(contract.BuiltIn(func(s *contract.Setup) (contract.Assigner, error) {
		in := s.Instance
		matcher, err := in.NewSorter(s.Kernel)
		if err != nil {
			return nil, fmt.Errorf("%w: set lap.use to auto, jv or auction", err)
		}
		return &sorter{matcher, in.Rank, in.Rows}, nil
	})),
}

type sorter struct {
	matcher    contract.Sorter
	rank, rows int
}

func (s *sorter) Assign(ctx context.Context, batch *contract.Assignments) error {
	rough := len(batch.Target) > 0 && len(batch.Pairings) == 0
	if rough {
		s.matcher.Bound(batch.Points, batch.Lower, batch.Cost)
	}
	for i := range batch.Len() {
		// The least cost lies no farther above the computed one than the bound
		// lies below. Only a target in between is too close to call in float32.
		if rough && (batch.Lower[i] >= batch.Target[i] || 2*batch.Cost[i]-batch.Lower[i] < batch.Target[i]) {
			continue
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		var pairing []int32
		if len(batch.Pairings) > 0 {
			pairing = batch.Pairings[i*s.rows:][:s.rows]
		}
		batch.Lower[i], batch.Cost[i] = s.matcher.Match(batch.Points[i*s.rank:][:s.rank], pairing)
	}
	return nil
}
