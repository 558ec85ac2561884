package framework_test

import (
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework"
)

func columns(values ...[]float64) []framework.Column {
	var list []framework.Column
	for _, v := range values {
		list = append(list, framework.Column{Values: v})
	}
	return list
}

// exactResidual returns the part of v outside the span of the columns, in 400-bit arithmetic.
func exactResidual(span [][]float64, v []float64) float64 {
	number := func(x float64) *big.Float { return new(big.Float).SetPrec(400).SetFloat64(x) }
	dot := func(a, b []*big.Float) *big.Float {
		sum := number(0)
		for i := range a {
			sum.Add(sum, number(0).Mul(a[i], b[i]))
		}
		return sum
	}
	var basis [][]*big.Float
	for _, column := range append(slices.Clone(span), v) {
		var w []*big.Float
		for _, x := range column {
			w = append(w, number(x))
		}
		for _, q := range basis {
			along := number(0).Quo(dot(q, w), dot(q, q))
			for i := range w {
				w[i].Sub(w[i], number(0).Mul(along, q[i]))
			}
		}
		basis = append(basis, w)
	}
	square, _ := dot(basis[len(span)], basis[len(span)]).Float64()
	return math.Sqrt(square)
}

func TestSlackCoversAnIllConditionedDesign(t *testing.T) {
	// Powers of a calendar year have a condition number above 10¹².
	const rows = 40
	var span [][]float64
	for power := range 5 {
		column := make([]float64, rows)
		for i := range column {
			column[i] = math.Pow(1980+float64(i), float64(power))
		}
		span = append(span, column)
	}
	in, err := framework.Presolve(framework.Problem{Design: columns(span[1:]...), Responses: columns(span[1]), Intercept: true})
	if err != nil || in.Rank != 4 {
		t.Fatalf("got %+v, %v", in, err)
	}
	var u [][]float64
	miss := 0.0
	for j := range in.Rank {
		u = append(u, make([]float64, rows))
		for i := range rows {
			u[j][i] = in.U[i*in.Rank+j]
		}
		miss = math.Hypot(miss, math.Hypot(exactResidual(span, u[j]), floats.Dot(u[j], u[j])-1))
		for _, earlier := range u[:j] {
			miss = math.Hypot(miss, floats.Dot(earlier, u[j]))
		}
	}
	if miss > in.Slack/4 {
		t.Errorf("U is %g from an exact basis, and the slack is %g", miss, in.Slack)
	}
}

func TestDependentColumnsGetTheLeastNormAndAWarning(t *testing.T) {
	a, free := []float64{1, 2, 4, 8, 3}, []float64{1, 0, 0, 1, 5}
	twice, y := slices.Clone(a), slices.Clone(a)
	floats.Scale(2, twice)
	floats.Scale(5, y)
	r := solve(t, framework.Problem{Design: columns(a, free, twice, make([]float64, 5)), Responses: columns(y)}, settings(t, "default"))
	if !floats.EqualApprox(r.Fits[0].Coefficients, []float64{1, 0, 2, 0}, 1e-12) {
		t.Errorf("coefficients %v", r.Fits[0].Coefficients)
	}
	if w := r.Warnings[0]; w.Code != "rank_deficient" || !strings.Contains(w.Message, "{x1, x3}, {x4}") {
		t.Errorf("warning %v", w)
	}
}

func TestAConstantInTheSpanSavesADimension(t *testing.T) {
	y := columns([]float64{3, 1, 4, 1, 5})
	for name, design := range map[string][]framework.Column{
		"ones":    columns([]float64{2, 2, 2, 2, 2}, []float64{1, 2, 3, 5, 8}),
		"dummies": columns([]float64{1, 0, 1, 0, 0}, []float64{0, 1, 0, 1, 1}),
		"shares":  columns([]float64{0.1, 0.3, 0.7, 0.2, 0.9}, []float64{0.9, 0.7, 0.3, 0.8, 0.1}),
	} {
		if in, err := framework.Presolve(framework.Problem{Design: design, Responses: y}); err != nil || in.Rank != 1 {
			t.Errorf("%s: got %+v, %v", name, in, err)
		}
	}
}

func TestUnusableProblemsAreRefused(t *testing.T) {
	good := []float64{1, 2, 4}
	for want, problem := range map[string]framework.Problem{
		"no response":             {Design: columns(good)},
		"no design":               {Responses: columns(good)},
		"no rows":                 {Design: columns(nil), Responses: columns(nil)},
		`"x1" has 2 rows`:         {Design: columns(good[:2]), Responses: columns(good)},
		`row 2, column "x1": +In`: {Design: columns([]float64{1, math.Inf(1), 2}), Responses: columns(good)},
		`row 3, column "y1": NaN`: {Design: columns(good), Responses: columns([]float64{1, 2, math.NaN()})},
		"size about 2e+200":       {Design: columns(good), Responses: columns([]float64{1e200, 2e200, 0})},
		"coefficients overflow":   {Design: columns([]float64{1e-300, 0, 0}), Responses: columns([]float64{1e100, 0, 0})},
		`block "a" has 2 design`:  {Design: columns(good), Responses: columns(good), DesignBlocks: []string{"a", "a", "b"}, ResponseBlocks: []string{"a", "b", "b"}},
	} {
		if _, err := framework.Presolve(problem); !isInputError(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAHugeDesignIsNoProblem(t *testing.T) {
	r := solve(t, framework.Problem{Design: columns([]float64{1e200, 3e200, 2e200}), Responses: columns([]float64{6, 2, 4})}, settings(t, "default"))
	if !r.Certified || math.Abs(r.Fits[0].Coefficients[0]/2e-200-1) > 1e-12 {
		t.Errorf("got %+v", r)
	}
}
