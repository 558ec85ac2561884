package exact

import (
	"math/big"
	"slices"
)

// A Vector is exact numbers.
type Vector []*big.Float

// VectorOf returns the values as exact numbers.
func VectorOf(values []float64) Vector {
	v := make(Vector, len(values))
	for i, x := range values {
		v[i] = Of(x)
	}
	return v
}

// Dot returns v·w.
func (v Vector) Dot(w Vector) *big.Float {
	sum, product := Of(0), Of(0)
	for i := range v {
		sum.Add(sum, product.Mul(v[i], w[i]))
	}
	return sum
}

// PlusScaled returns v + scale·w.
func (v Vector) PlusScaled(scale *big.Float, w Vector) Vector {
	sum := make(Vector, len(v))
	for i := range v {
		sum[i] = Plus(v[i], Times(scale, w[i]))
	}
	return sum
}

// Unit returns v over its norm.
func (v Vector) Unit() Vector {
	zero := VectorOf(make([]float64, len(v)))
	return zero.PlusScaled(Of(0).Quo(Of(1), Root(v.Dot(v))), v)
}

// A Span is an orthonormal basis.
type Span []Vector

// SpanOf returns a basis for the columns.
func SpanOf(columns [][]float64) Span { return Span{}.With(columns) }

// With returns the span, extended by those of the columns that it lacks.
func (s Span) With(columns [][]float64) Span {
	for _, column := range columns {
		s = s.WithVector(VectorOf(column))
	}
	return s
}

// WithVector is With for one column that float64 cannot hold.
func (s Span) WithVector(column Vector) Span {
	const dependent = 1e-120           // of the squared norm, which is what rounding to 400 bits can leave
	rest := s.reject(s.reject(column)) // the second pass removes what cancellation magnified
	if Nearest(rest.Dot(rest)) > dependent*Nearest(column.Dot(column)) {
		return append(slices.Clip(s), rest.Unit())
	}
	return s
}

// reject returns the part of v outside the span.
func (s Span) reject(v Vector) Vector {
	for _, q := range s {
		v = v.PlusScaled(Of(0).Neg(q.Dot(v)), q)
	}
	return v
}

// Distance returns how far a vector is from the span.
func (s Span) Distance(v []float64) float64 {
	rest := s.reject(VectorOf(v))
	return Nearest(Root(rest.Dot(rest)))
}
