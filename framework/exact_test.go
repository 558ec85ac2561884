package framework_test

import (
	"math"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/reference/exact"
)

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
	span := exact.SpanOf(designOf(p))
	var axes [][]float64
	for i := range rows {
		axes = append(axes, make([]float64, rows))
		axes[i][i] = 1
	}
	complement := span.With(axes)[len(span):]
	var responses []exact.Vector
	for _, response := range p.Responses {
		responses = append(responses, exact.VectorOf(response.Values))
	}
	paired := make(exact.Vector, rows)
	return func(pairing []int32) (rss float64) {
		for _, y := range responses {
			for i, j := range pairing {
				paired[i] = y[j]
			}
			for _, q := range complement {
				rss += math.Pow(exact.Nearest(q.Dot(paired)), 2)
			}
		}
		return rss
	}
}
