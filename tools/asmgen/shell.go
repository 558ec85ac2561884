package main

var shellKernels = []kernel{
	{"narrow", "rows []row, ends []float64", narrow},
	{"shrink", "rows []row, sizes *[4]row, dim int", byParts(shrink)},
	{"widen", "rows []row, ends []float64, dim int", widen},
}

// eachEnd visits the ends of 16 boxes, each with its place in the rows. It
// takes so many rows, and leaves both pointers after them.
func (l lanes) eachEnd(rows, ends, count integer, visit func(lane, end memory)) {
	boxBytes := l.length("rows")
	l.shiftLeft(boxBytes, 3)
	l.countDown(count, 1, func() {
		end := l.clone(ends)
		for lane := range rowBytes / 4 {
			visit(scalar(rows, lane), memory{end, 0})
			l.addInteger(end, boxBytes)
		}
		l.advance(rows, rowBytes)
		l.advance(ends, 8)
	})
}

// narrow puts 16 boxes into lanes, in float32.
func narrow(l lanes) {
	blank := l.zero()
	l.eachEnd(l.base("rows"), l.base("ends"), l.length("rows"), func(lane, end memory) {
		l.narrow(lane, end, blank)
	})
}

// widen raises the boxes' lower ends to those in the lanes, and lowers their upper ones.
func widen(l lanes) {
	rows, ends, blank := l.base("rows"), l.base("ends"), l.zero()
	for _, op := range []operation{maximum, minimum} {
		l.eachEnd(rows, ends, l.number("dim"), func(lane, end memory) { l.widen(op, end, lane, blank) })
	}
}

// shrink replaces the ends in the lanes by limits on them, as framework/internal/models/shuffle's
// lanes.go describes. The sizes are the shell's inner and outer squared radii, the margin's
// factor, and on return the lesser of each box's room and excess.
func shrink(l lanes) {
	const inner, outer, marginFactor, least = 0, 1, 2, 3
	sizes := l.number("sizes")
	eachEdge := func(visit func(lo, hi memory, near, far vector)) {
		lower, upper := l.base("rows"), l.number("dim")
		l.shiftLeft(upper, rowShift)
		l.addInteger(upper, lower)
		l.countDown(l.number("dim"), 1, func() {
			lo, hi := l.row(lower, 0), l.row(upper, 0)
			low, negatedHigh := l.load(lo), l.mul(l.load(hi), float(-1))
			near, far := l.max(l.max(low, negatedHigh), float(0)), l.min(low, negatedHigh)
			visit(lo, hi, l.mul(near, near), l.mul(far, far))
			l.advance(lower, rowBytes)
			l.advance(upper, rowBytes)
		})
	}
	nearest, farthest := l.zero(), l.zero()
	eachEdge(func(_, _ memory, near, far vector) {
		l.binary(add, nearest, nearest, near)
		l.binary(add, farthest, farthest, far)
	})
	margin := l.mul(l.add(farthest, l.row(sizes, outer)), l.row(sizes, marginFactor))
	room := l.add(l.sub(l.load(l.row(sizes, outer)), nearest), margin)
	excess := l.add(l.sub(farthest, l.row(sizes, inner)), margin)
	l.store(l.row(sizes, least), l.min(room, excess))
	room = l.add(l.max(room, float(0)), margin)
	excess = l.add(l.max(excess, float(0)), margin)
	eachEdge(func(lo, hi memory, near, far vector) {
		reach, hole := l.add(near, room), l.max(l.sub(far, excess), float(0))
		l.unary(squareRoot, reach, reach)
		l.unary(squareRoot, hole, hole)
		// An end inside the hole moves across it. The large factor makes a step of the difference.
		limit := func(end memory) vector {
			inside := l.load(float(-2)) // beyond the sphere, for an end on the rim
			l.addProduct(inside, l.sub(hole, l.abs(l.load(end))), float(1e30))
			return l.max(l.min(inside, hole), l.mul(reach, float(-1)))
		}
		l.store(lo, limit(lo))
		l.store(hi, l.mul(limit(hi), float(-1)))
	})
}
