package main

import "fmt"

// An integer is a register for an address or a count, and a vector is one for lanes.
type (
	integer struct{ *register }
	vector  struct{ *register }
)

// A memory is an address in a register, plus an offset in bytes.
type memory struct {
	base   integer
	offset int
}

func (m memory) text() text { return m.base.wrap(fmt.Sprintf("%d(", m.offset), ")") }

// A constant is the same bits in every lane.
type constant uint32

// A source is what an instruction can read: a vector, a memory or a constant.
type source interface{ isSource() }

func (vector) isSource()   {}
func (memory) isSource()   {}
func (constant) isSource() {}

func immediate(value int) text { return literal(fmt.Sprint("$", value)) }

// An operation on lanes makes a result from one source or two.
type operation int

const (
	add operation = iota
	subtract
	multiply
	divide
	minimum
	maximum
	bitwiseAnd
	addIntegers
	squareRoot
	roundToInteger
)

// A fused operation changes a sum by a product, with one rounding.
type fused int

const (
	plusProduct  fused = iota // sum + a·b
	minusProduct              // sum − a·b
	productMinus              // a·b − sum
)

// A machine emits the instructions of one set.
type machine interface {
	vectorMachine
	integerMachine
	// finish returns from the function.
	finish()
}

type vectorMachine interface {
	// width is the size of a vector, in bytes.
	width() int
	registers() int
	load(source) vector
	store(memory, vector)
	// broadcast returns one float32 in every lane.
	broadcast(memory) vector
	zero() vector
	unary(op operation, result, a vector)
	binary(op operation, result, a vector, b source)
	fuse(op fused, sum, a vector, b source)
	// addScaled adds a·scales[i] to sums[i], of which there are a multiple of four.
	addScaled(sums []vector, a vector, scales memory)
	// order returns the lesser and the greater of two vectors, and may overwrite them.
	order(a, b vector) (low, high vector)
	newVector() vector
	// storeGreatest stores the greatest of a vector's lanes, which it may overwrite.
	storeGreatest(to memory, v vector)
	// storeSigns stores the 16 sign bits of a row, whose parts it may overwrite.
	storeSigns(to memory, parts []vector)

	// narrow stores a float64 as a float32. widen sets a float64 to its minimum or
	// maximum with a float32. Both get a register that nothing writes.
	narrow(to, from memory, blank vector)
	widen(op operation, to, from memory, blank vector)
}

type integerMachine interface {
	// copyOf loads a parameter or another register.
	copyOf(text) integer
	// word loads an int32. storeWord stores one, further on by an index that it may overwrite.
	word(memory) integer
	storeWord(to memory, index, value integer)
	// These change their first operand.
	advance(r integer, by int)
	addInteger(r, other integer)
	shiftLeft(r integer, bits int)

	jump(label string)
	jumpUnless(r integer, equals int, label string)
	jumpUnlessPositive(r integer, label string)
	// countAndJump subtracts a step, and jumps if the counter is still positive.
	countAndJump(counter integer, step int, label string)
}
