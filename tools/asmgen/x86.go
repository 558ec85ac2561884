package main

import "fmt"

// x86 is the machine for AVX2 and, if it is wide, for AVX-512.
type x86 struct {
	*code
	wide              bool
	vectors, integers *bank
}

func newX86(c *code, wide bool, vectors []string) machine {
	integers := append([]string{"AX", "CX", "DX", "BX", "SI", "DI"}, numbered("R", 8, 15)...)
	return &x86{c, wide, &bank{vectors}, &bank{integers}}
}

func newAVX2(c *code) machine   { return newX86(c, false, numbered("Y", 0, 15)) }
func newAVX512(c *code) machine { return newX86(c, true, numbered("Z", 0, 31)) }

func (m *x86) finish() {
	m.emit("VZEROUPPER")
	m.emit("RET")
}

func (m *x86) width() int {
	if m.wide {
		return rowBytes
	}
	return rowBytes / 2
}

func (m *x86) registers() int    { return len(m.vectors.names) }
func (m *x86) newVector() vector { return vector{&register{bank: m.vectors}} }

func (m *x86) operand(s source) text {
	switch s := s.(type) {
	case vector:
		return s.text()
	case memory:
		return s.text()
	default:
		return literal(fmt.Sprintf("constants<>+%d(SB)", m.constants.offset(s.(constant))))
	}
}

// compute emits an instruction whose first operand is a source. AVX-512 broadcasts a constant.
func (m *x86) compute(mnemonic string, s source, others ...text) {
	if _, isConstant := s.(constant); isConstant && m.wide {
		mnemonic += ".BCST"
	}
	m.emit(mnemonic, append([]text{m.operand(s)}, others...)...)
}

func (m *x86) read(mnemonic string, s source) vector {
	v := m.newVector()
	m.emit(mnemonic, m.operand(s), v.text())
	return v
}

func (m *x86) load(s source) vector {
	if _, isConstant := s.(constant); isConstant {
		return m.read("VBROADCASTSS", s)
	}
	return m.read("VMOVUPS", s)
}

func (m *x86) store(to memory, v vector)    { m.emit("VMOVUPS", v.text(), to.text()) }
func (m *x86) broadcast(from memory) vector { return m.read("VBROADCASTSS", from) }

func (m *x86) zero() vector {
	v := m.newVector()
	m.emit("VXORPS", v.text(), v.text(), v.text())
	return v
}

var x86Operations = map[operation]string{
	add: "VADDPS", subtract: "VSUBPS", multiply: "VMULPS", divide: "VDIVPS",
	minimum: "VMINPS", maximum: "VMAXPS", bitwiseAnd: "VANDPS", addIntegers: "VPADDD",
	squareRoot: "VSQRTPS", roundToInteger: "VCVTPS2DQ",
}

var x86Fused = map[fused]string{plusProduct: "VFMADD231PS", minusProduct: "VFNMADD231PS", productMinus: "VFMSUB231PS"}

func (m *x86) unary(op operation, result, a vector) {
	m.emit(x86Operations[op], a.text(), result.text())
}

func (m *x86) binary(op operation, result, a vector, b source) {
	m.compute(x86Operations[op], b, a.text(), result.text())
}

func (m *x86) fuse(op fused, sum, a vector, b source) {
	m.compute(x86Fused[op], b, a.text(), sum.text())
}

func (m *x86) addScaled(sums []vector, a vector, scales memory) {
	for _, sum := range sums {
		if m.wide {
			m.emit("VFMADD231PS.BCST", scales.text(), a.text(), sum.text())
		} else {
			m.fuse(plusProduct, sum, a, m.broadcast(scales))
		}
		scales.offset += 4
	}
}

