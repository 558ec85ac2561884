package smooth

import (
	"slices"
)

// The test of a box is mostly small linear algebra, whose shape depends on the
// number of coordinates. It is therefore written once, as a straight-line
// program for that number, which an interpreter runs for 64 boxes at a time.

// A value names a number that each box has: first a step's result, and after
// allocate the slot that holds it.
type value int32

type operation int32

// tools/asmgen implements these in the same order.
const (
	addProducts      operation = iota // a + Σ x·y
	addScaled                         // a + Σ x·constant
	subtractAndScale                  // (a − Σ x·y)·b
	subtractProducts                  // a − Σ x·y
	divide                            // a/b
	squareRoot                        // √a
	maximum                           // max(a, b)
	absolute                          // |a|
)

// A term is x·y or, in addScaled, x·constant.
type term struct {
	x, y     value
	constant float64
}

// A step sets its result to an operation on a, b and the terms.
type step struct {
	operation
	result, a, b value
	terms        []term
}

// Two slots hold these numbers from the start.
const (
	zero value = iota
	one
	firstFree
)

// A program is under construction until allocate is called.
type program struct {
	steps []step
	fixed value // slots below this are inputs and outputs
	next  value // the name of the next step's result
}

// reserve returns n consecutive slots for inputs or outputs. It must come
// before the first step.
func (p *program) reserve(n int) []value {
	p.fixed = max(p.fixed, firstFree)
	slots := make([]value, n)
	for i := range slots {
		slots[i] = p.fixed
		p.fixed++
	}
	p.next = p.fixed
	return slots
}

func (p *program) emit(op operation, a, b value, terms []term) value {
	p.steps = append(p.steps, step{op, p.next, a, b, slices.Clone(terms)})
	p.next++
	return p.next - 1
}

func products(x, y []value) []term {
	terms := make([]term, len(x))
	for i := range x {
		terms[i] = term{x: x[i], y: y[i]}
	}
	return terms
}

func times(x value, constant float64) term { return term{x: x, constant: constant} }

// dot returns a + Σ x[i]·y[i], over the indices of x.
func (p *program) dot(a value, x, y []value) value {
	return p.emit(addProducts, a, zero, products(x, y))
}

// minusDot returns a − Σ x[i]·y[i].
func (p *program) minusDot(a value, x, y []value) value {
	return p.emit(subtractProducts, a, zero, products(x, y))
}

// combine returns a plus a linear combination, written with times.
func (p *program) combine(a value, terms ...term) value { return p.emit(addScaled, a, zero, terms) }

// weigh returns a + Σ x[i]·weights[i].
func (p *program) weigh(a value, x []value, weights []float64) value {
	terms := make([]term, len(x))
	for i := range x {
		terms[i] = times(x[i], weights[i])
	}
	return p.combine(a, terms...)
}

// total returns a + scale·Σ x[i].
func (p *program) total(a value, x []value, scale float64) value {
	return p.weigh(a, x, slices.Repeat([]float64{scale}, len(x)))
}

func (p *program) constant(c float64) value         { return p.scale(one, c) }
func (p *program) scale(x value, c float64) value   { return p.combine(zero, times(x, c)) }
func (p *program) addProduct(a, x, y value) value   { return p.dot(a, []value{x}, []value{y}) }
func (p *program) minusProduct(a, x, y value) value { return p.minusDot(a, []value{x}, []value{y}) }
func (p *program) mul(x, y value) value             { return p.emit(subtractAndScale, x, y, nil) }
func (p *program) div(x, y value) value             { return p.emit(divide, x, y, nil) }
func (p *program) sqrt(x value) value               { return p.emit(squareRoot, x, zero, nil) }
func (p *program) max(x, y value) value             { return p.emit(maximum, x, y, nil) }
func (p *program) abs(x value) value                { return p.emit(absolute, x, zero, nil) }

// store copies a value to a reserved slot.
func (p *program) store(slot, x value) {
	p.steps = append(p.steps, step{operation: addProducts, result: slot, a: x})
}

// each returns f(0), ..., f(n−1).
func each[T any](n int, f func(i int) T) []T {
	list := make([]T, n)
	for i := range list {
		list[i] = f(i)
	}
	return list
}
