// Package quota shares a number of pairs among blocks of rows.
package quota

import (
	"cmp"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// A Block is a run of design rows, and the run of response rows that they may pair with.
type Block struct {
	FirstRow, Rows           int
	FirstResponse, Responses int
	// The block makes from Least to Most pairs, as the others leave it.
	Least, Most int
	// FirstChoice is where its costs start in the list that Cheapest takes.
	FirstChoice int
}

// Choices counts the numbers of pairs that the block may make.
func (b Block) Choices() int { return b.Most - b.Least + 1 }

// A Plan is the ways to share the pairs. It is not safe for concurrent use.
type Plan struct {
	Blocks []Block
	// Choices is the sum of the blocks' Choices.
	Choices int
	// Counts holds each block's number of pairs, as Cheapest last chose them.
	Counts []int

	open  int // the pairs that are left once every block has its Least
	steps []step
}

// A step is what one more pair adds to a block's cost.
type step struct {
	cost  float64
	block int
}

// Capacity returns the most pairs that blocks with these starts can make.
func Capacity(rowStart, responseStart []int) (pairs int) {
	for b := range len(rowStart) - 1 {
		pairs += min(rowStart[b+1]-rowStart[b], responseStart[b+1]-responseStart[b])
	}
	return pairs
}

// NewPlan returns the plan for a number of pairs that is at most the Capacity.
func NewPlan(rowStart, responseStart []int, pairs int) *Plan {
	spare := Capacity(rowStart, responseStart) - pairs
	p := &Plan{open: pairs}
	for b := range len(rowStart) - 1 {
		block := Block{
			FirstRow:      rowStart[b],
			Rows:          rowStart[b+1] - rowStart[b],
			FirstResponse: responseStart[b],
			Responses:     responseStart[b+1] - responseStart[b],
			FirstChoice:   p.Choices,
		}
		capacity := min(block.Rows, block.Responses)
		block.Least = max(0, capacity-spare)
		block.Most = min(capacity, pairs)
		p.Blocks = append(p.Blocks, block)
		p.Counts = append(p.Counts, block.Least)
		p.Choices += block.Choices()
		p.open -= block.Least
	}
	return p
}

// Cells counts the states of an ordered walk through the blocks: by the pairs
// made, the rows passed over and the responses passed over.
func (p *Plan) Cells() (cells float64) {
	for _, b := range p.Blocks {
		cells += float64(b.Most) * float64(b.Rows-b.Least+1) * float64(b.Responses-b.Least+1)
	}
	return cells
}

// MatrixEntries counts the costs in a square matrix for each choice of each block, at its largest.
func (p *Plan) MatrixEntries() (entries int) {
	for _, b := range p.Blocks {
		size := b.Rows + b.Responses - b.Least
		entries += b.Choices() * size * size
	}
	return entries
}

// Cheapest takes each block's cost for each of its choices, and sets Counts.
// It returns a lower bound on the total cost, however the pairs are shared.
//
// Any sharing takes equally many steps up from the blocks' Least, so it costs
// at least the cheapest so many steps. A block's least cost is convex in its
// number of pairs, and then those steps are a sharing themselves.
func (p *Plan) Cheapest(costs []float64) float64 {
	total, size := 0.0, 0.0
	p.steps = p.steps[:0]
	for b, block := range p.Blocks {
		own := costs[block.FirstChoice:][:block.Choices()]
		p.Counts[b] = block.Least
		total += own[0]
		size += math.Abs(own[0])
		for k, cost := range own[1:] {
			p.steps = append(p.steps, step{cost - own[k], b})
		}
	}
	slices.SortFunc(p.steps, func(a, b step) int { return cmp.Compare(a.cost, b.cost) })
	for _, s := range p.steps[:p.open] {
		p.Counts[s.block]++
		total += s.cost
		size += math.Abs(s.cost)
	}
	return max(0, total-float64(len(p.Blocks)+p.open+2)*numeric.Unit*size)
}
