package framework_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/reference/brute"
)

// This file solves small problems with Pairs and Limits by enumeration, in the
// user's own columns. It shares nothing with presolve or the solver's least squares.

// An enumeration is every pairing of a problem whose blocks are runs of rows, in the same order on both sides.
type enumeration struct {
	framework.Problem
	columns    [][]float64 // with the intercept's last
	names      []string
	pairs      int
	assignment []int
	// exactFits, unless it is nil, has the fits done in 400 bits, and keeps what serves again.
	exactFits map[string]*exactFit
}

func newEnumeration(p framework.Problem) *enumeration {
	e := &enumeration{Problem: p}
	for _, c := range p.Design {
		e.columns, e.names = append(e.columns, c.Values), append(e.names, c.Name)
	}
	if p.Intercept {
		e.columns, e.names = append(e.columns, ones(p.Rows())), append(e.names, "intercept")
	}
	return e
}

// each visits every pairing's RSS and coefficients, within the problem's limits and some more.
func (e *enumeration) each(region []framework.Limit, visit func(rss float64, fits [][]float64)) {
	var present []int
	for j, y := range e.Responses[0].Values {
		if !math.IsNaN(y) {
			present = append(present, j)
		}
	}
	rowStart, responseStart := []int{0, e.Rows()}, []int{0, len(present)}
	if e.DesignBlocks != nil {
		rowStart, responseStart = []int{0}, []int{0}
		for _, label := range slices.Compact(slices.Clone(e.DesignBlocks)) {
			rows, _ := slices.BinarySearch(e.DesignBlocks, label+"~")
			responses, _ := slices.BinarySearch(e.ResponseBlocks, label+"~")
			responses, _ = slices.BinarySearch(present, responses)
			rowStart, responseStart = append(rowStart, rows), append(responseStart, responses)
		}
	}
	if e.pairs = e.Pairs; e.pairs <= 0 {
		e.pairs = 0
		for b := range len(rowStart) - 1 {
			e.pairs += min(rowStart[b+1]-rowStart[b], responseStart[b+1]-responseStart[b])
		}
	}
	e.assignment = make([]int, e.Rows())
	for pairing := range brute.Choices(rowStart, responseStart, e.pairs) {
		for i, j := range pairing {
			if e.assignment[i] = -1; j >= 0 {
				e.assignment[i] = present[j]
			}
		}
		total := 0.0
		var fits [][]float64
		for k := range e.Responses {
			rss, fit := e.fit(k, slices.Concat(e.Limits, region))
			total, fits = total+rss, append(fits, fit)
		}
		visit(total, fits)
	}
}

func (e *enumeration) optimum(region []framework.Limit) float64 {
	least := math.Inf(1)
	e.each(region, func(rss float64, _ [][]float64) { least = min(least, rss) })
	return least
}

// fit tries every way to hold coefficients at their limits, and keeps the best that leaves the others within theirs.
func (e *enumeration) fit(response int, limits []framework.Limit) (least float64, best []float64) {
	n := len(e.columns)
	lower, upper := slices.Repeat([]float64{math.Inf(-1)}, n), slices.Repeat([]float64{math.Inf(1)}, n)
	for _, l := range limits {
		if j := slices.Index(e.names, l.Column); l.Response == "" || l.Response == e.Responses[response].Name {
			lower[j], upper[j] = max(lower[j], l.Lower), min(upper[j], l.Upper)
		}
	}
	least = math.Inf(1)
	held := make([]float64, n) // NaN is free
	var try func(j int)
	try = func(j int) {
		if j < n {
			for _, held[j] = range []float64{math.NaN(), lower[j], upper[j]} {
				if !math.IsInf(held[j], 0) {
					try(j + 1)
				}
			}
			return
		}
		fitHolding := e.fitHolding
		if e.exactFits != nil {
			fitHolding = e.fitHoldingExactly
		}
		rss, x := fitHolding(response, held)
		for j := range x {
			if x[j] < lower[j] || x[j] > upper[j] {
				return
			}
		}
		if rss < least {
			least, best = rss, x
		}
	}
	try(0)
	return least, best
}

