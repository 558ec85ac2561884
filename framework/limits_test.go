package framework_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/reference/exact"
)

// A limit on a coefficient is a plane among the points. Its exact normal is the
// part of its column that the others do not span, in the instance's basis.
func TestSlackCoversTheLimitsOfIllConditionedDesigns(t *testing.T) {
	const rows = 12
	rng := rand.New(rand.NewPCG(6, 6))
	for trial := range 60 {
		offset := math.Pow(10, float64(trial%6))
		x := byRow(rows, func(int) float64 { return offset + rng.NormFloat64() })
		p := framework.Problem{Intercept: true, Responses: columns(nearCopy(rng, x, 1))}
		p.AddPolynomial(framework.Column{Name: "x", Values: x}, 1+trial%3)
		p.Design = append(p.Design, framework.Column{Name: "copy", Values: nearCopy(rng, x, 1/offset)})
		limited := rng.IntN(len(p.Design))
		end := rng.NormFloat64() / offset
		p.Limits = []framework.Limit{{Column: p.Design[limited].Name, Lower: end, Upper: math.Inf(1)}, {Column: "intercept", Lower: -1e30, Upper: 1e30}}
		in, err := framework.Presolve(p)
		if err != nil {
			continue // presolve may decline limits that it cannot tell apart
		}

		design := []exact.Vector{exact.VectorOf(x)}
		for len(design) < len(p.Design)-1 {
			power := slices.Clone(design[len(design)-1])
			for i := range power {
				power[i] = exact.Times(power[i], design[0][i])
			}
			design = append(design, power)
		}
		design = append(design, exact.VectorOf(p.Design[len(p.Design)-1].Values))
		span := exact.SpanOf([][]float64{ones(rows)})
		for _, column := range slices.Concat(design[:limited], design[limited+1:], design[limited:limited+1]) {
			span = span.WithVector(column)
		}
		own := span[len(span)-1]
		miss := 0.0
		for k, stored := range in.Limits[0].Normal {
			u := exact.VectorOf(byRow(rows, func(i int) float64 { return in.U[i*in.Rank+k] }))
			miss = math.Hypot(miss, exact.Nearest(exact.Minus(own.Dot(u), exact.Of(stored))))
		}
		if miss > in.Slack {
			t.Errorf("offset %g, column %s: the normal is off by %g, and Slack is %g", offset, p.Limits[0].Column, miss, in.Slack)
		}
	}
}

// With both coefficients held, the RSS is known exactly. Large responses blur the
// intercept's limit, and a large x makes it nearly parallel to the slope's.
func TestLimitsOnDataFarFromZeroGiveNoFalseBound(t *testing.T) {
	for trial := range 60 {
		level, offset := math.Floor(math.Pow(1.6, float64(trial))), 0.0
		if trial%2 == 1 {
			level, offset = 0, math.Floor(math.Pow(1.3, float64(trial)))
		}
		x, y := []float64{-3, -1, 0, 1, 3}, []float64{-6, -2.25, 0, 2.5, 6}
		want := 0.0
		for i := range y {
			want += (y[i] - 2*x[i] - 0.5) * (y[i] - 2*x[i] - 0.5)
			x[i], y[i] = x[i]+offset, y[i]+level
		}
		problem := framework.Problem{Design: columns(x), Responses: columns(y), Intercept: true, Limits: []framework.Limit{
			{Column: "x1", Lower: 2, Upper: 2}, {Column: "intercept", Lower: level - 2*offset + 0.5, Upper: math.Inf(1)},
		}}
		r := solve(t, problem, settings(t, "default", "search.gap=1e-11"))
		if r.LowerBound > want || r.Certified && math.Abs(r.RSS/want-1) > 1e-10 || r.Status != framework.StatusPrecision && !r.Certified {
			t.Errorf("with y at %g and x at %g: %s, RSS %v and bound %v, against %v", level, offset, r.Status, r.RSS, r.LowerBound, want)
		}
	}
}

func TestLimitsCostFewNodes(t *testing.T) {
	problem, truth := spoilt(100, 5, 0, 0, 1)
	free := solve(t, problem, settings(t, "default"))
	slope := truth.Fits[0].Coefficients[0]
	for _, limit := range []framework.Limit{
		{Column: "a1", Lower: slope - 1, Upper: math.Inf(1)},
		{Column: "a1", Lower: slope + 0.01, Upper: math.Inf(1)}, // which holds the fit back
	} {
		problem.Limits = []framework.Limit{limit}
		if r := solve(t, problem, settings(t, "default")); !r.Certified || r.Nodes > 2*free.Nodes || truth.Error(r.Fits) > 0.02 {
			t.Errorf("within %s: %s after %d nodes, against %d", limit, r.Status, r.Nodes, free.Nodes)
		}
	}
}

// The smooth bound is for points that no limit holds back, and is widened for those that one does.
func TestTheSmoothBoundKeepsAFitThatALimitHoldsBack(t *testing.T) {
	for seed := range int64(12) {
		problem, truth := spoilt(60, 3, 0, 0, seed)
		slope := truth.Fits[0].Coefficients[0]
		problem.Limits = []framework.Limit{{Column: "a1", Lower: slope + 0.05 + 0.05*float64(seed), Upper: math.Inf(1)}}
		want := solve(t, problem, settings(t, "envelope"))
		s := treeOnly(t, "bound.smooth.always=true")
		s.Verify, s.Known = true, framework.Start{Assignment: want.Assignment}
		if r := solve(t, problem, s); !r.Certified || math.Abs(r.RSS/want.RSS-1) > 1e-4 {
			t.Errorf("seed %d: %s at %g, against %g", seed, r.Status, r.RSS, want.RSS)
		}
	}
}

// Rows that nearly agree give a pairing a point far from the origin, which magnifies the basis's rounding.
func TestSlackCoversTheResidualOfAFarPoint(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	for range 20 {
		x := append(byRow(4, func(i int) float64 { return 0.7 + 3e-4*(float64(i)+rng.Float64()) }), 3)
		y := normals(rng, 4)
		in, err := framework.Presolve(framework.Problem{Design: columns(x), Responses: columns(y), Intercept: true, Pairs: 4})
		if err != nil {
			t.Fatal(err)
		}
		pairing, point := []int32{0, 1, 2, 3, framework.Unpaired}, make([]float64, 2)
		in.Point(pairing, point)
		want := exact.SpanOf([][]float64{ones(4), x[:4]}).Distance(in.Y)
		if got := math.Sqrt(in.Cost(point, pairing)); math.Abs(got-want) > in.Slack {
			t.Errorf("at %v the root of the residual is %v, and exactly %v; Slack is %g", point, got, want, in.Slack)
		}
	}
}
