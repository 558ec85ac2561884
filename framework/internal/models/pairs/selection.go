package pairs

import (
	"maps"

	"github.com/ccvmin/ccvmin/framework/internal/presolve"
)

// A selection says which rows the pairings of a case may use, and which they must. They are the problem's rows.
type selection struct {
	withoutRows, withoutResponses map[int32]bool
	// required holds groups of design rows, of each of which a pairing uses some.
	required [][]int32
	// floor, if responses are set aside, bounds the RSS of the pairings that use one. It may be 0.
	floor float64
}

// apply returns the blocks without the rows that are not selected.
func (s selection) apply(blocks []presolve.Block) (selected []presolve.Block) {
	for _, b := range blocks {
		selected = append(selected, b.Without(s.withoutRows, s.withoutResponses))
	}
	return selected
}

// capacity returns the most pairs that the selected rows can make.
func (s selection) capacity(blocks []presolve.Block) (pairs int) {
	for _, b := range s.apply(blocks) {
		pairs += b.Capacity()
	}
	return pairs
}

// pairable returns the selected rows of the blocks that have both sides.
func (s selection) pairable(blocks []presolve.Block) (design, responses []int32) {
	for _, b := range s.apply(blocks) {
		if b.Capacity() > 0 {
			design = append(design, b.Design...)
			responses = append(responses, b.Responses...)
		}
	}
	return design, responses
}

// union returns a new set.
func union(set map[int32]bool, rows []int32) map[int32]bool {
	all := map[int32]bool{}
	maps.Copy(all, set)
	for _, row := range rows {
		all[row] = true
	}
	return all
}
