package main

import (
	"fmt"
	"log"
	"slices"
	"strings"
)

// A bank is the machine's registers of one kind.
type bank struct{ names []string }

func numbered(prefix string, first, last int) (names []string) {
	for i := first; i <= last; i++ {
		names = append(names, fmt.Sprint(prefix, i))
	}
	return names
}

// A register stands for one of a bank's, which allocate chooses. Its first
// instruction must write it.
type register struct {
	bank        *bank
	number      int // in the bank
	first, last int // the instructions between which it is live
}

func (r *register) String() string { return r.bank.names[r.number] }

// A text is a piece of an instruction, which can be spelt once its registers are chosen.
type text struct {
	uses  []*register
	spell func() string
}

func literal(s string) text { return text{spell: func() string { return s }} }

func (r *register) text() text { return text{[]*register{r}, r.String} }

// wrap puts a register between two literals.
func (r *register) wrap(before, after string) text {
	return text{[]*register{r}, func() string { return before + r.String() + after }}
}

// code is one function under construction.
type code struct {
	name       string
	parameters map[string]int // their offsets in the frame
	frameBytes int
	constants  *pool

	lines     []text
	registers []*register // in order of their first instructions
	labels    int
}

func newCode(name, parameters string, constants *pool) *code {
	const wordBytes, sliceBytes = 8, 24
	c := &code{name: name, parameters: map[string]int{}, constants: constants}
	for parameter := range strings.SplitSeq(parameters, ", ") {
		name, kind, _ := strings.Cut(parameter, " ")
		if !strings.HasPrefix(kind, "[]") {
			c.parameters[name] = c.frameBytes
			c.frameBytes += wordBytes
			continue
		}
		c.parameters[name+"_base"] = c.frameBytes
		c.parameters[name+"_len"] = c.frameBytes + wordBytes
		c.frameBytes += sliceBytes
	}
	return c
}

// parameter spells the place of a word in the frame.
func (c *code) parameter(name string) text {
	offset, found := c.parameters[name]
	if !found {
		log.Fatalf("%s has no parameter %s", c.name, name)
	}
	return literal(fmt.Sprintf("%s+%d(FP)", name, offset))
}

// emit appends an instruction, with its operands in Go's order: the destination last.
func (c *code) emit(mnemonic string, operands ...text) {
	var uses []*register
	for _, operand := range operands {
		uses = append(uses, operand.uses...)
	}
	c.add(text{uses, func() string {
		var spelt []string
		for _, operand := range operands {
			spelt = append(spelt, operand.spell())
		}
		return strings.TrimRight("\t"+mnemonic+" "+strings.Join(spelt, ", "), " ")
	}})
}

func (c *code) add(line text) {
	for _, r := range line.uses {
		if !slices.Contains(c.registers, r) {
			c.registers = append(c.registers, r)
			r.first = len(c.lines)
		}
		r.last = len(c.lines)
	}
	c.lines = append(c.lines, line)
}

func (c *code) newLabel() string {
	c.labels++
	return fmt.Sprint("l", c.labels)
}

func (c *code) mark(label string) { c.add(literal(label + ":")) }

// loop emits a body that ends with a jump back to its label. What it uses from
// before stays live to its end.
func (c *code) loop(body func(top string)) {
	top, start := c.newLabel(), len(c.lines)
	c.mark(top)
	body(top)
	for _, r := range c.registers {
		if r.first < start && r.last > start {
			r.last = len(c.lines)
		}
	}
}

// allocate gives each register the first of its bank that is free by then.
func (c *code) allocate() {
	for i, r := range c.registers {
		isTaken := func(other *register) bool {
			return other.bank == r.bank && other.number == r.number && other.last > r.first
		}
		for slices.ContainsFunc(c.registers[:i], isTaken) {
			r.number++
		}
		if r.number >= len(r.bank.names) {
			log.Fatalf("%s needs more than %d registers", c.name, len(r.bank.names))
		}
	}
}

func (c *code) String() string {
	c.allocate()
	// The linker aligns to half a cache line only. Without PCALIGN, any change
	// to the program could cost a tenth of a kernel's speed.
	lines := []string{fmt.Sprintf("\nTEXT ·%s(SB), NOSPLIT, $0-%d", c.name, c.frameBytes), "\tPCALIGN $64"}
	for _, line := range c.lines {
		lines = append(lines, line.spell())
	}
	return strings.Join(lines, "\n") + "\n"
}

// A pool holds a file's constants. Each fills an AVX2 register.
type pool []constant

const poolEntryBytes = 32

func (p *pool) offset(value constant) int {
	if !slices.Contains(*p, value) {
		*p = append(*p, value)
	}
	return slices.Index(*p, value) * poolEntryBytes
}

func (p *pool) String() string {
	data := "\n"
	for i, value := range *p {
		for at := 0; at < poolEntryBytes; at += 8 {
			data += fmt.Sprintf("DATA constants<>+%d(SB)/8, $0x%08x%08[2]x\n", i*poolEntryBytes+at, value)
		}
	}
	return data + fmt.Sprintf("GLOBL constants<>(SB), RODATA|NOPTR, $%d\n", len(*p)*poolEntryBytes)
}
