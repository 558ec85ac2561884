package smooth

import (
	"math"
	"slices"
)

// decide excludes or shrinks the box. With LLᵀ = matrix + diag Δ and
// L·l = halfSlope, the minorant equals
//
//	‖Lᵀu + l‖² + Σ Δ_k·(1 − u_k²) − deficit,   deficit = ‖l‖² + ΣΔ − level.
//
// Neither of the first two terms is negative in the box.
func (t *boxTest) decide(q minorant) {
	p, n := t.program, t.rank
	shift := t.chooseShift(q)
	diagonal := each(n, func(k int) value { return p.combine(q.matrix[k][k], times(shift[k], 1)) })
	shifted := each(n, func(k int) []value { return append(slices.Clone(q.matrix[k][:k]), diagonal[k]) })
	factor := p.cholesky(shifted)
	l := p.forward(factor, q.halfSlope)

	// The computed factor is exact for a nearby matrix. Within the box, that
	// moves the form by at most (n+1)·(n+4) roundings of its trace, and the
	// solves below by as much again.
	factorError := 4 * float64((n+1)*(n+4)) * unit32
	needed := p.total(p.dot(zero, l, l), shift, 1)
	size := p.total(p.combine(needed, times(p.abs(q.level), 1)), diagonal, 1)
	deficit := p.combine(needed, times(q.level, -1), times(size, factorError))
	p.store(t.deficit, deficit)
	if !t.shrink {
		return
	}
	for k := range n {
		// With Lx = e_k, Cauchy–Schwarz gives ‖Lᵀu + l‖² ≥ (u_k + x·l)²/‖x‖².
		unit := slices.Repeat([]value{zero}, n-k) // e_k from its k-th entry on
		unit[0] = one
		x := p.forward(factor, unit)
		steepness := p.div(p.constant(1-t.rounding), p.dot(zero, x, x))
		t.cut(k, steepness, p.dot(zero, x, l[k:]), shift[k], deficit)
	}
}

// cut finds how far from each end of edge k the function a·(u + b)² + Δ·(1 − u²)
// stays above the deficit. At a distance d from an end, the difference is
// c₀ − 2·c₁·d + c₂·d².
func (t *boxTest) cut(k int, a, b, shift, deficit value) {
	const fewRoundings = 16 * unit32
	p := t.program
	c2 := p.combine(a, times(shift, -1))

	// |deficit| + 8Δ + a·(18 + 2b²) bounds the terms of all three coefficients, for d up to 2.
	linearSize := p.combine(p.abs(deficit), times(shift, 8))
	size := p.addProduct(linearSize, a, p.addProduct(p.constant(18), b, p.scale(b, 2)))
	need := p.combine(deficit, times(size, fewRoundings))

	fromEnd := func(end float64) value {
		offset := p.combine(one, times(b, end))
		pull := p.mul(a, offset)
		c0 := p.max(p.combine(p.mul(pull, offset), times(need, -1)), zero)
		c1 := p.combine(pull, times(shift, -1))
		// The first root is c₀/(c₁ + √(c₁² − c₀c₂)), and without a root all of
		// the edge goes. Overstating the square root only shortens the cut.
		square := p.mul(c1, c1)
		cross := p.mul(c0, c2)
		discriminant := p.combine(square,
			times(cross, -1), times(square, fewRoundings), times(p.abs(cross), fewRoundings))
		root := p.sqrt(p.max(discriminant, p.constant(tiny)))
		denominator := p.max(p.combine(c1, times(root, 1)), p.constant(math.Sqrt(tiny)))
		return p.div(c0, denominator)
	}
	p.store(t.cutLow[k], fromEnd(-1))
	p.store(t.cutHigh[k], fromEnd(+1))
}