// fitHolding is least squares by Gram–Schmidt. A column that the earlier ones span gets the coefficient 0.
func (e *enumeration) fitHolding(response int, held []float64) (rss float64, x []float64) {
	n := len(held)
	// A vector has the paired rows, and then the coefficients that it stands for.
	vector := func(value func(i, j int) float64) []float64 {
		v := make([]float64, 0, e.pairs+n)
		for i, j := range e.assignment {
			if j >= 0 {
				v = append(v, value(i, j))
			}
		}
		return v[:e.pairs+n]
	}
	rest := vector(func(_, j int) float64 { return e.Responses[response].Values[j] })
	var basis [][]float64
	reduce := func(v []float64) {
		for _, q := range slices.Concat(basis, basis) {
			floats.AddScaled(v, -floats.Dot(q[:e.pairs], v[:e.pairs]), q)
		}
	}
	for j, column := range e.columns {
		v := vector(func(i, _ int) float64 { return column[i] })
		v[e.pairs+j] = -1
		if !math.IsNaN(held[j]) {
			floats.AddScaled(rest, -held[j], v)
			continue
		}
		before := floats.Norm(v[:e.pairs], 2)
		if reduce(v); floats.Norm(v[:e.pairs], 2) > 1e-11*before {
			floats.Scale(1/floats.Norm(v[:e.pairs], 2), v)
			basis = append(basis, v)
		}
	}
	reduce(rest)
	return floats.Dot(rest[:e.pairs], rest[:e.pairs]), rest[e.pairs:]
}

// A partialCase is a problem with its optimum.
type partialCase struct {
	name string
	*enumeration
	least float64
}

// A caseKind says what a seeded case has.
type caseKind struct {
	responses, blocks int
	pairs, limits     bool
}

func newPartialCase(kind caseKind, seed uint64) partialCase {
	rng := rand.New(rand.NewPCG(seed, 16))
	most := 7
	if kind.limits || kind.responses > 1 { // which keeps the enumeration quick
		most = 5 + min(kind.blocks-1, 2)
	}
	rows, responses := most-rng.IntN(3), most-rng.IntN(3)
	if !kind.pairs {
		rows, responses = most, most
	}
	p := framework.Problem{Intercept: rng.IntN(2) == 0}
	columns := 1 + rng.IntN(2)
	if kind.responses > 1 && p.Intercept {
		columns = 1
	}
	for j := range columns {
		p.Design = append(p.Design, framework.Column{Name: fmt.Sprint("a", j), Values: normals(rng, rows)})
	}
	noise := []float64{0, 0.01, 0.3, 3}[rng.IntN(4)]
	order := rng.Perm(responses)
	for k := range kind.responses {
		slopes := normals(rng, columns+1)
		y := byRow(responses, func(j int) float64 {
			value := slopes[columns] + noise*rng.NormFloat64()
			for c, column := range p.Design {
				value += slopes[c] * column.Values[order[j]%rows]
			}
			return value + float64(order[j]/rows)*rng.NormFloat64()
		})
		p.Responses = append(p.Responses, framework.Column{Name: fmt.Sprint("y", k), Values: y})
	}
	shape := []string{"plain", "plain", "ties", "ties", "duplicate rows", "outlier", "constant y", "ones column"}[seed%8]
	p.Intercept = p.Intercept && shape != "ones column"
	shapes[shape](&p)
	if !slices.ContainsFunc(p.Design[0].Values, func(x float64) bool { return x != p.Design[0].Values[0] }) && shape == "ties" {
		p.Design[0].Values[0]++
	}
	capacity := labelBlocks(&p, kind.blocks)
	if kind.pairs {
		p.Pairs = []int{framework.AllPairs, capacity - 1, capacity - 2}[rng.IntN(3)]
		if p.Pairs < columns+2 {
			p.Pairs = framework.AllPairs
		}
		for _, y := range p.Responses {
			if seed%3 == 0 && p.Pairs != capacity {
				y.Values[responses-1] = math.NaN()
			}
		}
	}
	e := newEnumeration(p)
	for j, name := range e.names {
		if kind.limits && (rng.IntN(2) == 0 || j == len(e.names)-1 && e.Limits == nil) {
			end := rng.NormFloat64()
			ends := [][2]float64{{end, math.Inf(1)}, {math.Inf(-1), end}, {end, end + 1}, {end, end + 1e-3}, {end, end}}[rng.IntN(5)]
			response := []string{"", "y0"}[rng.IntN(2)]
			e.Limits = append(e.Limits, framework.Limit{Response: response, Column: name, Lower: ends[0], Upper: ends[1]})
		}
	}
	return partialCase{fmt.Sprintf("%+v, seed %d (%s)", kind, seed, shape), e, e.optimum(nil)}
}

