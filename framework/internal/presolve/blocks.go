package presolve

import (
	"errors"
	"fmt"
	"math"

	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/model"
)

// A block is the problem's rows of one label.
type block struct {
	label             string
	design, responses []int32
}

// countPairs returns the number of pairs in each pairing of a problem.
func countPairs(p *model.Problem, blocks []block) (int, error) {
	for _, b := range blocks {
		if p.Pairs == 0 && len(b.design) != len(b.responses) {
			return 0, fmt.Errorf("block %q has %d design rows but %d response rows%s",
				b.label, len(b.design), len(b.responses), pairsAdvice)
		}
	}
	switch capacity := (selection{}).capacity(blocks); {
	case capacity == 0:
		return 0, errors.New("no pair can be made: no block has both a design row and a response")
	case p.Pairs > capacity:
		return 0, fmt.Errorf("%d pairs are asked for, but the rows allow at most %d", p.Pairs, capacity)
	case p.Pairs == 0 || p.Pairs == model.AllPairs:
		return capacity, nil
	}
	return p.Pairs, nil
}

// groupRows orders the selected rows so that each block is one run of design
// rows and one of response rows. Within a block, rows keep their order. Blocks
// with one side only are left out. The instance is one of ModelPairs, unless all
// rows that are left have a partner.
func (r *Reduction) groupRows(blocks []block, pairs int) {
	r.BlockStart = []int{0}
	responseStart := []int{0}
	for _, b := range blocks {
		b = r.selection.apply(b)
		if len(b.design) == 0 || len(b.responses) == 0 {
			continue
		}
		r.designRows = append(r.designRows, b.design...)
		r.responseRows = append(r.responseRows, b.responses...)
		r.BlockStart = append(r.BlockStart, len(r.designRows))
		responseStart = append(responseStart, len(r.responseRows))
	}
	r.Rows = len(r.designRows)
	if pairs < max(r.Rows, len(r.responseRows)) {
		r.Pairs = pairs
		r.ResponseStart = responseStart
	}
}

// requiredRows returns the selection's required groups, as rows of the instance.
func (r *Reduction) requiredRows() (groups [][]int32) {
	for _, group := range r.selection.required {
		members := union(nil, group)
		var rows []int32
		for i, row := range r.designRows {
			if members[row] {
				rows = append(rows, int32(i))
			}
		}
		groups = append(groups, rows)
	}
	return groups
}

// findBlocks returns the blocks in order of appearance.
func findBlocks(p *model.Problem) ([]block, error) {
	y := p.Responses[0].Values
	if p.DesignBlocks == nil && p.ResponseBlocks == nil {
		whole := block{design: pairing.Identity(p.Rows()), responses: make([]int32, 0, len(y))}
		for j, value := range y {
			if !math.IsNaN(value) {
				whole.responses = append(whole.responses, int32(j))
			}
		}
		return []block{whole}, nil
	}
	if len(p.DesignBlocks) != p.Rows() || len(p.ResponseBlocks) != len(y) {
		return nil, fmt.Errorf("%d design rows have %d block labels, and %d response rows have %d",
			p.Rows(), len(p.DesignBlocks), len(y), len(p.ResponseBlocks))
	}
	var blocks []block
	places := map[string]int{}
	find := func(label string) *block {
		place, found := places[label]
		if !found {
			place = len(blocks)
			places[label] = place
			blocks = append(blocks, block{label: label})
		}
		return &blocks[place]
	}
	for i, label := range p.DesignBlocks {
		b := find(label)
		b.design = append(b.design, int32(i))
	}
	for j, label := range p.ResponseBlocks {
		if !math.IsNaN(y[j]) {
			b := find(label)
			b.responses = append(b.responses, int32(j))
		}
	}
	return blocks, nil
}
