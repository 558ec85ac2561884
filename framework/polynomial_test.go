package framework_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/reference/brute"
	"github.com/ccvmin/ccvmin/internal/reference/exact"
)

// constants are the ways in which a design may hold the constant, beside a polynomial.
var constants = map[string]func(p *framework.Problem, rows int){
	"none":      func(*framework.Problem, int) {},
	"intercept": func(p *framework.Problem, _ int) { p.Intercept = true },
	"threes": func(p *framework.Problem, rows int) {
		p.Design = append(p.Design, columns(slices.Repeat([]float64{3}, rows))...)
	},
	"none, but a column without zeros": func(p *framework.Problem, rows int) {
		p.Design = append(p.Design, columns(byRow(rows, func(i int) float64 { return float64(1 + i%2) }))...)
	},
	"none, but dummies that overlap": func(p *framework.Problem, rows int) {
		first, second := ones(rows), ones(rows)
		first[0], second[1] = 0, 0
		p.Design = append(p.Design, columns(first, second)...)
	},
	"dummies": func(p *framework.Problem, rows int) {
		odd := byRow(rows, func(i int) float64 { return float64(i % 2) })
		even := byRow(rows, func(i int) float64 { return 1 - odd[i] })
		p.Design = append(p.Design, columns(odd, even)...)
	},
}

var farAndNear = []float64{0, 2000, -1.7e9}

// eachPolynomial visits problems whose design starts with a polynomial, with the span of its exact powers.
func eachPolynomial(rows int, degrees []int, offsets []float64, visit func(name string, p framework.Problem, span exact.Span)) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, degree := range degrees {
		for _, offset := range offsets {
			x := byRow(rows, func(int) float64 { return offset + 10*rng.Float64() })
			y := normals(rng, rows)
			for way, addConstant := range constants {
				p := framework.Problem{Responses: columns(y)}
				p.AddPolynomial(framework.Column{Name: "x", Values: x}, degree)
				addConstant(&p, rows)
				others := p
				others.Design = p.Design[degree:]
				span := exact.SpanOf(designOf(others))
				power := exact.VectorOf(ones(rows))
				for range degree {
					for i := range power {
						power[i] = exact.Times(power[i], exact.Of(x[i]))
					}
					span = span.WithVector(power)
				}
				visit(fmt.Sprintf("degree %d near %g, constant: %s", degree, offset, way), p, span)
			}
		}
	}
}

func TestSlackCoversTheExactPowers(t *testing.T) {
	const rows = 30
	check := func(name string, p framework.Problem, span exact.Span) {
		in, err := framework.Presolve(p)
		if err != nil || in.Rank < len(span)-1 { // the constant may be taken out
			t.Fatalf("%s: a column is lost, or %v", name, err)
		}
		for j := range in.Rank {
			u := byRow(rows, func(i int) float64 { return in.U[i*in.Rank+j] })
			if miss := span.Distance(u); miss > 4e-15 || miss > in.Slack/4 {
				t.Errorf("%s: vector %d is %g from the span, and the slack is %g", name, j, miss, in.Slack)
			}
		}
	}
	eachPolynomial(rows, []int{2, 5, 6}, farAndNear, check)
	eachPolynomial(rows, []int{16}, []float64{0}, check) // even centred, these need their low parts
}

func TestPolynomialsAgreeWithBruteForce(t *testing.T) {
	const rows = 6
	eachPolynomial(rows, []int{3}, farAndNear, func(name string, p framework.Problem, span exact.Span) {
		y := p.Responses[0].Values
		optimum := math.Inf(1)
		for pairing := range brute.Permutations([]int{0, rows}) {
			distance := span.Distance(byRow(rows, func(i int) float64 { return y[pairing[i]] }))
			optimum = min(optimum, distance*distance)
		}
		r := solve(t, p, settings(t, "default"))
		floor := 1e-12 * r.TSS
		if !r.Certified || r.LowerBound > optimum || math.Abs(r.RSS-optimum) > 1e-4*optimum+floor {
			t.Errorf("%s: %s with RSS %g and bound %g, but the optimum is %g", name, r.Status, r.RSS, r.LowerBound, optimum)
		}
		paired := byRow(rows, func(i int) float64 { return y[r.Assignment[i]] })
		if rss := math.Pow(floats.Distance(paired, r.Fitted[0], 2), 2); math.Abs(rss-r.RSS) > floor {
			t.Errorf("%s: the fitted values leave %g, not %g", name, rss, r.RSS)
		}
		cancels := math.Abs(p.Design[0].Values[0]) > 1e9
		if warns(r, framework.WarnCancellingPowers) != cancels {
			t.Errorf("%s: warnings %v", name, r.Warnings)
		}
		if miss := floats.Distance(p.Fitted(r.Fits[0]), r.Fitted[0], 2); !cancels && miss > 1e-4 {
			t.Errorf("%s: the coefficients miss the fitted values by %g", name, miss)
		}
	})
}

