package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// rowBytes is the size of a row: one float32 for each of 16 lanes.
const rowBytes = 64

type (
	op      = operand.Op
	vector  = reg.VecVirtual
	integer = reg.GPVirtual
)

// lanes emits code for the part of a row that one register holds: all of it
// with AVX-512, a half with AVX2.
type lanes struct {
	wide   bool
	offset int
}

// kernel emits nameAVX2 and nameAVX512 from one body.
func kernel(name, signature string, body func(lanes)) {
	begin(name+"AVX2", signature)
	body(lanes{})
	body(lanes{offset: rowBytes / 2})
	build.VZEROUPPER()
	build.RET()

	begin(name+"AVX512", signature)
	body(lanes{wide: true})
	build.VZEROUPPER()
	build.RET()
}

func begin(name, signature string) {
	build.TEXT(name, build.NOSPLIT, signature)
	build.Pragma("noescape")
}

var labels int

func label() string {
	labels++
	return fmt.Sprintf("l%d", labels)
}

// number loads an integer parameter.
func number(name string) integer {
	r := build.GP64()
	build.Load(build.Param(name), r)
	return r
}

// base loads the address of a slice parameter.
func base(name string) integer {
	r := build.GP64()
	build.Load(build.Param(name).Base(), r)
	return r
}

// length loads the length of a slice parameter.
func length(name string) integer {
	r := build.GP64()
	build.Load(build.Param(name).Len(), r)
	return r
}

// word loads the i-th int32 after pointer.
func word(pointer integer, i int) integer {
	r := build.GP64()
	build.MOVLQSX(scalar(pointer, i), r)
	return r
}

// choose runs the body that kind selects.
func choose(kind integer, bodies ...func()) {
	done := label()
	for i, body := range bodies {
		next := label()
		build.CMPQ(kind, operand.U8(uint8(i)))
		build.JNE(operand.LabelRef(next))
		body()
		build.JMP(operand.LabelRef(done))
		build.Label(next)
	}
	build.Label(done)
}

func clone(x op) integer {
	r := build.GP64()
	build.MOVQ(x, r)
	return r
}

func advance(pointer integer, bytes int) { build.ADDQ(operand.I32(int32(bytes)), pointer) }

// countDown repeats body while the counter, less step each time, is positive.
func countDown(counter integer, step int, body func()) {
	top, end := label(), label()
	build.TESTQ(counter, counter)
	build.JLE(operand.LabelRef(end))
	build.Label(top)
	body()
	build.SUBQ(operand.I32(int32(step)), counter)
	build.JG(operand.LabelRef(top))
	build.Label(end)
}

// repeat runs body count times and leaves count as it is.
func repeat(count op, body func()) { countDown(clone(count), 1, body) }

// scalar addresses the i-th float32 after pointer.
func scalar(pointer integer, i int) operand.Mem { return operand.Mem{Base: pointer, Disp: 4 * i} }

// row addresses the i-th row after pointer.
func (l lanes) row(pointer integer, i int) operand.Mem {
	return operand.Mem{Base: pointer, Disp: i*rowBytes + l.offset}
}

func (l lanes) register() vector {
	if l.wide {
		return build.ZMM()
	}
	return build.YMM()
}

func (l lanes) load(x op) vector {
	v := l.register()
	build.VMOVUPS(x, v)
	return v
}

func (l lanes) store(to op, v vector) { build.VMOVUPS(v, to) }

func (l lanes) accumulate(to op, v vector) { l.store(to, l.add(v, to)) }

func (l lanes) broadcast(x op) vector {
	v := l.register()
	build.VBROADCASTSS(x, v)
	return v
}

func (l lanes) zero() vector {
	v := l.register()
	build.VXORPS(v, v, v)
	return v
}

var constants = map[uint32]operand.Mem{}

// bits addresses a read-only row with the given pattern in every lane.
func bits(pattern uint32) operand.Mem {
	if _, ok := constants[pattern]; !ok {
		constants[pattern] = build.GLOBL(fmt.Sprintf("c%08x", pattern), build.RODATA|build.NOPTR)
		for at := 0; at < rowBytes; at += 8 {
			build.DATA(at, operand.U64(uint64(pattern)<<32|uint64(pattern)))
		}
	}
	return constants[pattern]
}

func constant(x float32) operand.Mem { return bits(math.Float32bits(x)) }

// apply returns a new register that holds a∘b.
func (l lanes) apply(instruction func(...op), a vector, b op) vector {
	v := l.register()
	instruction(b, a, v)
	return v
}

func (l lanes) add(a vector, b op) vector { return l.apply(build.VADDPS, a, b) }
func (l lanes) sub(a vector, b op) vector { return l.apply(build.VSUBPS, a, b) }
func (l lanes) mul(a vector, b op) vector { return l.apply(build.VMULPS, a, b) }
func (l lanes) abs(a vector) vector       { return l.apply(build.VANDPS, a, bits(1<<31-1)) }
func (l lanes) min(a vector, b op) vector { return l.apply(build.VMINPS, a, b) }
func (l lanes) max(a vector, b op) vector { return l.apply(build.VMAXPS, a, b) }

// addProduct is sum += a·b, rounded once.
func (l lanes) addProduct(sum, a vector, b op) { build.VFMADD231PS(b, a, sum) }

// addScaled is sum += a·s for a float32 s in memory.
func (l lanes) addScaled(sum, a vector, s operand.Mem) {
	if l.wide {
		build.VFMADD231PS_BCST(s, a, sum)
		return
	}
	l.addProduct(sum, a, l.broadcast(s))
}
