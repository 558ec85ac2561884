package jv

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/dense"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
	auction "github.com/ccvmin/ccvmin/plugins/lap-auction"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestTheSparseSolversAgreeWithTheDenseOne(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 240 {
		problem, _ := synthetic.Spec{Rows: 10 + rng.IntN(90), Columns: 2, Responses: 1 + trial%4/3, Blocks: 1 + trial%5/3*2,
			SNR: 20, Shuffled: rng.Float64(), Design: synthetic.Designs[trial%3], Seed: int64(trial)}.Generate()
		problem.MovePenalty = new(math.Pow(10, 1-12*math.Pow(rng.Float64(), 2)))
		for _, column := range [][]float64{problem.Design[0].Values, problem.Design[1].Values, problem.Responses[0].Values} {
			for i := 0; i < len(column) && trial%7 < 3; i++ {
				column[i] = math.Round(2 * column[i])
			}
		}
		in := must(framework.Presolve(problem))
		twin := must(dense.NewAssigner(in, new(solver)))
		var want framework.Assignments
		want.Resize(4, in.Dim())
		for k := range want.Points[in.Dim():] { // the last point is the origin, where all predictions tie
			want.Points[k] = rng.NormFloat64() / 2
		}
		given := make([]int32, in.Rows)
		for i := range given {
			given[i] = int32(i)
		}
		in.Point(given, want.Points[:in.Dim()])
		if err := twin.Assign(t.Context(), &want); err != nil {
			t.Fatal(err)
		}
		for _, plugin := range []framework.Plugin{Plugin, auction.Plugin} {
			setup := &framework.Setup{Instance: in, Options: must(plugin.Resolve(nil))}
			assigner := must(plugin.New.(framework.NewAssigner)(setup))
			for _, share := range []float64{0, 0.9, 0.999, 1.001} { // of the least cost, as the target
				got := framework.Assignments{Points: want.Points, Lower: make([]float64, 4), Cost: make([]float64, 4), Pairings: make([]int32, 4*in.Rows)}
				for i := 0; i < 4 && share > 0; i++ {
					got.Target = append(got.Target, share*want.Cost[i])
				}
				if err := assigner.Assign(t.Context(), &got); err != nil {
					t.Fatal(err)
				}
				for i, least := range want.Cost {
					valid := in.CheckPairing(got.Pairings[i*in.Rows:][:in.Rows]) == nil && got.Lower[i] <= least*(1+1e-14) && got.Cost[i] >= want.Lower[i]
					exact := got.Cost[i]-got.Lower[i] < 1e-11
					settled := share > 0 && (got.Lower[i] >= got.Target[i] || got.Cost[i] < got.Target[i])
					if !valid || !exact && !settled {
						t.Fatalf("trial %d, %s, target at %g: from %v to %v, against %v", trial, plugin.Name, share, got.Lower[i], got.Cost[i], least)
					}
				}
			}
		}
	}
}
