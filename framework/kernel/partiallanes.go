package kernel

import (
	"github.com/ccvmin/ccvmin/internal/base/numeric"
	"github.com/ccvmin/ccvmin/internal/base/quota"
)

// partialLanes is a PartialMatcher's further data in float32.
type partialLanes struct {
	y     []row // sorted, and the same in every lane
	table []row
	costs []row // for the plan
}

func newPartialLanes(m *PartialMatcher) *partialLanes {
	l := &partialLanes{costs: make([]row, m.plan.Choices)}
	for _, y := range m.sides.sortedY {
		l.y = append(l.y, EveryLane(y))
	}
	cells := 0
	for _, block := range m.plan.Blocks {
		height, width := tableShape(block)
		cells = max(cells, (height+1)*width)
	}
	l.table = make([]row, cells)
	return l
}

// boundLanes is Bound for at most Lanes points, unless sortLanes declines them.
func (m *PartialMatcher) boundLanes(points, lower, cost []float64) bool {
	var shift [Lanes]float64
	if !m.sides.sortLanes(points, shift[:len(lower)]) {
		return false
	}
	if m.lanes == nil {
		m.lanes = newPartialLanes(m)
	}
	for _, block := range m.plan.Blocks {
		m.fillLanes(block)
	}
	// A squared difference passes through two roundings, and one for each pair.
	relative := float64(m.pairs+3) * numeric.Unit32
	for lane := range lower {
		for k := range m.costs {
			m.costs[k] = float64(m.lanes.costs[k][lane])
		}
		cost[lane] = m.plan.Cheapest(m.costs)
		lower[lane] = numeric.ShrinkSquare(cost[lane], relative, shift[lane])
	}
	return true
}

// fillLanes is fillTable for all lanes, without the moves.
func (m *PartialMatcher) fillLanes(block quota.Block) {
	outer, inner := orient(block, m.sides.lanes.prediction, m.lanes.y)
	height, width := tableShape(block)
	table := m.lanes.table[:(height+1)*width]
	for b := range width {
		table[b] = unreachable
	}
	clear(table[width:])
	for k := range block.Most {
		lines, cells := min(height, len(outer)-k), min(width, len(inner)-k)
		m.sides.routines.pairRound(table, outer[k:k+lines], inner[k:k+cells], width)
		if k+1 >= block.Least { // the cost of no pairs stays zero
			m.lanes.costs[block.FirstChoice+k+1-block.Least] = table[lines*width+cells-1]
		}
	}
}
