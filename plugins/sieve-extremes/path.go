package extremes

import (
	"fmt"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/kernel"
)

// An end is the top or the bottom of a block's remaining responses.
type end int

const (
	bottom end = iota
	top
)

// A path is the list that is being worked on, with what its picks leave of the rows and responses.
type path[F real] struct {
	sorted []float64 // the responses, by rank
	blocks []block
	owner  []int32 // the block of each row, and of each rank

	// These are the run of each rank. Lists of mergeUntil picks or more merge only equal responses.
	merged, equal []run
	mergeUntil    int

	// blur is the distance within which the noise leaves the order of responses open.
	blur float64

	levels []level[F] // level d is the list after d picks
	depth  int
}

// A block is some rows that pair only among themselves.
type block struct {
	first, end int
	left       run    // the ranks of which no run is begun
	offset     int    // the row of the first bit in its sets
	free       rowSet // its rows without a pick
}

// A level is a pick on the path.
type level[F real] struct {
	row int32
	run
	end    end
	begins bool // it is its run's first pick
	owed   int  // the picks that its run still needs
	// The run's responses have this mean, and so much squared distance from it.
	response F
	squares  float64
	// orders is roughly the number of lists like this one that have the same fit.
	orders float64

	// limits confine the responses of the rows without a pick: first come the lower ones, and then the upper.
	// They are the parent's, but for the block's rows up to tightened. Siblings share that work.
	limits    []F
	tightened int

	// The children are these rows with that run. Those from next on are still to be examined.
	children []int32
	childRun run
	next     int
}

// noRun marks a level that holds nothing of use to the next pick.
var noRun = run{-1, -1}

func newPath[F real](in *contract.Instance, merge float64, width, picks int) path[F] {
	// Few lists get further than this beyond the number of columns, and only exact responses close those.
	const mergedBeyond = 3
	p := path[F]{merged: make([]run, in.Rows), equal: make([]run, in.Rows), mergeUntil: in.Rank + mergedBeyond}
	p.levels = make([]level[F], picks+1)
	for _, j := range kernel.Order(in.Y, in.BlockStart) {
		p.sorted = append(p.sorted, in.Y[j])
	}
	for d := range p.levels {
		p.levels[d] = level[F]{run: noRun, orders: 1, limits: make([]F, 2*width)}
	}
	limits := p.levels[0].limits
	for i := range width {
		limits[i], limits[width+i] = F(math.Inf(-1)), F(math.Inf(1))
	}
	for b, stop := range in.BlockStart[1:] {
		first := in.BlockStart[b]
		offset := first / wordBits * wordBits
		free := newRowSet(stop - offset)
		for i := first; i < stop; i++ {
			free.add(i - offset)
			limits[i], limits[width+i] = F(p.sorted[first]), F(p.sorted[stop-1])
			p.owner = append(p.owner, int32(b))
		}
		p.blocks = append(p.blocks, block{first, stop, run{int32(first), int32(stop - 1)}, offset, free})
		divideIntoRuns(p.equal, p.sorted, first, stop, 0)
		divideIntoRuns(p.merged, p.sorted, first, stop, merge/math.Sqrt(float64(in.Rows)))
	}
	return p
}

// nextRun returns the run at one end of what a block has left.
func (p *path[F]) nextRun(b *block, at end) run {
	runs := p.merged
	if p.depth >= p.mergeUntil {
		runs = p.equal
	}
	if at == top {
		return run{max(runs[b.left.last].first, b.left.first), b.left.last}
	}
	return run{b.left.first, min(runs[b.left.first].last, b.left.last)}
}

// enter adds a pick, which must continue the latest run or, if that is complete, begin one at an end.
func (p *path[F]) enter(row int32, r run) {
	parent, l := &p.levels[p.depth], &p.levels[p.depth+1]
	b := &p.blocks[p.owner[row]]
	if l.run != r || int(row) < l.tightened && l.owed > 0 {
		p.prepare(l, parent, b, r)
	}
	l.row = row
	b.free.remove(int(row) - b.offset)
	if l.begins && l.end == top {
		b.left.last = r.first - 1
	} else if l.begins {
		b.left.first = r.last + 1
	}
	p.tighten(l, b)
	p.depth++
	if p.depth+1 < len(p.levels) {
		p.levels[p.depth+1].run = noRun
	}
}

