package smooth

import "math"

// tiny keeps divisions and square roots away from zero.
const tiny = 1e-18

// These factors were tuned on generated Gaussian problems. Like all in this
// file, they decide how strong the test is, never whether it is valid.
const (
	secondOrderSize = 0.4  // times the squared radius
	remainderSize   = 0.14 // times the cube of the radius, and the root of the coordinates
	firstFormWeight = 2    // times a penalty's squared size
	firstEdgeWeight = 0.7  // times an edge's squared radius, for each coordinate
	leastSlopeShare = 0.2  // of the mean slope, so that no edge gets all the weight
	leastForm       = 1e-6

	// The ridge keeps the solve from breaking down in float32.
	ridgeFactor, ridge = 1.0001, 1e-5
)

// A penalty is size·√(αᵀ·form·α), something that the discrepancy must outweigh.
type penalty struct {
	form   [][]float64 // lower triangle
	size   value
	weight value // of αᵀ·form·α in the present pass
}

// chooseFunction returns the weights α of the test function.
//
// They roughly maximise α·G − Σ_k r_k·|α·J_k| − Σ penalties: the discrepancy at
// the centre, less what the box's slope, the allowance and the higher-order
// terms take. Each pass solves that with the roots replaced by squares,
// weighted from the pass before.
func (t *boxTest) chooseFunction() []value {
	p, n := t.program, float64(t.rank)
	target := t.cornerDiscrepancy()
	penalties := t.penalties()
	edgeWeights := each(t.rank, func(k int) value {
		return p.mul(t.radius[k], p.scale(t.radius[k], firstEdgeWeight*n))
	})
	alpha := t.solveWeighted(target, penalties, edgeWeights)
	for range t.passes - 1 {
		t.reweight(alpha, penalties, edgeWeights)
		alpha = t.solveWeighted(target, penalties, edgeWeights)
	}
	return alpha
}

// cornerDiscrepancy returns each feature's discrepancy, averaged over the box's
// corners. That adds half its second derivative times the squared radius.
func (t *boxTest) cornerDiscrepancy() []value {
	p := t.program
	average := make([]value, t.count())
	for i := range t.waves() {
		w := t.frequency(i)
		halfCurve := p.combine(p.constant(-w*w/2*t.mean[i]), times(t.discrepancy[i], -w*w/2))
		average[i] = p.addProduct(t.discrepancy[i], t.squaredRadius, halfCurve)
	}
	average[t.linear()] = t.discrepancy[t.linear()]
	average[t.square()] = p.combine(t.discrepancy[t.square()], times(t.squaredRadius, 0.5))
	return average
}

// penalties returns the allowance, the second-order term and the remainder.
func (t *boxTest) penalties() []penalty {
	p, n := t.program, float64(t.rank)
	list := []penalty{
		{form: t.spreadForm, size: t.rootCutoff},
		{form: t.bendForm, size: p.scale(t.squaredRadius, secondOrderSize)},
		{form: t.twistForm, size: p.mul(t.squaredRadius, p.scale(p.sqrt(t.squaredRadius), remainderSize*math.Sqrt(n)))},
	}
	for j := range list {
		list[j].weight = p.mul(list[j].size, p.scale(list[j].size, firstFormWeight))
	}
	return list
}

// solveWeighted solves the normal equations, and returns α with norm 1.
func (t *boxTest) solveWeighted(target []value, penalties []penalty, edgeWeights []value) []value {
	p := t.program
	normal := make([][]value, t.count())
	for i := range normal {
		weighted := each(t.rank, func(k int) value { return p.mul(edgeWeights[k], t.gradient[i][k]) })
		for j := range i + 1 {
			normal[i] = append(normal[i], p.dot(t.penaltyEntry(penalties, i, j), weighted, t.gradient[j]))
		}
	}
	factor := p.cholesky(normal)
	alpha := p.backward(factor, p.forward(factor, target))
	scale := p.div(one, p.sqrt(p.dot(zero, alpha, alpha)))
	return each(len(alpha), func(i int) value { return p.mul(alpha[i], scale) })
}

func (t *boxTest) penaltyEntry(penalties []penalty, i, j int) value {
	var terms []term
	for _, penalty := range penalties {
		entry := penalty.form[i][j]
		if i == j {
			entry = entry*ridgeFactor + ridge
		}
		if entry != 0 {
			terms = append(terms, times(penalty.weight, entry))
		}
	}
	return t.combine(zero, terms...)
}

// reweight sets each weight so that, at α, its square equals the root that it stands for.
func (t *boxTest) reweight(alpha []value, penalties []penalty, edgeWeights []value) {
	p, n := t.program, float64(t.rank)
	slopes := each(t.rank, func(k int) value { return p.abs(t.slope(alpha, k)) })
	floor := p.total(p.constant(tiny), slopes, leastSlopeShare/n)
	for k, slope := range slopes {
		edgeWeights[k] = p.div(p.mul(t.radius[k], t.radius[k]), p.combine(floor, times(slope, 1)))
	}
	least := p.constant(leastForm)
	for j, penalty := range penalties {
		root := p.sqrt(p.max(p.quadratic(zero, penalty.form, alpha), least))
		penalties[j].weight = p.div(penalty.size, root)
	}
}
