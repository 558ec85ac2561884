package presolve

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/model"
)

// A Block is the problem's rows of one label.
type Block struct {
	Label             string
	Design, Responses []int32
}

// Without returns the block without some rows of each side.
func (b Block) Without(design, responses map[int32]bool) Block {
	without := func(rows []int32, unwanted map[int32]bool) []int32 {
		if len(unwanted) == 0 {
			return rows
		}
		return slices.DeleteFunc(slices.Clone(rows), func(row int32) bool { return unwanted[row] })
	}
	return Block{b.Label, without(b.Design, design), without(b.Responses, responses)}
}

// Capacity is the most pairs that the block can make.
func (b Block) Capacity() int { return min(len(b.Design), len(b.Responses)) }

func checkBlocks(blocks []Block, allPaired bool) error {
	capacity := 0
	for _, b := range blocks {
		if allPaired && len(b.Design) != len(b.Responses) {
			return fmt.Errorf("block %q has %d design rows but %d response rows%s",
				b.Label, len(b.Design), len(b.Responses), pairsAdvice)
		}
		capacity += b.Capacity()
	}
	if capacity == 0 {
		return errors.New("no pair can be made: no block has both a design row and a response")
	}
	return nil
}

// GroupRows orders the rows so that each block is one run of design rows and one
// of response rows, and returns where the latter start. Within a block, rows keep
// their order. Blocks with one side only are left out.
func (r *Reduction) GroupRows(blocks []Block) (responseStart []int) {
	r.BlockStart, responseStart = []int{0}, []int{0}
	for _, b := range blocks {
		if b.Capacity() == 0 {
			continue
		}
		r.DesignIndex = append(r.DesignIndex, b.Design...)
		r.ResponseIndex = append(r.ResponseIndex, b.Responses...)
		r.BlockStart = append(r.BlockStart, len(r.DesignIndex))
		responseStart = append(responseStart, len(r.ResponseIndex))
	}
	r.Rows = len(r.DesignIndex)
	return responseStart
}

// Blocks returns those of the whole problem. There are none if its labels do not fit its rows.
func (r *Reduction) Blocks() []Block {
	blocks, _ := findBlocks(r.Problem)
	return blocks
}

// findBlocks returns the blocks in order of appearance, without the empty responses and the dropped rows.
func findBlocks(p *model.Problem) ([]Block, error) {
	y := p.Responses[0].Values
	droppedDesign, droppedResponses := DroppedRows(p)
	if p.DesignBlocks == nil && p.ResponseBlocks == nil {
		whole := Block{Design: pairing.Identity(p.Rows()), Responses: make([]int32, 0, len(y))}
		for j, value := range y {
			if !math.IsNaN(value) {
				whole.Responses = append(whole.Responses, int32(j))
			}
		}
		return []Block{whole.Without(droppedDesign, droppedResponses)}, nil
	}
	if len(p.DesignBlocks) != p.Rows() || len(p.ResponseBlocks) != len(y) {
		return nil, fmt.Errorf("%d design rows have %d block labels, and %d response rows have %d",
			p.Rows(), len(p.DesignBlocks), len(y), len(p.ResponseBlocks))
	}
	var blocks []Block
	places := map[string]int{}
	find := func(label string) *Block {
		place, found := places[label]
		if !found {
			place = len(blocks)
			places[label] = place
			blocks = append(blocks, Block{Label: label})
		}
		return &blocks[place]
	}
	for i, label := range p.DesignBlocks {
		b := find(label)
		b.Design = append(b.Design, int32(i))
	}
	for j, label := range p.ResponseBlocks {
		if !math.IsNaN(y[j]) {
			b := find(label)
			b.Responses = append(b.Responses, int32(j))
		}
	}
	for b := range blocks {
		blocks[b] = blocks[b].Without(droppedDesign, droppedResponses)
	}
	return blocks, nil
}
