package smooth

import (
	"math"
	"slices"
)

// chooseShift returns the Δ ≥ 0 of the final test; any such Δ is valid.
//
// The best Δ is the dual of a semidefinite relaxation of minimising the
// minorant over the box. It is each coordinate's pull less its diagonal entry,
// plus a share of what the level has to spare, which makes every pivot positive.
func (t *boxTest) chooseShift(q minorant) []value {
	const leastSpare = 0.2 // of the size of the entries off the diagonal
	p, n := t.program, t.rank
	pull := t.relax(q)
	diagonal := each(n, func(k int) value { return q.matrix[k][k] })
	relaxedMinimum := p.total(p.total(q.level, diagonal, 1), pull, -1)
	spare := p.scale(relaxedMinimum, 1/(float64(n)+0.5))
	if t.shrink {
		// Where nothing is to spare, a definite matrix still locates the failure.
		offDiagonal := zero
		for k := 1; k < n; k++ {
			offDiagonal = p.dot(offDiagonal, q.matrix[k][:k], q.matrix[k])
		}
		spare = p.max(spare, p.scale(p.sqrt(offDiagonal), leastSpare*math.Sqrt(2/float64(n))))
	}
	return each(n, func(k int) value {
		return p.max(p.combine(spare, times(pull[k], 1), times(diagonal[k], -1)), zero)
	})
}

// relax comes close to the relaxation's optimum, by a few sweeps of coordinate
// descent. Each u_k becomes a unit vector (x_k, y_k) in the plane, and one more
// stands for the constant 1. It returns how hard the others pull at each.
func (t *boxTest) relax(q minorant) (pull []value) {
	// Each starts at (0.8, ±0.6), with the first sign against its slope.
	const startX, startY = 0.8, 0.6
	p, n := t.program, t.rank
	small := p.constant(tiny)
	pull = each(n, func(k int) value { return p.abs(q.halfSlope[k]) })
	x := each(n, func(k int) value { return p.div(q.halfSlope[k], p.combine(small, times(pull[k], -1/startX))) })
	y := each(n, func(k int) value { return p.constant(startY * sign(k)) })
	x = append(x, one)
	y = append(y, zero)
	pull = append(pull, p.total(zero, pull, 1))

	// With that constant, the minorant is a form whose last row is its half slope.
	lower := append(slices.Clone(q.matrix), append(slices.Clone(q.halfSlope), q.level))
	without := func(list []value, k int) []value { return slices.Delete(slices.Clone(list), k, k+1) }
	for range t.sweeps {
		for k := range n + 1 {
			row := without(each(n+1, func(l int) value { return lower[max(k, l)][min(k, l)] }), k)
			towards := []value{p.minusDot(zero, row, without(x, k)), p.minusDot(zero, row, without(y, k))}
			pull[k] = p.sqrt(p.dot(small, towards, towards))
			x[k] = p.div(towards[0], pull[k])
			y[k] = p.div(towards[1], pull[k])
		}
	}
	return pull
}