func (m *x86) order(a, b vector) (low, high vector) {
	low = m.newVector()
	m.binary(minimum, low, a, b)
	if m.wide {
		// The greater is a xor b xor the lesser, and more units do logic than compare.
		const xorOfThree = 0x96
		m.emit("VPTERNLOGD", immediate(xorOfThree), low.text(), b.text(), a.text())
	} else {
		m.binary(maximum, a, a, b)
	}
	return low, a
}

// lowest spells the part of a register that scalar instructions use.
func lowest(v vector) text {
	return text{[]*register{v.register}, func() string { return fmt.Sprint("X", v.number) }}
}

func (m *x86) storeGreatest(to memory, v vector) {
	// A shuffle with one of these exchanges the halves of its four items, or the neighbours among them.
	const halves, neighbours = 0x4e, 0xb1
	fold := func(mnemonic string, operands ...text) {
		other := m.newVector()
		m.emit(mnemonic, append(operands, other.text())...)
		m.binary(maximum, v, v, other)
	}
	if m.wide {
		fold("VSHUFF32X4", immediate(halves), v.text(), v.text())
		fold("VSHUFF32X4", immediate(neighbours), v.text(), v.text())
	} else {
		fold("VPERM2F128", immediate(1), v.text(), v.text())
	}
	fold("VPERMILPS", immediate(halves), v.text())
	fold("VPERMILPS", immediate(neighbours), v.text())
	m.emit("VMOVSS", lowest(v), to.text())
}

func (m *x86) storeSigns(to memory, parts []vector) {
	if m.wide {
		m.emit("VPMOVD2M", parts[0].text(), literal("K1"))
		m.emit("KMOVW", literal("K1"), to.text())
		return
	}
	for i, part := range parts {
		m.emit("MOVB", m.readInteger("VMOVMSKPS", part.text()).text(), memory{to.base, to.offset + i}.text())
	}
}

// The conversions keep the rest of a register, and would wait for whatever wrote that last.
func (m *x86) narrow(to, from memory, blank vector) {
	v := lowest(m.newVector())
	m.emit("VCVTSD2SS", from.text(), lowest(blank), v)
	m.emit("VMOVSS", v, to.text())
}

func (m *x86) widen(op operation, to, from memory, blank vector) {
	v := lowest(m.newVector())
	m.emit("VCVTSS2SD", from.text(), lowest(blank), v)
	m.emit(map[operation]string{minimum: "VMINSD", maximum: "VMAXSD"}[op], to.text(), v, v)
	m.emit("VMOVSD", v, to.text())
}

func (m *x86) readInteger(mnemonic string, from text) integer {
	r := integer{&register{bank: m.integers}}
	m.emit(mnemonic, from, r.text())
	return r
}

func (m *x86) copyOf(from text) integer      { return m.readInteger("MOVQ", from) }
func (m *x86) word(from memory) integer      { return m.readInteger("MOVLQSX", from.text()) }
func (m *x86) advance(r integer, by int)     { m.emit("ADDQ", immediate(by), r.text()) }
func (m *x86) addInteger(r, other integer)   { m.emit("ADDQ", other.text(), r.text()) }
func (m *x86) shiftLeft(r integer, bits int) { m.emit("SHLQ", immediate(bits), r.text()) }
func (m *x86) jump(label string)             { m.emit("JMP", literal(label)) }

func (m *x86) storeWord(to memory, index, value integer) {
	spell := func() string { return fmt.Sprintf("%s(%s*1)", to.text().spell(), index) }
	m.emit("MOVL", value.text(), text{[]*register{to.base.register, index.register}, spell})
}

func (m *x86) jumpUnless(r integer, equals int, label string) {
	m.emit("CMPQ", r.text(), immediate(equals))
	m.emit("JNE", literal(label))
}

func (m *x86) jumpUnlessPositive(r integer, label string) {
	m.emit("TESTQ", r.text(), r.text())
	m.emit("JLE", literal(label))
}

func (m *x86) countAndJump(counter integer, step int, label string) {
	m.emit("SUBQ", immediate(step), counter.text())
	m.emit("JGT", literal(label))
}
