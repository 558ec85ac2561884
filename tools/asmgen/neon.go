package main

import "fmt"

// neon is the machine for arm64. Go's assembler lacks most of its vector
// arithmetic, so that is written as words, with ARM's own spelling beside them.
type neon struct {
	*code
	vectors, integers *bank
}

// poolRegister holds the address of the constants.
const poolRegister = "R26"

func newNEON(c *code) machine {
	c.emit("MOVD", literal("$constants<>(SB)"), literal(poolRegister))
	// The linker, the platform and Go reserve the other integer registers.
	integers := append(numbered("R", 0, 15), numbered("R", 19, 25)...)
	return &neon{c, &bank{numbered("F", 0, 31)}, &bank{integers}}
}

func (m *neon) finish()           { m.emit("RET") }
func (m *neon) width() int        { return rowBytes / 4 }
func (m *neon) registers() int    { return len(m.vectors.names) }
func (m *neon) newVector() vector { return vector{&register{bank: m.vectors}} }

// An encoding is an instruction without its registers.
type encoding struct {
	name   string
	bits   uint32
	shapes [3]string // of the destination and the sources
}

var (
	fourLanes = [3]string{"4s", "4s", "4s"}
	bytewise  = [3]string{"16b", "16b", "16b"}

	neonOperations = map[operation]encoding{
		add:            {"fadd", 0x4e20d400, fourLanes},
		subtract:       {"fsub", 0x4ea0d400, fourLanes},
		multiply:       {"fmul", 0x6e20dc00, fourLanes},
		divide:         {"fdiv", 0x6e20fc00, fourLanes},
		minimum:        {"fmin", 0x4ea0f400, fourLanes},
		maximum:        {"fmax", 0x4e20f400, fourLanes},
		bitwiseAnd:     {"and", 0x4e201c00, bytewise},
		addIntegers:    {"add", 0x4ea08400, fourLanes},
		squareRoot:     {"fsqrt", 0x6ea1f800, fourLanes},
		roundToInteger: {"fcvtns", 0x4e21a800, fourLanes},
	}
	neonPlusProduct  = encoding{"fmla", 0x4e20cc00, fourLanes}
	neonMinusProduct = encoding{"fmls", 0x4ea0cc00, fourLanes}
	neonNegate       = encoding{"fneg", 0x6ea0f800, fourLanes}
	neonZero         = encoding{"eor", 0x6e201c00, bytewise}
	neonGreatest     = encoding{"fmaxv", 0x6e30f800, [3]string{"s[0]", "4s"}}
	neonDuplicate    = encoding{"dup", 0x4e040400, [3]string{"4s", "s[0]"}}
)

// plusProductWithLane multiplies by one lane of its second source.
func plusProductWithLane(lane uint32) encoding {
	return encoding{"fmla", 0x4f801000 | lane&1<<21 | lane>>1<<11, [3]string{"4s", "4s", fmt.Sprintf("s[%d]", lane)}}
}

// encode emits an instruction on a destination and one or two sources.
func (m *neon) encode(e encoding, operands ...vector) {
	var uses []*register
	for _, v := range operands {
		uses = append(uses, v.register)
	}
	m.add(text{uses, func() string {
		bits, spelt := e.bits, e.name
		for i, v := range operands {
			bits |= uint32(v.number) << [3]int{0, 5, 16}[i]
			spelt += fmt.Sprintf("%sv%d.%s", [3]string{" ", ", ", ", "}[i], v.number, e.shapes[i])
		}
		return fmt.Sprintf("\tWORD $0x%08x // %s", bits, spelt)
	}})
}

func (m *neon) read(mnemonic string, from text) vector {
	v := m.newVector()
	m.emit(mnemonic, from, v.text())
	return v
}

func (m *neon) load(s source) vector {
	switch s := s.(type) {
	case vector:
		return s
	case memory:
		return m.read("FMOVQ", s.text())
	default:
		return m.read("FMOVQ", literal(fmt.Sprintf("%d(%s)", m.constants.offset(s.(constant)), poolRegister)))
	}
}

func (m *neon) store(to memory, v vector) { m.emit("FMOVQ", v.text(), to.text()) }

func (m *neon) broadcast(from memory) vector {
	v := m.read("FMOVS", from.text())
	m.encode(neonDuplicate, v, v)
	return v
}

func (m *neon) zero() vector {
	v := m.newVector()
	m.encode(neonZero, v, v, v)
	return v
}

func (m *neon) unary(op operation, result, a vector) { m.encode(neonOperations[op], result, a) }

