package smooth

import (
	"math"
	"slices"
)

// tiny keeps divisions and square roots away from zero.
const tiny = 1e-18

// chooseFunction returns the weights α of the test function. They decide how
// strong the test is, never whether it is valid.
//
// They roughly maximise α·G − Σ_k r_k·|α·J_k| − Σ_j σ_j·√(αᵀQ_jα): the
// discrepancy at the centre, less what the box's slope, the allowance and the
// higher-order terms take. Each pass solves that with the roots replaced by
// squares, weighted from the pass before.
func (t *test) chooseFunction() []value {
	p, f, count, n := t.program, t.features, t.count(), float64(t.rank)

	// Averaged over the box's corners, a feature is off by half its second
	// derivative times the squared radius.
	target := each(count, func(i int) value {
		switch {
		case i < 2*f.harmonics:
			w := f.frequency(i)
			return p.addProduct(t.discrepancy[i], t.squaredRadius, p.combine(p.constant(-w*w/2*f.mean[i]), times(t.discrepancy[i], -w*w/2)))
		case i == count-1:
			return p.combine(t.discrepancy[i], times(t.squaredRadius, 0.5))
		}
		return t.discrepancy[i]
	})
	amplitude := each(count, func(i int) []float64 {
		row := make([]float64, i+1)
		if i < 2*f.harmonics {
			row[i] = math.Pow(f.frequency(i), 6)
		}
		return row
	})
	// The sizes of the allowance, the second-order term and the remainder. Their
	// factors were tuned on generated Gaussian problems.
	forms := [][][]float64{f.slope, f.bend, amplitude}
	sizes := []value{
		t.rho,
		p.scale(t.squaredRadius, 0.4),
		p.mul(t.squaredRadius, p.scale(t.squaredRadius, 0.15*n)),
	}
	formWeights := each(len(forms), func(j int) value { return p.mul(sizes[j], p.scale(sizes[j], 2)) })
	edgeWeights := each(t.rank, func(k int) value { return p.mul(t.radius[k], p.scale(t.radius[k], 0.7*n)) })

	for pass := 1; ; pass++ {
		normal := each(count, func(i int) []value {
			weighted := each(t.rank, func(k int) value { return p.mul(edgeWeights[k], t.gradient[i][k]) })
			return each(i+1, func(j int) value {
				var penalty []term
				for q, form := range forms {
					if entry := form[i][j]; i == j {
						penalty = append(penalty, times(formWeights[q], entry*1.0001+1e-5)) // against float32 breakdown
					} else if entry != 0 {
						penalty = append(penalty, times(formWeights[q], entry))
					}
				}
				return p.dot(p.combine(zero, penalty...), weighted, t.gradient[j])
			})
		})
		l := p.cholesky(normal)
		alpha := p.backward(l, p.forward(l, target))
		size := p.div(one, p.sqrt(p.dot(zero, alpha, alpha)))
		alpha = each(count, func(i int) value { return p.mul(alpha[i], size) })
		if pass == t.passes {
			return alpha
		}
		slopes := each(t.rank, func(k int) value { return p.abs(t.slope(alpha, k)) })
		floor := p.total(p.constant(tiny), slopes, 0.2/n)
		for k, slope := range slopes {
			edgeWeights[k] = p.div(p.mul(t.radius[k], t.radius[k]), p.combine(floor, times(slope, 1)))
		}
		least := p.constant(1e-6)
		for j, form := range forms {
			formWeights[j] = p.div(sizes[j], p.sqrt(p.max(p.quadratic(zero, form, alpha), least)))
		}
	}
}

// chooseShift returns the Δ ≥ 0 of the final test; any such Δ is valid.
//
// The best Δ is the dual of a semidefinite relaxation of minimising the
// minorant over the box. A few sweeps of coordinate descent, with each
// coordinate a unit vector in the plane, come close to it.
func (t *test) chooseShift(q minorant) []value {
	p, n := t.program, t.rank
	entry := func(k, l int) value {
		if max(k, l) == n {
			return q.halfSlope[min(k, l)]
		}
		return q.matrix[max(k, l)][min(k, l)]
	}
	small := p.constant(tiny)
	pull := each(n, func(k int) value { return p.abs(q.halfSlope[k]) })
	x := append(each(n, func(k int) value { return p.div(q.halfSlope[k], p.combine(small, times(pull[k], -1.25))) }), one)
	y := append(each(n, func(k int) value { return p.constant(0.6 - 1.2*float64(k%2)) }), zero)
	pull = append(pull, p.total(zero, pull, 1))
	without := func(list []value, k int) []value { return slices.Delete(slices.Clone(list), k, k+1) }
	for range t.sweeps {
		for k := range n + 1 {
			row := without(each(n+1, func(l int) value {
				if l == k {
					return zero
				}
				return entry(k, l)
			}), k)
			to := []value{p.minusDot(zero, row, without(x, k)), p.minusDot(zero, row, without(y, k))}
			pull[k] = p.sqrt(p.dot(small, to, to))
			x[k], y[k] = p.div(to[0], pull[k]), p.div(to[1], pull[k])
		}
	}

	// Share out what is to spare, so that every pivot is positive.
	diagonal := each(n, func(k int) value { return q.matrix[k][k] })
	spare := p.scale(p.total(p.total(q.level, diagonal, 1), pull, -1), 1/(float64(n)+0.5))
	if t.shrink {
		// Where nothing is to spare, a definite matrix still locates the failure.
		off := zero
		for k := 1; k < n; k++ {
			off = p.dot(off, q.matrix[k][:k], q.matrix[k])
		}
		spare = p.max(spare, p.scale(p.sqrt(off), 0.2*math.Sqrt(2/float64(n))))
	}
	return each(n, func(k int) value { return p.max(p.combine(spare, times(pull[k], 1), times(diagonal[k], -1)), zero) })
}
