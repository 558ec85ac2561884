package average

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

func always(int) bool { return true }

func draw(count int, value func() float64) []float64 {
	values := make([]float64, count)
	for i := range values {
		values[i] = value()
	}
	return values
}

// sumsOf returns all that a kernel computes.
func sumsOf(k kernel, rowScale, columnScale []float64) (byRow, byColumn, shift []float64, squares float64) {
	byRow, byColumn, shift = slices.Clone(rowScale), slices.Clone(rowScale), make([]float64, len(rowScale))
	k.byRow(columnScale, byRow)
	k.byColumn(rowScale, byColumn)
	return byRow, byColumn, shift, k.expect(rowScale, columnScale, shift)
}

func TestTheGridAgreesWithEveryPairTakenSingly(t *testing.T) {
	const rows = 300
	rng := rand.New(rand.NewPCG(1, 1))
	for _, sigma := range []float64{3, 0.1, 1e-3, 1e-12} {
		in := &contract.Instance{Rows: rows, Responses: 1, Y: draw(rows, rng.NormFloat64), BlockStart: []int{0, 1, 100, rows}}
		prediction := draw(rows, func() float64 { return sigma * rng.NormFloat64() })
		floats.Add(prediction, in.Y)
		rowScale, columnScale := draw(rows, rng.Float64), draw(rows, rng.Float64)
		grid, twin := newLine(in), &cloud{instance: in, columnScale: columnScale}
		grid.set(prediction, newBell(sigma*sigma, 1), always)
		twin.set(prediction, newBell(sigma*sigma, 1), always)

		byRow, byColumn, shift, squares := sumsOf(grid, rowScale, columnScale)
		wantByRow, wantByColumn, wantShift, wantSquares := sumsOf(twin, rowScale, columnScale)
		for i, pair := range [][2][]float64{{byRow, wantByRow}, {byColumn, wantByColumn}, {shift, wantShift}, {{squares}, {wantSquares}}} {
			if miss := floats.Distance(pair[0], pair[1], 2) / numeric.Norm(pair[1]); !(miss < 0.02) {
				t.Errorf("σ = %g: sum %d is off by %g", sigma, i, miss)
			}
		}
	}
}

func TestARowBeyondTheGridKeepsThePartnerOfItsRank(t *testing.T) {
	in := &contract.Instance{Rows: 2, Responses: 1, Y: []float64{9, 0}, BlockStart: []int{0, 2}}
	grid := newLine(in)
	grid.set([]float64{0, 10}, newBell(1e-4, 1), always)
	byRow, _, shift, _ := sumsOf(grid, []float64{1, 1}, []float64{1, 1})
	if !(byRow[1] > 0) || shift[1]/byRow[1] != -1 {
		t.Errorf("the weights are %v, and the residuals %v", byRow, shift)
	}
}

func TestThinningKeepsEachRowsWeight(t *testing.T) {
	const columns, kept = 1000, 50
	rng := rand.New(rand.NewPCG(2, 2))
	c := &cloud{columnScale: draw(columns, rng.Float64)}
	for row := range 20 {
		c.links, c.factors = nil, draw(columns, func() float64 { return math.Exp(-20 * rng.Float64()) })
		c.factors[row] = 100
		c.keep(row, 0, kept)
		sums := make([]float64, 20)
		c.byRow(c.columnScale, sums)
		want := floats.Dot(c.factors, c.columnScale)
		if len(c.links) > kept+1 || math.Abs(sums[row]/want-1) > 1.0/kept {
			t.Errorf("%d links weigh %g, and all %g", len(c.links), sums[row], want)
		}
	}
}

func TestAFitThatTheGivenOrderContradictsIsReplaced(t *testing.T) {
	// One column, in two blocks. A third of each has its responses in reverse order.
	const rows, share = 6000, 1.0 / 3
	rng := rand.New(rand.NewPCG(3, 3))
	in := &contract.Instance{Rows: rows, Rank: 1, Responses: 1, U: draw(rows, rng.NormFloat64), BlockStart: []int{0, rows / 2, rows}}
	floats.AddConst(2, in.U[:rows/2])
	floats.Scale(1/numeric.Norm(in.U), in.U)
	in.Y = draw(rows, func() float64 { return 0.6 * rng.NormFloat64() / math.Sqrt(rows) })
	floats.AddScaled(in.Y, 0.8, in.U)
	slices.Reverse(in.Y[:rows/6])
	slices.Reverse(in.Y[5*rows/6:])
	f := Query{Instance: in, Share: share, Freedom: rows - 1}.newFitter(share, always)
	f.iterate(halfCorrection, f.refit)
	if unshrunk := f.unshrink(share); f.strays() || math.Abs(unshrunk[0]-0.8) > 0.025 || f.asGiven[0] > 0.75 {
		t.Errorf("the fit is %v, as given %v, and unshrunk %v", f.Point, f.asGiven, unshrunk)
	}
	if f.Point[0] = 1; !f.strays() {
		t.Error("a fit that is far too steep passes")
	}

	// Wherever the work is cut short, the bolder start must not be taken untried.
	for steps := range 30 {
		e := Query{Instance: in, Freedom: rows - 1}.Fit(func(int) bool { steps--; return steps >= 0 })
		if e.Point[0] < f.asGiven[0] || e.Point[0] > 0.85 {
			t.Errorf("cut short, the fit is %v", e.Point)
		}
	}
}
