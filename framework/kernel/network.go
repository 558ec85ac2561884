package kernel

import (
	"math"
	"math/bits"
)

const (
	tile       = 8   // rows that the kernels keep in registers
	cachedRows = 256 // rows that stay in the first-level cache
	rowBytes   = 4 * Lanes
)

// A step sorts a tile of rows, moves each on by its stride, and does so count
// times. tools/asmgen has the same layout.
type step struct {
	kind, count     int32
	offset, strides [tile]int32 // in bytes
}

// The kinds of step, by what they may assume of their tile.
const (
	anyOrder     = iota
	sortedHalves // the first four rows are in order, and so are the last four
	bitonic      // the rows rise and then fall, or are a rotation of that
)

// A network is a bitonic sorting network for any number of rows. The kernels
// are bound by their stores, so each step takes three of its levels at once.
type network struct {
	steps []step
	// infinity is a row of +∞, which stands in for those past the end of a block.
	infinity int
}

var unreachable = EveryLane(math.Inf(1))

// newNetwork sorts each block.
func newNetwork(blockStart []int, infinity int) network {
	n := network{infinity: infinity}
	for b, end := range blockStart[1:] {
		first := blockStart[b]
		if end-first > 1 {
			n.sort(span{first, end, max(tile, 1<<bits.Len(uint(end-first-1)))})
		}
	}
	return n
}

// A span is size rows from first on, where size is a power of two. Those from end on are missing.
type span struct{ first, end, size int }

// pieces visits the parts of a given size that have any rows.
func (s span) pieces(size int, visit func(span)) {
	for first := s.first; first < min(s.end, s.first+s.size); first += size {
		visit(span{first, s.end, size})
	}
}

// sort goes depth first until a span fits the cache, and from there level by level.
func (n *network) sort(s span) {
	if s.size > cachedRows {
		s.pieces(s.size/2, n.sort)
		n.merge(s, s.size)
		return
	}
	n.pass(anyOrder, s, tile)
	for run := 2 * tile; run <= s.size; run *= 2 {
		n.merge(s, run)
	}
}

// merge sorts each run of so many rows, whose halves are sorted.
func (n *network) merge(s span, run int) {
	n.pass(sortedHalves, s, run)
	n.finish(s, run/tile)
}

// finish sorts each bitonic run of so many rows.
func (n *network) finish(s span, run int) {
	switch {
	case run <= 1:
	case s.size > max(run, cachedRows):
		s.pieces(max(run, cachedRows), func(piece span) { n.finish(piece, run) })
	default:
		// A tile may hold several short runs. They are in order already, so it is bitonic enough.
		n.pass(bitonic, s, max(run, tile))
		n.finish(s, run/tile)
	}
}

// pass sorts the tiles of evenly spaced rows in each run. That leaves eight
// bitonic runs, each below the next. Like tiles of short runs make one step.
func (n *network) pass(kind int32, s span, run int) {
	spacing := run / tile
	if spacing*run < s.size {
		for i := range spacing {
			s.pieces(run, func(r span) { n.addTile(kind, r, i) })
		}
		return
	}
	s.pieces(run, func(r span) {
		for i := range spacing {
			n.addTile(kind, r, i)
		}
	})
}

// addTile sorts the i-th tile of a run. If its halves are sorted, the second is taken from its far end.
func (n *network) addTile(kind int32, run span, i int) {
	spacing := run.size / tile
	if run.first+spacing >= run.end || kind == sortedHalves && run.first+run.size/2 >= run.end {
		return // too few of its rows exist for any to move
	}
	var offsets [tile]int32
	for k := range offsets {
		at := run.first + k*spacing + i
		if kind == sortedHalves && k >= tile/2 {
			at = run.first + (k+1)*spacing - 1 - i
		}
		if at >= run.end {
			at = n.infinity
		}
		offsets[k] = int32(at * rowBytes)
	}
	if last := len(n.steps) - 1; last < 0 || !n.steps[last].extend(kind, offsets) {
		n.steps = append(n.steps, step{kind: kind, count: 1, offset: offsets})
	}
}

// extend adds a tile to the step, if it is where the strides lead.
func (s *step) extend(kind int32, offsets [tile]int32) bool {
	if kind != s.kind {
		return false
	}
	for k, offset := range offsets {
		if s.count == 1 {
			s.strides[k] = offset - s.offset[k]
		} else if int(offset) != int(s.offset[k])+int(s.count)*int(s.strides[k]) {
			return false
		}
	}
	s.count++
	return true
}