// prepare works out what the picks of one parent and run have in common.
func (p *path[F]) prepare(l, parent *level[F], b *block, r run) {
	l.run, l.begins = r, parent.owed == 0
	if l.begins {
		mean, squares := spread(p.sorted[r.first : r.last+1])
		l.response, l.squares, l.owed, l.end = F(mean), squares, r.size()-1, bottom
		if r.last == b.left.last {
			l.end = top
		}
	} else {
		l.response, l.squares, l.owed, l.end = parent.response, parent.squares, parent.owed-1, parent.end
	}
	l.orders = parent.orders * float64(1+p.neighbours(l, b))
	copy(l.limits, parent.limits)
	l.tightened = b.first
}

// neighbours counts the remaining responses that a level's row might as well have, beside those of its run.
func (p *path[F]) neighbours(l *level[F], b *block) (count int32) {
	const most = 32
	edge, inward, room := l.last, int32(1), b.left.last-l.last
	if l.end == top {
		edge, inward, room = l.first, -1, l.first-b.left.first
	}
	for count < min(room, most) && math.Abs(p.sorted[edge+inward*(count+1)]-p.sorted[edge]) < p.blur {
		count++
	}
	return count
}

// tighten keeps the rows that cannot have a response of the level's run to what the block has left.
func (p *path[F]) tighten(l *level[F], b *block) {
	stop := b.end
	if l.owed > 0 {
		stop = int(l.row)
	}
	if stop == l.tightened || b.left.size() == 0 {
		return
	}
	limits, limit := l.limits, F(p.sorted[b.left.first])
	if l.end == top {
		limits, limit = limits[len(limits)/2:], F(p.sorted[b.left.last])
	}
	fill(limits[l.tightened:stop], limit)
	l.tightened = stop
}

// fill sets the first few values, and then doubles them, since copying uses vector instructions.
func fill[F real](values []F, value F) {
	done := min(len(values), kernel.Lanes)
	for i := range values[:done] {
		values[i] = value
	}
	for ; done < len(values); done *= 2 {
		copy(values[done:], values[:done])
	}
}

// leave takes back the latest pick.
func (p *path[F]) leave() {
	l := &p.levels[p.depth]
	b := &p.blocks[p.owner[l.row]]
	b.free.add(int(l.row) - b.offset)
	if l.begins && l.end == top {
		b.left.last = l.last
	} else if l.begins {
		b.left.first = l.first
	}
	p.depth--
}

// check returns an error unless enter can take a pick from outside.
func (p *path[F]) check(pick contract.Pick) error {
	row, r := int(pick.Row), run{pick.First, pick.Last}
	latest, b := &p.levels[p.depth], &p.blocks[p.owner[row]]
	isInside := b.left.first <= r.first && r.first <= r.last && r.last <= b.left.last
	fits := isInside && (r.first == b.left.first || r.last == b.left.last)
	if latest.owed > 0 {
		fits = r == latest.run && pick.Row > latest.row && p.owner[row] == p.owner[latest.row]
	}
	if !fits || !b.free.has(row-b.offset) {
		return fmt.Errorf("the pick %v does not continue %v from an extreme", pick, p.appendPicks(nil, p.depth))
	}
	return nil
}

// appendPicks appends the first so many picks.
func (p *path[F]) appendPicks(list contract.List, count int) contract.List {
	for d := range count {
		list = append(list, p.pick(d))
	}
	return list
}

// pick returns the one that follows so many others.
func (p *path[F]) pick(after int) contract.Pick {
	return p.levels[after+1].pickFor(p.levels[after+1].row)
}

// appendWaiting appends the children of a level that are still to be examined, the next one last.
func (p *path[F]) appendWaiting(lists []contract.List, depth int) []contract.List {
	l := &p.levels[depth]
	waiting := l.children[l.next:]
	picks := make(contract.List, 0, len(waiting)*(depth+1))
	for _, row := range slices.Backward(waiting) {
		picks = append(p.appendPicks(picks, depth), l.childRun.pickFor(row))
		lists = append(lists, slices.Clip(picks))
		picks = picks[len(picks):]
	}
	return lists
}
