package reach

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/internal/base/slabs"
)

func always(int) bool { return true }

func randomQuery(rng *rand.Rand, rows, rank, pairs int) Query {
	design := mat.NewDense(rows, rank, nil)
	design.Apply(func(_, _ int, _ float64) float64 { return rng.NormFloat64() }, design)
	var svd mat.SVD
	var u mat.Dense
	svd.Factorize(design, mat.SVDThin)
	svd.UTo(&u)
	whole := []int{0, rows}
	in := &contract.Instance{Rows: rows, Rank: rank, U: mat.DenseCopyOf(&u).RawMatrix().Data, BlockStart: whole, ResponseStart: whole, Pairs: pairs}
	return Query{Instance: in, Centre: make([]float64, rank), Radius: 1}
}

// On the rows S, the points with ‖U_S·w‖ ≤ 1 reach as far as the roots of the diagonal of (U_SᵀU_S)⁻¹.
func TestTheBoxHoldsTheReachOfEveryChoiceOfRows(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 150 {
		rows, rank := 6+trial%5, 1+trial%3
		q := randomQuery(rng, rows, rank, rank+1+rng.IntN(rows-rank))
		required := 0
		if trial%2 == 1 {
			q.Required, required = [][]int32{{0, 2}}, 0b101
		}
		box, _ := q.Enclose(always)
		farthest := make([]float64, rank)
		for set := range 1 << rows {
			var chosen []float64
			for i := range rows {
				if set&(1<<i) != 0 {
					chosen = append(chosen, q.Instance.U[i*rank:][:rank]...)
				}
			}
			if len(chosen) != q.Instance.Pairs*rank || required != 0 && set&required == 0 {
				continue
			}
			var gram mat.Dense
			u := mat.NewDense(q.Instance.Pairs, rank, chosen)
			gram.Mul(u.T(), u)
			if err := gram.Inverse(&gram); err != nil {
				t.Fatal(err)
			}
			for k := range farthest {
				farthest[k] = max(farthest[k], math.Sqrt(gram.At(k, k)))
			}
		}
		for k, want := range farthest {
			if box == nil || box.Hi[k] < want || box.Lo[k] > -want || box.Hi[k] > 6*slices.Max(farthest) {
				t.Fatalf("trial %d: the box is %v, and the points reach %v", trial, box, farthest)
			}
		}
	}
}

func TestOnlyLimitsOnBothSidesCloseAnOpenDirection(t *testing.T) {
	// Without the first row, nothing is known of the first coordinate.
	whole := []int{0, 4}
	u := []float64{1, 0, 0, 0.6, 0, 0.48, 0, 0.64}
	q := Query{Instance: &contract.Instance{Rows: 4, Rank: 2, U: u, BlockStart: whole, ResponseStart: whole, Pairs: 3}, Centre: []float64{0, 0}, Radius: 1}
	for _, q.Limits = range [][]slabs.Slab{nil, {{Normal: []float64{1, 0}, Low: -3, High: math.Inf(1)}}} {
		if box, open := q.Enclose(always); box != nil || math.Abs(open[1]) > 1e-3 {
			t.Errorf("within %v: the box %v, and the direction %v", q.Limits, box, open)
		}
	}
	q.Limits[0].High = 50
	if box, _ := q.Enclose(always); box == nil || box.Lo[0] > -3 || box.Hi[0] < 50 || box.Hi[0] > 200 {
		t.Errorf("within %v: the box %v", q.Limits, box)
	}
	// In a block of its own, that row is never left out.
	q.Limits = nil
	q.Instance.BlockStart, q.Instance.ResponseStart = []int{0, 1, 4}, []int{0, 1, 3}
	if box, _ := q.Enclose(always); box == nil {
		t.Error("blocks do not close it")
	}
}

func TestTheBoxAllowsForSlack(t *testing.T) {
	const slack = 1e-3
	whole := []int{0, 2}
	// The leverages settle the first, and the search the second.
	for _, small := range []float64{0.6, 0.1} {
		u := []float64{small, math.Sqrt(1 - small*small)}
		in := &contract.Instance{Rows: 2, Rank: 1, U: u, BlockStart: whole, ResponseStart: whole, Pairs: 1, Slack: slack}
		if box, _ := (Query{Instance: in, Centre: []float64{0}, Radius: 1}).Enclose(always); box.Hi[0] < 1/(small-slack) {
			t.Errorf("the box is %v, and the exact row may be %v", box, small-slack)
		}
	}
}
