package framework_test

import (
	"fmt"
	"maps"
	"math"
	"slices"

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
	complement := complementOf(exact.SpanOf(designOf(p)), rows)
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

// An exactFit is least squares on one choice of rows, with some coefficients held.
type exactFit struct {
	held       exact.Vector   // the held columns' part of the predictions
	complement exact.Span     // of the free columns
	inverse    []exact.Vector // gives each coefficient, or is nil for one that is held or dependent
}

func (e *enumeration) newExactFit(rows []int, held []float64) *exactFit {
	f := &exactFit{held: exact.VectorOf(make([]float64, len(rows))), inverse: make([]exact.Vector, len(held))}
	var span exact.Span
	free := map[int][]float64{}
	for j, column := range e.columns {
		values := byRow(len(rows), func(i int) float64 { return column[rows[i]] })
		if !math.IsNaN(held[j]) {
			f.held = f.held.PlusScaled(exact.Of(held[j]), exact.VectorOf(values))
		} else if wider := span.With([][]float64{values}); len(wider) > len(span) {
			span, free[j] = wider, values
		}
	}
	f.complement = complementOf(span, len(rows))
	// A coefficient is the responses' part along what the other columns leave of its own.
	for j, values := range free {
		var others exact.Span
		for _, k := range slices.Sorted(maps.Keys(free)) {
			if k != j {
				others = others.With([][]float64{free[k]})
			}
		}
		wider := others.With([][]float64{values})
		own := wider[len(wider)-1]
		f.inverse[j] = exact.VectorOf(make([]float64, len(rows))).PlusScaled(exact.Of(0).Quo(exact.Of(1), own.Dot(exact.VectorOf(values))), own)
	}
	return f
}

func (e *enumeration) fitHoldingExactly(response int, held []float64) (rss float64, x []float64) {
	var rows []int
	var y []float64
	for i, j := range e.assignment {
		if j >= 0 {
			rows, y = append(rows, i), append(y, e.Responses[response].Values[j])
		}
	}
	key := fmt.Sprint(rows, held)
	if e.exactFits[key] == nil {
		e.exactFits[key] = e.newExactFit(rows, held)
	}
	f := e.exactFits[key]
	rest := exact.VectorOf(y)
	for i, value := range rest {
		value.Sub(value, f.held[i])
	}
	for _, q := range f.complement {
		rss += math.Pow(exact.Nearest(q.Dot(rest)), 2)
	}
	for j, value := range held {
		if f.inverse[j] != nil {
			value = exact.Nearest(f.inverse[j].Dot(rest))
		} else if math.IsNaN(value) {
			value = 0
		}
		x = append(x, value)
	}
	return rss, x
}

func complementOf(span exact.Span, rows int) exact.Span {
	var axes [][]float64
	for i := range rows {
		axes = append(axes, make([]float64, rows))
		axes[i][i] = 1
	}
	return span.With(axes)[len(span):]
}
