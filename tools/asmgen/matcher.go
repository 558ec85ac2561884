package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// tile is the number of rows that a kernel keeps in registers.
const tile = 8

func matcherKernels() {
	kernel("multiply", multiplySignature, func(l lanes) { multiply(l, l.store) })
	kernel("sort", "func(rows [][16]float32, program [][4]int32)", sortRows)
	kernel("distance", "func(sum *[16]float32, rows [][16]float32, y []float32)", distance)
	kernel("tag", "func(rows [][16]float32, keep *uint32)", tag)
	scatter()
	kernel("pairRound", "func(table, outer, inner [][16]float32, width int)", pairRound)
}

const multiplySignature = "func(dst [][16]float32, panels []float32, x [][16]float32)"

// multiply sets dst[i] = Σ_k a[i][k]·x[k]. The matrix a comes in panels of
// eight rows, each stored column by column.
func multiply(l lanes, store func(op, vector)) {
	dst, a, inner := base("dst"), base("panels"), length("x")
	countDown(length("dst"), tile, func() {
		var sums [tile]vector
		for i := range sums {
			sums[i] = l.zero()
		}
		x := base("x")
		repeat(inner, func() {
			v := l.load(l.row(x, 0))
			for i, sum := range sums {
				l.addScaled(sum, v, scalar(a, i))
			}
			advance(a, 4*tile)
			advance(x, rowBytes)
		})
		for i, sum := range sums {
			store(l.row(dst, i), sum)
		}
		advance(dst, tile*rowBytes)
	})
}

// sortRows runs a program of steps {kind, a, b, count}; framework/kernel's
// network.go defines them.
func sortRows(l lanes) {
	rows, step := base("rows"), base("program")
	countDown(length("program"), 1, func() {
		kind, a, b, count := word(step, 0), word(step, 1), word(step, 2), word(step, 3)
		for _, pointer := range []integer{a, b} {
			build.SHLQ(operand.U8(6), pointer)
			build.ADDQ(rows, pointer)
		}
		counted := func(body func()) func() { return func() { countDown(count, 1, body) } }
		choose(kind,
			counted(func() { l.network(a, sortEight) }),
			counted(func() { l.network(a, mergeEight) }),
			counted(func() { l.exchange(a, b, rowBytes) }),
			counted(func() { l.exchange(a, b, -rowBytes) }))
		advance(step, 16)
	})
}

var (
	// Batcher's odd-even network.
	sortEight = [][2]int{
		{0, 1}, {2, 3}, {4, 5}, {6, 7}, {0, 2}, {1, 3}, {4, 6}, {5, 7}, {1, 2}, {5, 6},
		{0, 4}, {1, 5}, {2, 6}, {3, 7}, {2, 4}, {3, 5}, {1, 2}, {3, 4}, {5, 6},
	}
	// The last three levels of a bitonic merge.
	mergeEight = [][2]int{
		{0, 4}, {1, 5}, {2, 6}, {3, 7}, {0, 2}, {1, 3}, {4, 6}, {5, 7}, {0, 1}, {2, 3}, {4, 5}, {6, 7},
	}
)

func (l lanes) network(rows integer, pairs [][2]int) {
	var v [tile]vector
	for i := range v {
		v[i] = l.load(l.row(rows, i))
	}
	for _, p := range pairs {
		v[p[0]], v[p[1]] = l.min(v[p[0]], v[p[1]]), l.max(v[p[0]], v[p[1]])
	}
	for i := range v {
		l.store(l.row(rows, i), v[i])
	}
	advance(rows, tile*rowBytes)
}

func (l lanes) exchange(low, high integer, lowStep int) {
	a, b := l.load(l.row(low, 0)), l.load(l.row(high, 0))
	l.store(l.row(low, 0), l.min(a, b))
	l.store(l.row(high, 0), l.max(a, b))
	advance(low, lowStep)
	advance(high, rowBytes)
}

// distance sets sum = Σ (rows[i] − y[i])², in four interleaved partial sums.
func distance(l lanes) {
	rows, y := base("rows"), base("y")
	sums := []vector{l.zero(), l.zero(), l.zero(), l.zero()}
	countDown(length("rows"), len(sums), func() {
		for i, sum := range sums {
			d := l.sub(l.broadcast(scalar(y, i)), l.row(rows, i))
			l.addProduct(sum, d, d)
		}
		advance(rows, len(sums)*rowBytes)
		advance(y, len(sums)*4)
	})
	l.store(l.row(number("sum"), 0), l.add(l.add(sums[0], sums[1]), l.add(sums[2], sums[3])))
}

// tag turns each value, of magnitude at most 2²⁹, into a fixed-point key whose
// low bits are its row number. Adding 2³⁰ makes the key the bit pattern of a
// positive normal float, so the float network sorts it.
func tag(l lanes) {
	rows := base("rows")
	keep := l.broadcast(scalar(number("keep"), 0))
	index := l.load(bits(1 << 30))
	countDown(length("rows"), 1, func() {
		key := l.register()
		build.VCVTPS2DQ(l.row(rows, 0), key)
		l.store(l.row(rows, 0), l.apply(build.VPADDD, l.apply(build.VANDPS, key, keep), index))
		build.VPADDD(bits(1), index, index)
		advance(rows, rowBytes)
	})
}

// scatter sends y[j] to the row that keys[j] is tagged with, lane by lane.
func scatter() {
	begin("scatter", "func(dst, keys [][16]float32, y []float32, mask int)")
	dst, keys, y, mask := base("dst"), base("keys"), base("y"), number("mask")
	countDown(length("keys"), 1, func() {
		value := build.GP32()
		build.MOVL(scalar(y, 0), value)
		for lane := range rowBytes / 4 {
			at := build.GP64()
			build.MOVL(scalar(keys, lane), at.As32())
			build.ANDQ(mask, at)
			build.SHLQ(operand.U8(6), at)
			build.MOVL(value, operand.Mem{Base: dst, Index: at, Scale: 1, Disp: 4 * lane})
		}
		advance(keys, rowBytes)
		advance(y, 4)
	})
	build.RET()
}

// pairRound is a round of the programme in framework/kernel's partial.go. The
// table has lines of width rows, and the first only lies above the others.
func pairRound(l lanes) {
	line, outer, lineBytes := base("table"), base("outer"), number("width")
	build.SHLQ(operand.U8(6), lineBytes)
	countDown(length("outer"), 1, func() {
		above := clone(line)
		build.ADDQ(lineBytes, line)
		cell, inner := clone(line), base("inner")
		value := l.load(l.row(outer, 0))
		left := l.load(constant(float32(math.Inf(1))))
		countDown(length("inner"), 1, func() {
			d := l.sub(value, l.row(inner, 0))
			cost := l.load(l.row(cell, 0))
			l.addProduct(cost, d, d)
			build.VMINPS(l.min(cost, l.row(above, 0)), left, left)
			l.store(l.row(cell, 0), left)
			for _, pointer := range []integer{above, cell, inner} {
				advance(pointer, rowBytes)
			}
		})
		advance(outer, rowBytes)
	})
}
