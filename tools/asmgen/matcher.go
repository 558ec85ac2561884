package main

import "math"

var matcherKernels = []kernel{
	multiplyKernel,
	{"sort", "rows []row, program []step", sortRows},
	{"distance", "sum *row, rows []row, y []float32", byParts(distance)},
	{"tag", "rows []row, keep *uint32", byParts(tag)},
	{"scatter", "dst []row, keys []row, y []float32, tags *uint32", scatter},
	{"pairRound", "table []row, outer []row, inner []row, width int", byParts(pairRound)},
}

// The networks for the kinds of step in framework/kernel's network.go. Each sorts eight rows.
var (
	sortHalves = [][2]int{{0, 1}, {2, 3}, {4, 5}, {6, 7}, {0, 2}, {1, 3}, {4, 6}, {5, 7}, {1, 2}, {5, 6}}
	// Batcher's odd-even merge.
	mergeHalves  = [][2]int{{0, 4}, {1, 5}, {2, 6}, {3, 7}, {2, 4}, {3, 5}, {1, 2}, {3, 4}, {5, 6}}
	mergeBitonic = [][2]int{
		{0, 4}, {1, 5}, {2, 6}, {3, 7}, {0, 2}, {1, 3}, {4, 6}, {5, 7}, {0, 1}, {2, 3}, {4, 5}, {6, 7},
	}
)

// sortRows runs a program of steps: a kind, a count, eight offsets and eight strides.
func sortRows(l lanes) {
	const firstOffset, firstStride, stepWords = 2, 2 + tile, 2 + 2*tile
	rows, step := l.base("rows"), l.base("program")
	l.countDown(l.length("program"), 1, func() {
		var pointers [tile]integer
		for i := range pointers {
			pointers[i] = l.pointerAt(rows, scalar(step, firstOffset+i))
		}
		repeat := func(pairs [][2]int) func() {
			return func() {
				l.countDown(l.word(scalar(step, 1)), 1, func() {
					for _, part := range l.parts() {
						part.sortTile(pointers, pairs)
					}
					for i, pointer := range pointers {
						l.addInteger(pointer, l.word(scalar(step, firstStride+i)))
					}
				})
			}
		}
		l.choose(l.word(scalar(step, 0)),
			repeat(append(sortHalves, mergeHalves...)),
			repeat(mergeHalves),
			repeat(mergeBitonic))
		l.advance(step, 4*stepWords)
	})
}

func (l lanes) sortTile(rows [tile]integer, pairs [][2]int) {
	var v [tile]vector
	for i, pointer := range rows {
		v[i] = l.load(l.row(pointer, 0))
	}
	for _, p := range pairs {
		v[p[0]], v[p[1]] = l.order(v[p[0]], v[p[1]])
	}
	for i, pointer := range rows {
		l.store(l.row(pointer, 0), v[i])
	}
}

// distance sets sum = Σ (rows[i] − y[i])², in four interleaved partial sums.
func distance(l lanes) {
	rows, y := l.base("rows"), l.base("y")
	sums := l.zeros(4)
	l.countDown(l.length("rows"), len(sums), func() {
		for i, sum := range sums {
			d := l.sub(l.broadcast(scalar(y, i)), l.row(rows, i))
			l.addProduct(sum, d, d)
		}
		l.advance(rows, len(sums)*rowBytes)
		l.advance(y, len(sums)*4)
	})
	l.store(l.row(l.number("sum"), 0), l.add(l.add(sums[0], sums[1]), l.add(sums[2], sums[3])))
}

// tag turns each value, of magnitude at most 2²⁹, into a fixed-point key whose
// low bits are its row number. Adding 2³⁰ makes the key the bit pattern of a
// positive normal float, so the float network sorts it.
func tag(l lanes) {
	rows := l.base("rows")
	keep := l.broadcast(scalar(l.number("keep"), 0))
	index := l.load(constant(1 << 30))
	l.countDown(l.length("rows"), 1, func() {
		key := l.load(l.row(rows, 0))
		l.unary(roundToInteger, key, key)
		l.store(l.row(rows, 0), l.apply(addIntegers, l.apply(bitwiseAnd, key, keep), index))
		l.binary(addIntegers, index, index, constant(1))
		l.advance(rows, rowBytes)
	})
}

// scatter sends y[j] to the row that keys[j] is tagged with, lane by lane. It
// first turns each key into that row's offset.
func scatter(l lanes) {
	keys, tags := l.base("keys"), l.broadcast(scalar(l.number("tags"), 0))
	l.countDown(l.length("keys"), 1, func() {
		for _, part := range l.parts() {
			offset := l.apply(bitwiseAnd, tags, part.row(keys, 0))
			for range rowShift {
				l.binary(addIntegers, offset, offset, offset)
			}
			l.store(part.row(keys, 0), offset)
		}
		l.advance(keys, rowBytes)
	})
	dst, offsets, y := l.base("dst"), l.base("keys"), l.base("y")
	l.countDown(l.length("keys"), 1, func() {
		value := l.word(scalar(y, 0))
		for lane := range rowBytes / 4 {
			l.storeWord(scalar(dst, lane), l.word(scalar(offsets, lane)), value)
		}
		l.advance(offsets, rowBytes)
		l.advance(y, 4)
	})
}

// pairRound is a round of the programme in framework/kernel's partial.go. The
// table has lines of width rows, and the first only lies above the others.
func pairRound(l lanes) {
	line, outer, lineBytes := l.base("table"), l.base("outer"), l.number("width")
	l.shiftLeft(lineBytes, rowShift)
	l.countDown(l.length("outer"), 1, func() {
		above := l.clone(line)
		l.addInteger(line, lineBytes)
		cell, inner := l.clone(line), l.base("inner")
		value := l.load(l.row(outer, 0))
		left := l.load(float(math.Inf(1)))
		l.countDown(l.length("inner"), 1, func() {
			d := l.sub(value, l.row(inner, 0))
			cost := l.load(l.row(cell, 0))
			l.addProduct(cost, d, d)
			l.binary(minimum, left, left, l.min(cost, l.row(above, 0)))
			l.store(l.row(cell, 0), left)
			for _, pointer := range []integer{above, cell, inner} {
				l.advance(pointer, rowBytes)
			}
		})
		l.advance(outer, rowBytes)
	})
}
