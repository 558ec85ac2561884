package smooth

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
