package contract

import (
	"iter"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
	"github.com/ccvmin/ccvmin/internal/base/slabs"
)

// refit is Point for any model. It solves the normal equations of the paired
// rows, and solves them again for what the first solution left of the residuals.
func (in *Instance) refit(pairing []int32, z []float64) {
	// If the second solution moves the point by more, the normal equations are too coarse for these rows.
	const settled = 1e-7
	n := in.Rank
	q := slabs.Quadratic{Gram: in.gram(pairing), Descent: make([]float64, n)}
	before := make([]float64, n)
	clear(z)
	for k := range in.Responses {
		w, limits := z[k*n:][:n], in.limitsOf(k)
		for range 2 {
			clear(q.Descent)
			for u, y := range in.pairedRows(pairing, k) {
				numeric.AddScaled(q.Descent, y-numeric.Dot(u, w), u)
			}
			copy(before, w)
			q.Minimise(limits, w)
		}
		if floats.Distance(before, w, 2) > settled*max(1, numeric.Norm(w)) {
			in.refitFromRows(pairing, k, limits, w)
		}
	}
}

// refitFromRows sets one response's coordinates by least squares on the paired rows themselves.
func (in *Instance) refitFromRows(pairing []int32, response int, limits []slabs.Slab, w []float64) {
	// A root reaches further only if limits hold every coefficient. So a pairing
	// whose fit lies out there is not one of this search, and w may stay short of it.
	const farthest = 1e6
	var q slabs.Squares
	for u, y := range in.pairedRows(pairing, response) {
		q.Rows = append(q.Rows, u...)
		q.Residuals = append(q.Residuals, y)
	}
	fit := make([]float64, len(w))
	q.Minimise(limits, fit)
	if numeric.Norm(fit) < farthest || len(limits) == in.Rank && numeric.Finite(numeric.Norm(fit)) {
		copy(w, fit)
	}
}

// pairedRows yields each paired row of U, with its value of one response.
func (in *Instance) pairedRows(pairing []int32, response int) iter.Seq2[[]float64, float64] {
	return func(yield func([]float64, float64) bool) {
		for i, j := range pairing {
			if j != Unpaired && !yield(in.U[i*in.Rank:][:in.Rank], in.Y[int(j)*in.Responses+response]) {
				return
			}
		}
	}
}

// gram returns UᵀU over the paired rows. Over all rows that is the identity,
// so it sums over the others if those are fewer.
func (in *Instance) gram(pairing []int32) []float64 {
	n := in.Rank
	gram := make([]float64, n*n)
	mostArePaired := in.Has(Complete) || 2*in.Pairs > in.Rows
	sign := 1.0
	if mostArePaired {
		sign = -1
		for k := range n {
			gram[k*n+k] = 1
		}
	}
	for i, j := range pairing {
		if paired := j != Unpaired; paired == mostArePaired { // it is one of the many
			continue
		}
		u := in.U[i*n:][:n]
		for k, value := range u {
			numeric.AddScaled(gram[k*n:][:n], sign*value, u)
		}
	}
	return gram
}

// limitsOf returns one response's limits, in its own coordinates.
func (in *Instance) limitsOf(response int) (list []slabs.Slab) {
	for _, limit := range in.Limits {
		normal := limit.Normal[response*in.Rank:][:in.Rank]
		if slices.ContainsFunc(normal, func(x float64) bool { return x != 0 }) {
			list = append(list, slabs.Slab{Normal: normal, Low: limit.Low, High: limit.High})
		}
	}
	return list
}
