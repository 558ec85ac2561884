package framework_test

import (
	"math"
	"math/big"
	"slices"

	"github.com/ccvmin/ccvmin/framework"
)

// This file has arithmetic of 400 bits, in which the sums and products of a few
// float64 values are exact, and all else is near enough to stand for the truth.

func exact(x float64) *big.Float { return new(big.Float).SetPrec(400).SetFloat64(x) }

func plus(a, b *big.Float) *big.Float  { return exact(0).Add(a, b) }
func minus(a, b *big.Float) *big.Float { return exact(0).Sub(a, b) }
func times(a, b *big.Float) *big.Float { return exact(0).Mul(a, b) }
func square(a *big.Float) *big.Float   { return times(a, a) }
func root(a *big.Float) *big.Float     { return exact(0).Sqrt(a) }

func nearest(a *big.Float) float64 {
	x, _ := a.Float64()
	return x
}

// below returns the largest float64 that is at most a.
func below(a *big.Float) float64 {
	x, accuracy := a.Float64()
	if accuracy == big.Above {
		return math.Nextafter(x, math.Inf(-1))
	}
	return x
}

// above returns the least float64 that is at least a.
func above(a *big.Float) float64 { return -below(exact(0).Neg(a)) }

func exceeds(x float64, a *big.Float) bool { return exact(x).Cmp(a) > 0 }

type exactVector []*big.Float

func exactly(values []float64) exactVector {
	v := make(exactVector, len(values))
	for i, x := range values {
		v[i] = exact(x)
	}
	return v
}

func (v exactVector) dot(w exactVector) *big.Float {
	sum, product := exact(0), exact(0)
	for i := range v {
		sum.Add(sum, product.Mul(v[i], w[i]))
	}
	return sum
}

// plusScaled returns v + scale·w.
func (v exactVector) plusScaled(scale *big.Float, w exactVector) exactVector {
	sum := make(exactVector, len(v))
	for i := range v {
		sum[i] = plus(v[i], times(scale, w[i]))
	}
	return sum
}

func (v exactVector) unit() exactVector {
	zero := exactly(make([]float64, len(v)))
	return zero.plusScaled(exact(0).Quo(exact(1), root(v.dot(v))), v)
}

// An exactSpan is an orthonormal basis.
type exactSpan []exactVector

func newExactSpan(columns [][]float64) (span exactSpan) { return span.with(columns) }

func (s exactSpan) with(columns [][]float64) exactSpan {
	s = slices.Clip(s)
	for _, column := range columns {
		whole := exactly(column)
		if rest := s.reject(whole); nearest(rest.dot(rest)) > 1e-120*nearest(whole.dot(whole)) {
			s = append(s, rest.unit())
		}
	}
	return s
}

// reject returns the part of v outside the span.
func (s exactSpan) reject(v exactVector) exactVector {
	for _, q := range s {
		v = v.plusScaled(exact(0).Neg(q.dot(v)), q)
	}
	return v
}

func (s exactSpan) distance(v []float64) float64 {
	rest := s.reject(exactly(v))
	return nearest(root(rest.dot(rest)))
}

// designOf returns a problem's columns, with ones for an intercept.
func designOf(p framework.Problem) (design [][]float64) {
	if p.Intercept {
		design = append(design, ones(len(p.Responses[0].Values)))
	}
	for _, c := range p.Design {
		design = append(design, c.Values)
	}
	return design
}

// exactRSS returns a function that gives each pairing's RSS.
func exactRSS(p framework.Problem) func(pairing []int32) float64 {
	rows := len(p.Responses[0].Values)
	span := newExactSpan(designOf(p))
	var axes [][]float64
	for i := range rows {
		axes = append(axes, make([]float64, rows))
		axes[i][i] = 1
	}
	complement := span.with(axes)[len(span):]
	var responses []exactVector
	for _, response := range p.Responses {
		responses = append(responses, exactly(response.Values))
	}
	paired := make(exactVector, rows)
	return func(pairing []int32) (rss float64) {
		for _, y := range responses {
			for i, j := range pairing {
				paired[i] = y[j]
			}
			for _, q := range complement {
				rss += math.Pow(nearest(q.dot(paired)), 2)
			}
		}
		return rss
	}
}
