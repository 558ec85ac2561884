package main

// groupRows is the number of slots in a group of lanes, as in plugins/bound-smooth.
const groupRows = 1040

// interpret runs a straight-line program, which plugins/bound-smooth's
// compile.go encodes: for each step an operation, the byte offsets of its
// result and two operands, a count, and that many pairs of further operands.
func interpret(l lanes) {
	// So many registers at a time hide the latency of a sum.
	const chains = 4
	together := chains / len(l.parts())
	var all []lanes
	for group := range together {
		for _, part := range l.parts() {
			part.offset += group * groupRows * rowBytes
			all = append(all, part)
		}
	}
	slots := l.base("slots")
	l.countDown(l.number("groups"), together, func() {
		code := l.base("code")
		l.countDown(l.number("steps"), 1, func() { interpretStep(all, slots, code) })
		l.advance(slots, together*groupRows*rowBytes)
	})
}

func interpretStep(all []lanes, slots, code integer) {
	l := all[0]
	kind, count := l.word(scalar(code, 0)), l.word(scalar(code, 4))
	slot := func(word int) integer { return l.pointerAt(slots, scalar(code, word)) }
	result, a, b := slot(1), slot(2), slot(3)
	l.advance(code, 20)
	values := make([]vector, len(all))
	for i, part := range all {
		values[i] = l.load(part.row(a, 0))
	}

	products := func(op fused) {
		l.countDown(count, 1, func() {
			x, y := slot(0), slot(1)
			for i, part := range all {
				l.fuse(op, values[i], l.load(part.row(y, 0)), part.row(x, 0))
			}
			l.advance(code, 8)
		})
	}
	scaled := func() {
		l.countDown(count, 1, func() {
			x, factor := slot(0), l.broadcast(scalar(code, 1))
			for i, part := range all {
				l.addProduct(values[i], factor, part.row(x, 0))
			}
			l.advance(code, 8)
		})
	}
	withB := func(op operation) {
		for i, part := range all {
			l.binary(op, values[i], values[i], part.row(b, 0))
		}
	}
	l.choose(kind,
		func() { products(plusProduct) },
		scaled,
		func() {
			products(minusProduct)
			withB(multiply)
		},
		func() { products(minusProduct) },
		func() { withB(divide) },
		func() {
			for _, v := range values {
				l.unary(squareRoot, v, v)
			}
		},
		func() { withB(maximum) },
		func() {
			for _, v := range values {
				l.binary(bitwiseAnd, v, v, allButSign)
			}
		})
	for i, part := range all {
		l.store(part.row(result, 0), values[i])
	}
}
