package ccvmin_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ccvmin/ccvmin"
	"github.com/ccvmin/ccvmin/framework"
)

func TestUnusableInputIsRefused(t *testing.T) {
	ctx := t.Context()
	a, y := [][]float64{{1}, {2}, {4}}, []float64{3, 1, 2}
	refusal := func(_ *framework.Result, err error) error { return err }
	column := mat.NewVecDense(3, y)
	for want, err := range map[string]error{
		"no rows":                   refusal(ccvmin.Solve(ctx, nil, y, nil)),
		"row 2 of the design has 2": refusal(ccvmin.Solve(ctx, [][]float64{{1}, {2, 3}, {4}}, y, nil)),
		"the first response has 2":  refusal(ccvmin.Solve(ctx, a, y[:2], nil)),
		`row 2, column "y1"`:        refusal(ccvmin.Solve(ctx, a, []float64{1, math.NaN(), 2}, nil)),
		`did you mean "paper"`:      refusal(ccvmin.Solve(ctx, a, y, &ccvmin.Options{Config: "papper"})),
		"search.gap":                refusal(ccvmin.Solve(ctx, a, y, &ccvmin.Options{Set: []string{"search.gap=2"}})),
		"no response":               refusal(ccvmin.SolveMatrix(ctx, column, nil, nil)),
		"no design":                 refusal(ccvmin.SolveMatrix(ctx, new(mat.Dense), column, nil)),
		"the first response has 1":  refusal(ccvmin.SolveMatrix(ctx, column, column.T(), nil)),
		"ccvmin.Settings returns":   refusal(framework.Solve(ctx, oneColumn(y), framework.Settings{})),
		"has no Launcher":           refusal(ccvmin.Solve(ctx, a, y, &ccvmin.Options{Set: []string{`lap.command=["x"]`}})),
	} {
		if _, ok := errors.AsType[*framework.InputError](err); !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func oneColumn(values []float64) framework.Problem {
	columns := []framework.Column{{Values: values}}
	return framework.Problem{Design: columns, Responses: columns}
}

func TestTheRowsOfAResponseMatrixMoveTogether(t *testing.T) {
	a := mat.NewDense(5, 2, []float64{1, 3, 2, -1, 4, 0, 7, 5, 11, 2})
	var paired mat.Dense
	paired.Mul(a, mat.NewDense(2, 2, []float64{2, 0.5, -1, 3}))
	order := []int{3, 0, 4, 1, 2}
	y := mat.NewDense(5, 2, nil)
	for i, row := range order {
		y.SetRow(row, paired.RawRowView(i))
	}
	result, err := ccvmin.SolveMatrix(t.Context(), a, y, nil)
	if err != nil {
		t.Fatal(err)
	}
	second := result.Fits[1].Coefficients
	if !slices.Equal(result.Assignment, order) || !floats.EqualApprox(second, []float64{0.5, 3}, 1e-9) {
		t.Errorf("got %v and %v", result.Assignment, result.Fits)
	}
}

func TestOptionsLeaveRowsOutAndLimitCoefficients(t *testing.T) {
	a := [][]float64{{1}, {2}, {4}, {7}}
	y := []float64{14, math.NaN(), 2, 8} // twice the design, without its second row
	result, err := ccvmin.Solve(t.Context(), a, y, &ccvmin.Options{
		Pairs:  framework.AllPairs,
		Limits: []framework.Limit{{Column: "x1", Lower: 2.1, Upper: math.Inf(1)}},
	})
	if err != nil {
		t.Fatal(err)
	}
	slope := result.Fits[0].Coefficients[0]
	if !result.Certified || !slices.Equal(result.Assignment, []int{2, -1, 3, 0}) || math.Abs(slope-2.1) > 1e-9 {
		t.Errorf("got %s, %v and the slope %v", result.Status, result.Assignment, slope)
	}
}

func TestOptionsTrustMostOfTheGivenOrder(t *testing.T) {
	a := [][]float64{{1}, {2}, {3}, {4}, {5}, {6}, {7}, {8}}
	y := []float64{2, 14.1, 6, 7.9, 10, 12.1, 4, 16} // twice the design, with two rows swapped
	result, err := ccvmin.Solve(t.Context(), a, y, &ccvmin.Options{Mismatched: framework.AutoMismatched, MovePenalty: new(3.0)})
	if err != nil {
		t.Fatal(err)
	}
	slope := result.Averaged.Fits[0].Coefficients[0]
	if !result.Certified || *result.Moved != 2 || math.Abs(*result.Objective-result.RSS-6) > 1e-9 || math.Abs(slope-2) > 0.01 {
		t.Errorf("got %+v, and the slope %v", result, slope)
	}
}