func TestAPolynomialReportsTheRawCoefficientsAndIsStored(t *testing.T) {
	x := []float64{2001, 2002, 2004, 2007, 2011, 2016, 2022, 2023}
	y := byRow(len(x), func(i int) float64 { return 7 + 3*x[i] - 2*x[i]*x[i] + 0.5*x[i]*x[i]*x[i] })
	slices.Reverse(y)
	p := framework.Problem{Responses: columns(y), Intercept: true}
	p.Responses[0].Name = "y"
	p.AddPolynomial(framework.Column{Name: "year", Values: x}, 3)
	_, checkpoint := saved(t, p, settings(t, "default", "search.node_limit=1"))
	if !reflect.DeepEqual(checkpoint.Problem(), p) {
		t.Errorf("the checkpoint holds %+v", checkpoint.Problem())
	}
	r, _ := resume(t, checkpoint, 0)
	got := r.Fits[0].Coefficients
	if fmt.Sprintf("%v %.2f %.4f %.7f", r.Columns, got[0], got[1], got[2]) != "[year year^2 year^3] 3.00 -2.0000 0.5000000" {
		t.Errorf("got %v for %v", got, r.Columns)
	}
}

func TestADroppedPowerIsNamedAsTheCentredOne(t *testing.T) {
	p := framework.Problem{Responses: columns([]float64{1, 5, 2, 9}), Intercept: true}
	p.AddPolynomial(framework.Column{Name: "x", Values: []float64{3, 3, 7, 7}}, 2)
	message := warning(solve(t, p, settings(t, "default")), framework.WarnRankDeficient)
	if !strings.Contains(message, "without x^2 (centred).") {
		t.Errorf("got %q", message)
	}
}

func TestAPolynomialMustBeWhatItSays(t *testing.T) {
	design := columns([]float64{1, 2, 3}, []float64{1, 4, 9}, []float64{1, 8, 26})
	for want, polynomials := range map[string][]framework.Polynomial{
		"not from 2 to 20":             {{Degree: 21}},
		"leaves the design":            {{Column: 2, Degree: 2}},
		"out of order":                 {{Degree: 2}, {Column: 1, Degree: 2}},
		`row 3, column "x3": 26 is no`: {{Degree: 3}},
	} {
		_, err := framework.Presolve(framework.Problem{Design: design, Responses: design[:1], Polynomials: polynomials})
		if !isInputError(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// Taken after the other columns, 40 dummies need some 10⁷ nodes.
func TestAnInterceptForEachBlockAddsLittleToTheTree(t *testing.T) {
	const blocks, size = 40, 12
	rng := rand.New(rand.NewPCG(1, 1))
	a, b := normals(rng, blocks*size), normals(rng, blocks*size)
	y := byRow(len(a), func(i int) float64 { return a[i] - 2*b[i] + float64(i/size) + 0.05*rng.NormFloat64() })
	p := framework.Problem{Design: columns(a, b), Responses: columns(y)}
	for block := range blocks {
		slices.Sort(y[block*size:][:size])
		dummy := make([]float64, len(y))
		copy(dummy[block*size:], ones(size))
		p.Design = append(p.Design, framework.Column{Values: dummy})
		p.DesignBlocks = append(p.DesignBlocks, slices.Repeat([]string{fmt.Sprint(block)}, size)...)
	}
	p.ResponseBlocks = p.DesignBlocks
	r := solve(t, p, settings(t, "default", "search.node_limit=2000"))
	if want := []float64{1, -2, 0, 1, 2}; !r.Certified || !floats.EqualApprox(r.Fits[0].Coefficients[:5], want, 0.05) {
		t.Errorf("%s after %d nodes, with %v", r.Status, r.Nodes, r.Fits)
	}
}