// binary loads b first, since arithmetic reads only registers.
func (m *neon) binary(op operation, result, a vector, b source) {
	m.encode(neonOperations[op], result, a, m.load(b))
}

func (m *neon) fuse(op fused, sum, a vector, b source) {
	e := neonPlusProduct
	switch op {
	case minusProduct:
		e = neonMinusProduct
	case productMinus:
		m.encode(neonNegate, sum, sum)
	case plusProduct:
	}
	m.encode(e, sum, a, m.load(b))
}

func (m *neon) addScaled(sums []vector, a vector, scales memory) {
	for first := 0; first < len(sums); first += 4 {
		four := m.load(memory{scales.base, scales.offset + 4*first})
		for lane, sum := range sums[first:][:4] {
			m.encode(plusProductWithLane(uint32(lane)), sum, a, four)
		}
	}
}

func (m *neon) order(a, b vector) (low, high vector) {
	low = m.newVector()
	m.binary(minimum, low, a, b)
	m.binary(maximum, a, a, b)
	return low, a
}

func (m *neon) storeGreatest(to memory, v vector) {
	m.encode(neonGreatest, v, v)
	m.emit("FMOVS", v.text(), to.text())
}

// shaped spells a register for one of the vector instructions that Go's assembler has.
func shaped(v vector, shape string) text {
	return text{[]*register{v.register}, func() string { return fmt.Sprintf("V%d.%s", v.number, shape) }}
}

func (m *neon) storeSigns(to memory, parts []vector) {
	// A product with this brings the lowest bit of each byte into the highest byte.
	const gatherBits = 0x0102040810204080
	for _, part := range parts {
		m.emit("VUSHR", immediate(31), shaped(part, "S4"), shaped(part, "S4"))
	}
	pack := func(low, high vector, shape string) {
		m.emit("VUZP1", shaped(high, shape), shaped(low, shape), shaped(low, shape))
	}
	pack(parts[0], parts[1], "H8")
	pack(parts[2], parts[3], "H8")
	pack(parts[0], parts[2], "B16")
	factor := m.copyOf(immediate(gatherBits))
	for half := range 2 {
		bits := m.readInteger("VMOV", shaped(parts[0], fmt.Sprintf("D[%d]", half)))
		m.emit("MUL", factor.text(), bits.text())
		m.emit("LSR", immediate(56), bits.text())
		m.emit("MOVB", bits.text(), memory{to.base, to.offset + half}.text())
	}
}

func (m *neon) narrow(to, from memory, _ vector) {
	m.emit("FMOVS", m.read("FCVTDS", m.read("FMOVD", from.text()).text()).text(), to.text())
}

func (m *neon) widen(op operation, to, from memory, _ vector) {
	v := m.read("FCVTSD", m.read("FMOVS", from.text()).text())
	m.emit(map[operation]string{minimum: "FMIND", maximum: "FMAXD"}[op], m.read("FMOVD", to.text()).text(), v.text())
	m.emit("FMOVD", v.text(), to.text())
}

func (m *neon) readInteger(mnemonic string, from text) integer {
	r := integer{&register{bank: m.integers}}
	m.emit(mnemonic, from, r.text())
	return r
}

func (m *neon) copyOf(from text) integer      { return m.readInteger("MOVD", from) }
func (m *neon) word(from memory) integer      { return m.readInteger("MOVW", from.text()) }
func (m *neon) advance(r integer, by int)     { m.emit("ADD", immediate(by), r.text()) }
func (m *neon) addInteger(r, other integer)   { m.emit("ADD", other.text(), r.text()) }
func (m *neon) shiftLeft(r integer, bits int) { m.emit("LSL", immediate(bits), r.text()) }
func (m *neon) jump(label string)             { m.emit("B", literal(label)) }

func (m *neon) storeWord(to memory, index, value integer) {
	m.addInteger(index, to.base)
	m.emit("MOVW", value.text(), memory{index, to.offset}.text())
}

func (m *neon) jumpUnless(r integer, equals int, label string) {
	m.emit("CMP", immediate(equals), r.text())
	m.emit("BNE", literal(label))
}

func (m *neon) jumpUnlessPositive(r integer, label string) {
	m.emit("CMP", immediate(0), r.text())
	m.emit("BLE", literal(label))
}

func (m *neon) countAndJump(counter integer, step int, label string) {
	m.emit("SUBS", immediate(step), counter.text())
	m.emit("BGT", literal(label))
}
