package framework

import (
	"context"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/internal/numeric"
)

// A basis is an orthonormal basis for the span of some columns, built one
// column at a time.
//
// An SVD of an ill-conditioned design spans a slightly different space, off by
// the condition number times the rounding unit, and a certificate would be
// about that space. Here each vector starts as a combination of the columns
// summed in twice the working precision, so it lies in their span to within a
// few roundings whatever the conditioning.
type basis struct {
	columns [][]float64 // scaled by powers of two to norms in [½, 1)
	vectors [][]float64
	weights [][]float64 // vectors[i] = Σ weights[i][j]·columns[j]
	null    [][]float64 // for each dependent column, weights that sum to zero
}

// dependence is the size, relative to its terms, at which a combination of
// columns counts as zero. It is what rounding the data to float64 can leave.
const dependence = 64 * numeric.Unit

func newBasis(ctx context.Context, columns [][]float64) (*basis, error) {
	b := &basis{columns: columns}
	for j := range columns {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		b.add(j)
	}
	return b, nil
}

// add extends the basis by column j, unless the earlier ones span it.
func (b *basis) add(j int) {
	weights := make([]float64, len(b.columns))
	weights[j] = 1
	v := slices.Clone(b.columns[j])
	before := math.Sqrt(numeric.Dot(v, v))
	b.orthogonalise(v, weights)
	if math.Sqrt(numeric.Dot(v, v)) < before/2 {
		// That cancelled, and left the rounding errors large beside v.
		b.combine(weights[:j+1], v)
		b.orthogonalise(v, weights)
	}
	terms := 0.0
	for _, w := range weights {
		terms += math.Abs(w)
	}
	if math.Sqrt(numeric.Dot(v, v)) <= dependence*terms {
		b.null = append(b.null, weights)
		return
	}
	b.orthogonalise(v, weights)
	norm := math.Sqrt(numeric.PreciseDot(v, v))
	for i := range v {
		v[i] /= norm
	}
	for i := range weights {
		weights[i] /= norm
	}
	b.vectors, b.weights = append(b.vectors, v), append(b.weights, weights)
}

// orthogonalise removes from v its components along the basis, and keeps
// weights in step.
func (b *basis) orthogonalise(v, weights []float64) {
	for i, q := range b.vectors {
		along := numeric.PreciseDot(q, v)
		numeric.AddScaled(v, -along, q)
		numeric.AddScaled(weights, -along, b.weights[i])
	}
}

// combine sets v = Σ weights[j]·columns[j].
func (b *basis) combine(weights, v []float64) {
	for i := range v {
		var sum numeric.Sum
		for j, w := range weights {
			sum.AddProduct(w, b.columns[j][i])
		}
		v[i] = sum.Value()
	}
}

// slack bounds the distance of the vectors from an exact orthonormal basis of
// the span. A vector passes through at most three rounds of n subtractions,
// each on a vector at most twice its final length.
func (b *basis) slack() float64 {
	n := float64(len(b.vectors))
	return (8*n*math.Sqrt(n) + 16) * numeric.Unit
}

// scaleToUnit multiplies values by 2^-exponent, which brings their norm into
// [½, 1) and changes no digit.
func scaleToUnit(values []float64) (exponent int) {
	largest := 0.0
	for _, v := range values {
		largest = max(largest, math.Abs(v))
	}
	rescale := func(size float64) {
		_, e := math.Frexp(size)
		// Two factors, since 2^-e alone may overflow.
		first, second := math.Ldexp(1, -e/2), math.Ldexp(1, e/2-e)
		for i := range values {
			values[i] = values[i] * first * second
		}
		exponent += e
	}
	rescale(largest)
	rescale(math.Sqrt(numeric.Dot(values, values)))
	return exponent
}
