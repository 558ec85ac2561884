package presolve

import (
	"maps"
	"slices"
)

// A selection says which rows the pairings of a case may use, and which they must. They are the problem's rows.
type selection struct {
	withoutRows, withoutResponses map[int32]bool
	// required holds groups of design rows, of each of which a pairing uses some.
	required [][]int32
	// floor, if responses are set aside, bounds the RSS of the pairings that use one. It may be 0.
	floor float64
}

// apply returns a block without the rows that are not selected.
func (s selection) apply(b block) block {
	without := func(rows []int32, unwanted map[int32]bool) []int32 {
		if len(unwanted) == 0 {
			return rows
		}
		return slices.DeleteFunc(slices.Clone(rows), func(row int32) bool { return unwanted[row] })
	}
	return block{b.label, without(b.design, s.withoutRows), without(b.responses, s.withoutResponses)}
}

// capacity returns the most pairs that the selected rows can make.
func (s selection) capacity(blocks []block) (pairs int) {
	for _, b := range blocks {
		b = s.apply(b)
		pairs += min(len(b.design), len(b.responses))
	}
	return pairs
}

// pairable returns the selected rows of the blocks that have both sides.
func (s selection) pairable(blocks []block) (design, responses []int32) {
	for _, b := range blocks {
		if b = s.apply(b); len(b.design) > 0 && len(b.responses) > 0 {
			design = append(design, b.design...)
			responses = append(responses, b.responses...)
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
