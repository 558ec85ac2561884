package tracking

import (
	"cmp"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/model"
)

// A Census counts boxes by their fate and depth.
type Census []ending

// An ending is the boxes that have met one fate, at the hands of one slot if that is FateBound.
type ending struct {
	fate    contract.Fate
	slot    int
	byDepth []int64
}

func (c *Census) count(fate contract.Fate, slot, depth int, boxes int64) {
	at := 0
	for at < len(*c) && ((*c)[at].fate != fate || (*c)[at].slot != slot) {
		at++
	}
	if at == len(*c) {
		*c = append(*c, ending{fate: fate, slot: slot})
	}
	met := &(*c)[at]
	for depth >= len(met.byDepth) {
		met.byDepth = append(met.byDepth, 0)
	}
	met.byDepth[depth] += boxes
}

func (c *Census) Add(other Census) {
	for _, met := range other {
		for depth, boxes := range met.byDepth {
			if boxes > 0 {
				c.count(met.fate, met.slot, depth, boxes)
			}
		}
	}
}

// Endings returns the counts, given the full name of each slot's plugin.
func (c Census) Endings(names []string) (endings []model.Ending) {
	inOrder := func(a, b ending) int { return cmp.Or(cmp.Compare(a.fate, b.fate), cmp.Compare(a.slot, b.slot)) }
	for _, met := range slices.SortedFunc(slices.Values(c), inOrder) {
		by := excludedBy(names, met.fate, met.slot)
		endings = append(endings, model.Ending{Fate: met.fate, By: by, ByDepth: met.byDepth})
	}
	return endings
}

// excludedBy returns the full name of the bound behind a fate, or "".
func excludedBy(names []string, fate contract.Fate, slot int) string {
	if fate != contract.FateBound {
		return ""
	}
	return names[slot]
}
