package presolve

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/quota"
)

// A block is the problem's rows of one label.
type block struct {
	label             string
	design, responses []int32
}

// groupRows orders the design rows and the response rows so that each block is
// one run of each. Within a block, rows keep their order. It leaves out the
// rows that can have no partner: empty and far responses, and blocks with one side only.
func (r *Reduction) groupRows() error {
	blocks, err := findBlocks(r.Problem)
	if err != nil {
		return err
	}
	r.BlockStart = []int{0}
	responseStart := []int{0}
	for _, b := range blocks {
		if r.Problem.Pairs == 0 && len(b.design) != len(b.responses) {
			return fmt.Errorf("block %q has %d design rows but %d response rows%s",
				b.label, len(b.design), len(b.responses), pairsAdvice)
		}
		if r.far.rows != nil {
			b.responses = slices.DeleteFunc(b.responses, func(j int32) bool { return r.far.rows[j] })
		}
		if len(b.design) == 0 || len(b.responses) == 0 {
			continue
		}
		r.designRows = append(r.designRows, b.design...)
		r.responseRows = append(r.responseRows, b.responses...)
		r.BlockStart = append(r.BlockStart, len(r.designRows))
		responseStart = append(responseStart, len(r.responseRows))
	}
	r.Rows = len(r.designRows)
	return r.setPairs(responseStart)
}

// setPairs makes it an instance of ModelPairs, unless all rows that are left have a partner.
func (r *Reduction) setPairs(responseStart []int) error {
	capacity := quota.Capacity(r.BlockStart, responseStart)
	pairs := r.Problem.Pairs
	switch {
	case capacity == 0:
		return errors.New("no pair can be made: no block has both a design row and a response")
	case pairs > capacity:
		return fmt.Errorf("%d pairs are asked for, but the rows allow at most %d", pairs, capacity)
	case pairs == 0 || pairs == model.AllPairs:
		pairs = capacity
	}
	if pairs < max(r.Rows, len(r.responseRows)) {
		r.Pairs = pairs
		r.ResponseStart = responseStart
	}
	return nil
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
