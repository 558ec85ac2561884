package main

import "math"

// A row has one float32 for each of 16 lanes.
const (
	rowShift = 6
	rowBytes = 1 << rowShift
)

// lanes is what kernels are written in. It emits code for the part of each row
// that starts at an offset and fills one register.
type lanes struct {
	machine
	code   *code
	offset int
}

// parts returns lanes for each part of a row.
func (l lanes) parts() (parts []lanes) {
	for offset := 0; offset < rowBytes; offset += l.width() {
		parts = append(parts, lanes{l.machine, l.code, offset})
	}
	return parts
}

// These load a parameter, and a slice parameter's address and length.

func (l lanes) number(name string) integer { return l.copyOf(l.code.parameter(name)) }
func (l lanes) base(name string) integer   { return l.number(name + "_base") }
func (l lanes) length(name string) integer { return l.number(name + "_len") }

func (l lanes) clone(r integer) integer { return l.copyOf(r.text()) }

// scalar addresses the i-th float32 or int32 after a pointer.
func scalar(pointer integer, i int) memory { return memory{pointer, 4 * i} }

// row addresses the i-th row after a pointer.
func (l lanes) row(pointer integer, i int) memory { return memory{pointer, i*rowBytes + l.offset} }

// pointerAt returns an address: a base, plus an offset that is in memory.
func (l lanes) pointerAt(base integer, offset memory) integer {
	pointer := l.word(offset)
	l.addInteger(pointer, base)
	return pointer
}

// choose runs the body that kind selects.
func (l lanes) choose(kind integer, bodies ...func()) {
	done := l.code.newLabel()
	for i, body := range bodies {
		next := l.code.newLabel()
		l.jumpUnless(kind, i, next)
		body()
		l.jump(done)
		l.code.mark(next)
	}
	l.code.mark(done)
}

// countDown repeats body while the counter, less step each time, is positive.
func (l lanes) countDown(counter integer, step int, body func()) {
	end := l.code.newLabel()
	l.jumpUnlessPositive(counter, end)
	l.code.loop(func(top string) {
		body()
		l.countAndJump(counter, step, top)
	})
	l.code.mark(end)
}

func float(x float64) constant { return constant(math.Float32bits(float32(x))) }

func (l lanes) zeros(count int) (sums []vector) {
	for range count {
		sums = append(sums, l.zero())
	}
	return sums
}

// apply returns a new register that holds a∘b.
func (l lanes) apply(op operation, a vector, b source) vector {
	v := l.newVector()
	l.binary(op, v, a, b)
	return v
}

func (l lanes) add(a vector, b source) vector { return l.apply(add, a, b) }
func (l lanes) sub(a vector, b source) vector { return l.apply(subtract, a, b) }
func (l lanes) mul(a vector, b source) vector { return l.apply(multiply, a, b) }
func (l lanes) min(a vector, b source) vector { return l.apply(minimum, a, b) }
func (l lanes) max(a vector, b source) vector { return l.apply(maximum, a, b) }

const allButSign constant = 1<<31 - 1

func (l lanes) abs(a vector) vector { return l.apply(bitwiseAnd, a, allButSign) }

// addProduct is sum += a·b, rounded once.
func (l lanes) addProduct(sum, a vector, b source) { l.fuse(plusProduct, sum, a, b) }

func (l lanes) accumulate(to memory, v vector) { l.store(to, l.add(v, to)) }

// tile is the number of rows that a kernel keeps in registers.
const tile = 8

const multiplyParameters = "dst []row, panels []float32, x []row"

var (
	multiplyKernel    = kernel{"multiply", multiplyParameters, byParts(func(l lanes) { multiplyPanels(l, l.store) })}
	multiplyAddKernel = kernel{"multiplyAdd", multiplyParameters,
		byParts(func(l lanes) { multiplyPanels(l, l.accumulate) })}
)

// multiplyPanels stores Σ_k a[i][k]·x[k] in dst[i]. The matrix a comes in panels
// of eight rows, each stored column by column.
func multiplyPanels(l lanes, store func(memory, vector)) {
	dst, a := l.base("dst"), l.base("panels")
	l.countDown(l.length("dst"), tile, func() {
		sums, x := l.zeros(tile), l.base("x")
		l.countDown(l.length("x"), 1, func() {
			l.addScaled(sums, l.load(l.row(x, 0)), scalar(a, 0))
			l.advance(a, 4*tile)
			l.advance(x, rowBytes)
		})
		for i, sum := range sums {
			store(l.row(dst, i), sum)
		}
		l.advance(dst, tile*rowBytes)
	})
}
