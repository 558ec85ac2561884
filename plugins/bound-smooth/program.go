package smooth

import (
	"math"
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
	next  value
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

// A factor is the L of A = LLᵀ. Its diagonal holds reciprocals, and is NaN if
// A is not positive definite.
type factor [][]value

// cholesky factors a symmetric matrix, of which it reads the lower triangle.
// Going by columns keeps neighbouring steps independent.
func (p *program) cholesky(a [][]value) factor {
	l := make(factor, len(a))
	for j := range a {
		l[j] = append(l[j], p.div(one, p.sqrt(p.minusDot(a[j][j], l[j], l[j]))))
		for i := j + 1; i < len(a); i++ {
			l[i] = append(l[i], p.emit(subtractAndScale, a[i][j], l[j][j], products(l[i], l[j])))
		}
	}
	return l
}

// forward solves Lx = b for the last len(b) unknowns, the others being zero.
func (p *program) forward(l factor, b []value) []value {
	var x []value
	first := len(l) - len(b)
	for i, row := range l[first:] {
		x = append(x, p.emit(subtractAndScale, b[i], row[first+i], products(x, row[first:])))
	}
	return x
}

// backward solves Lᵀx = b.
func (p *program) backward(l factor, b []value) []value {
	x := make([]value, len(b))
	for i := len(b) - 1; i >= 0; i-- {
		var terms []term
		for k := len(b) - 1; k > i; k-- {
			terms = append(terms, term{x: l[k][i], y: x[k]})
		}
		x[i] = p.emit(subtractAndScale, b[i], l[i][i], terms)
	}
	return x
}

// quadratic returns a + xᵀQx for a constant symmetric Q.
func (p *program) quadratic(a value, q [][]float64, x []value) value {
	rows := each(len(x), func(i int) value {
		terms := []term{times(x[i], q[i][i])}
		for j, entry := range q[i][:i] {
			if entry != 0 {
				terms = append(terms, times(x[j], 2*entry))
			}
		}
		return p.combine(zero, terms...)
	})
	return p.dot(a, x, rows)
}

func (s *step) operands(visit func(v *value)) {
	visit(&s.a)
	visit(&s.b)
	for i := range s.terms {
		visit(&s.terms[i].x)
		visit(&s.terms[i].y)
	}
}

// allocate gives each value a slot, using slots again as soon as it can so
// that they stay in the cache. It returns the number of slots.
func (p *program) allocate() int {
	lastUse := make([]int, p.next)
	for i := range p.steps {
		p.steps[i].operands(func(v *value) { lastUse[*v] = i })
	}
	slotOf, used := make([]value, p.next), p.fixed
	var free []value
	for i := range p.steps {
		s := &p.steps[i]
		s.operands(func(v *value) {
			name := *v
			if name < p.fixed {
				return
			}
			if *v = slotOf[name]; lastUse[name] == i {
				free, lastUse[name] = append(free, *v), -1
			}
		})
		if s.result < p.fixed {
			continue
		}
		if len(free) == 0 {
			free = append(free, used)
			used++
		}
		slotOf[s.result], free = free[len(free)-1], free[:len(free)-1]
		s.result = slotOf[s.result]
	}
	return int(used)
}

// encode lays steps out for the interpreter in assembly.
func encode(steps []step) []int32 {
	const rowBytes = 64
	var code []int32
	for _, s := range steps {
		code = append(code, int32(s.operation), int32(s.result)*rowBytes, int32(s.a)*rowBytes, int32(s.b)*rowBytes, int32(len(s.terms)))
		for _, t := range s.terms {
			second := int32(t.y) * rowBytes
			if s.operation == addScaled {
				second = int32(math.Float32bits(float32(t.constant)))
			}
			code = append(code, int32(t.x)*rowBytes, second)
		}
	}
	return code
}
