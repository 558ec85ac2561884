package kernel

import (
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
	"github.com/ccvmin/ccvmin/internal/base/quota"
)

// Unpaired stands in a pairing for a design row without a response.
const Unpaired = -1

// A PartialMatcher is a Matcher for a given number of pairs, which leaves the
// other rows of both sides out. Some best pairing keeps the order of the sorted
// predictions and responses, so a dynamic programme finds it.
//
// After k rounds, cell (a, b) of the programme's table holds the least cost of
// k pairs among the first k+a values of one side and the first k+b of the other.
//
// A PartialMatcher is not safe for concurrent use.
type PartialMatcher struct {
	sides *Matcher // for its sorting only
	plan  *quota.Plan
	pairs int

	sorted []float64 // the predictions
	costs  []float64 // for the plan
	table  []uint64  // the bits of costs, which compare as those do, and without a branch
	moves  []move    // by round and cell
	lanes  *partialLanes
}

// A move is the last step on the cheapest way to a cell.
type move uint8

const (
	pairUp move = iota
	passOuter
	passInner
)

// NewPartialMatcher is NewMatcher for so many pairs. Block b has the responses
// from responseStart[b] up to responseStart[b+1], and at least one row on each side.
func NewPartialMatcher(isa ISA, u, y []float64, blockStart, responseStart []int, pairs int) *PartialMatcher {
	m := &PartialMatcher{
		sides: newMatcher(isa, u, y, blockStart, responseStart),
		plan:  quota.NewPlan(blockStart, responseStart, pairs),
		pairs: pairs,
	}
	m.sorted = make([]float64, len(m.sides.order))
	m.costs = make([]float64, m.plan.Choices)
	return m
}

// Match is Matcher.Match. Design rows that are left out get Unpaired.
func (m *PartialMatcher) Match(w []float64, pairing []int32) (lower, cost float64) {
	shift := m.sides.sortPredictions(w)
	for i, row := range m.sides.order {
		m.sorted[i] = m.sides.prediction[row]
	}
	for i := range pairing {
		pairing[i] = Unpaired
	}
	for _, block := range m.plan.Blocks {
		m.fillTable(block, m.costs[block.FirstChoice:])
		if pairing != nil && block.Choices() == 1 {
			m.traceBack(block, pairing)
		}
	}
	least := m.plan.Cheapest(m.costs)
	for b, block := range m.plan.Blocks {
		count := m.plan.Counts[b]
		cost += m.costs[block.FirstChoice+count-block.Least]
		if pairing != nil && block.Choices() > 1 {
			block.Least, block.Most = count, count
			m.fillTable(block, make([]float64, 1))
			m.traceBack(block, pairing)
		}
	}
	// Rounding is monotone, so no cell exceeds the rounded sum along the best way to it.
	return numeric.ShrinkSquare(least, float64(m.pairs+3)*numeric.Unit, shift), cost
}

// orient returns a block's two sides, the shorter first. The inner loop goes over the longer.
func orient[T float64 | row](block quota.Block, predictions, responses []T) (outer, inner []T) {
	predictions = predictions[block.FirstRow:][:block.Rows]
	responses = responses[block.FirstResponse:][:block.Responses]
	if block.Rows < block.Responses {
		return predictions, responses
	}
	return responses, predictions
}

// tableShape returns how many rows each side can pass over, plus one.
func tableShape(block quota.Block) (height, width int) {
	height = min(block.Rows, block.Responses) - block.Least + 1
	width = max(block.Rows, block.Responses) - block.Least + 1
	return height, width
}

// fillTable runs the programme for a block, and sets the cost of each of its choices.
func (m *PartialMatcher) fillTable(block quota.Block, costs []float64) {
	outer, inner := orient(block, m.sorted, m.sides.sortedY)
	height, width := tableShape(block)
	m.moves = slices.Grow(m.moves[:0], block.Most*height*width)[:block.Most*height*width]
	m.table = slices.Grow(m.table[:0], (height+1)*width)[:(height+1)*width]
	clear(m.table)
	for b := range width { // a line above the table, which nothing comes from
		m.table[b] = math.MaxUint64
	}
	costs[0] = 0
	for k := range block.Most {
		lines, cells := min(height, len(outer)-k), min(width, len(inner)-k)
		for a := range lines {
			above, line := m.table[a*width:], m.table[(a+1)*width:]
			fillLine(line, above, m.moves[(k*height+a)*width:], outer[k+a], inner[k:k+cells])
		}
		if k+1 >= block.Least {
			costs[k+1-block.Least] = math.Float64frombits(m.table[lines*width+cells-1])
		}
	}
}

// fillLine takes one line of the table through a round.
func fillLine(line, above []uint64, moves []move, outer float64, inner []float64) {
	line, above, moves = line[:len(inner)], above[:len(inner)], moves[:len(inner)]
	left := uint64(math.MaxUint64)
	for b, value := range inner {
		d := value - outer
		cost, last := math.Float64bits(math.Float64frombits(line[b])+d*d), uint64(pairUp)
		if above[b] < cost {
			cost, last = above[b], uint64(passOuter)
		}
		if left < cost {
			cost, last = left, uint64(passInner)
		}
		line[b], moves[b], left = cost, move(last), cost
	}
}

// traceBack reads the pairs off the table of a block that has one choice.
func (m *PartialMatcher) traceBack(block quota.Block, pairing []int32) {
	height, width := tableShape(block)
	for k, a, b := block.Most-1, height-1, width-1; k >= 0; {
		switch m.moves[(k*height+a)*width+b] {
		case passOuter:
			a--
		case passInner:
			b--
		case pairUp:
			i, j := k+b, k+a
			if block.Rows < block.Responses {
				i, j = j, i
			}
			pairing[m.sides.order[block.FirstRow+i]] = m.sides.yOrder[block.FirstResponse+j]
			k--
		}
	}
}

// Bound is Matcher.Bound.
func (m *PartialMatcher) Bound(points, lower, cost []float64) {
	m.sides.inPasses(points, lower, cost, m.boundLanes, m.Match)
}