// labelBlocks divides both sides evenly, and returns the most pairs that they can make.
func labelBlocks(p *framework.Problem, blocks int) (capacity int) {
	rows, responses := p.Rows(), len(p.Responses[0].Values)
	for b := range blocks {
		share := func(all int) int { return (b+1)*all/blocks - b*all/blocks }
		capacity += min(share(rows), share(responses))
		if blocks > 1 {
			p.DesignBlocks = append(p.DesignBlocks, slices.Repeat([]string{fmt.Sprint(b)}, share(rows))...)
			p.ResponseBlocks = append(p.ResponseBlocks, slices.Repeat([]string{fmt.Sprint(b)}, share(responses))...)
		}
	}
	return capacity
}

// check compares a result with the enumeration, and with its own coefficients.
func (c partialCase) check(t *testing.T, label string, r *framework.Result) {
	t.Helper()
	rss, size, pairs := 0.0, 0.0, 0
	for k, fit := range r.Fits {
		fitted := c.Fitted(fit)
		for i, j := range r.Assignment {
			if j >= 0 {
				y := c.Responses[k].Values[j]
				rss, size, pairs = rss+(y-fitted[i])*(y-fitted[i]), size+y*y+fitted[i]*fitted[i], pairs+1
			}
		}
		for _, l := range c.Limits {
			x := append(slices.Clone(fit.Coefficients), fit.Intercept)[slices.Index(c.names, l.Column)]
			if (l.Response == "" || l.Response == fit.Response) && (x < l.Lower || x > l.Upper) {
				t.Errorf("%s, %s: %v is outside the limit %s", c.name, label, x, l)
			}
		}
	}
	least := c.least
	if r.Status == framework.StatusOptimalInRegion {
		least = c.optimum(r.Region)
	}
	noise := 1e-12*math.Sqrt(size*least) + 1e-22*size
	ended := r.Certified || r.Status == framework.StatusOptimalInRegion
	switch {
	case pairs != c.pairs*len(r.Fits):
		t.Errorf("%s, %s: the assignment %v does not have %d pairs", c.name, label, r.Assignment, c.pairs)
	case math.Abs(rss-r.RSS) > 1e-9*size+1e-28:
		t.Errorf("%s, %s: RSS %g, but its coefficients give %g", c.name, label, r.RSS, rss)
	case r.LowerBound > c.least+noise:
		t.Errorf("%s, %s: lower bound %g is above the optimum %g", c.name, label, r.LowerBound, c.least)
	case ended && r.RSS > least+max(r.Config.Search.Gap*r.RSS, 1e-12*r.TSS)+noise:
		t.Errorf("%s, %s: %s at RSS %g, but the optimum is %g", c.name, label, r.Status, r.RSS, least)
	case r.Certified != (r.Status == framework.StatusOptimal):
		t.Errorf("%s, %s: status %s with certified = %v", c.name, label, r.Status, r.Certified)
	}
}
