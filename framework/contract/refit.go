package contract

import (
	"slices"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
	"github.com/ccvmin/ccvmin/internal/base/slabs"
)

// refit is Point for any model. It solves the normal equations of the paired
// rows, and solves them again for what the first solution left of the residuals.
func (in *Instance) refit(pairing []int32, z []float64) {
	n := in.Rank
	q := slabs.Quadratic{Gram: in.gram(pairing), Descent: make([]float64, n)}
	clear(z)
	for k := range in.Responses {
		w, limits := z[k*n:][:n], in.limitsOf(k)
		for range 2 {
			clear(q.Descent)
			for i, j := range pairing {
				if j != Unpaired {
					u := in.U[i*n:][:n]
					numeric.AddScaled(q.Descent, in.Y[int(j)*in.Responses+k]-numeric.Dot(u, w), u)
				}
			}
			q.Minimise(limits, w)
		}
	}
}

// gram returns UᵀU over the paired rows. Over all rows that is the identity,
// so it sums over the others if those are fewer.
func (in *Instance) gram(pairing []int32) []float64 {
	n := in.Rank
	gram := make([]float64, n*n)
	mostArePaired := in.Pairs == 0 || 2*in.Pairs > in.Rows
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
