package growth_test

import (
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/internal/base/growth"
	"github.com/ccvmin/ccvmin/internal/base/quota"
	jv "github.com/ccvmin/ccvmin/plugins/lap-jv"
)

// sides returns an instance whose design is the predictions of the point identity(width).
func sides(rng *rand.Rand, width, blocks, most int, levels float64) *contract.Instance {
	in := &contract.Instance{Rank: width, Responses: width, BlockStart: []int{0}, ResponseStart: []int{0}}
	draw := func(values []float64) []float64 {
		for range width * (1 + rng.IntN(most)) {
			values = append(values, math.Floor(levels*rng.Float64())/levels)
		}
		return values
	}
	for range blocks {
		in.U, in.Y = draw(in.U), draw(in.Y)
		in.Rows = len(in.U) / width
		in.BlockStart, in.ResponseStart = append(in.BlockStart, in.Rows), append(in.ResponseStart, len(in.Y)/width)
	}
	return in
}

func identity(width int) []float64 {
	w := make([]float64, width*width)
	for k := range width {
		w[k*width+k] = 1
	}
	return w
}

func leastCost(t *testing.T, in *contract.Instance) float64 {
	t.Helper()
	options, _ := jv.Plugin.Resolve(nil)
	assigner, err := jv.Plugin.New.(contract.NewAssigner)(&contract.Setup{Instance: in, Options: options})
	if err != nil {
		t.Fatal(err)
	}
	batch := contract.Assignments{Points: identity(in.Rank), Lower: []float64{0}, Cost: []float64{0}}
	if err := assigner.Assign(context.Background(), &batch); err != nil {
		t.Fatal(err)
	}
	return batch.Cost[0]
}

// check returns the cost of a grower's pairing, which must be valid and agree with its steps.
func check(t *testing.T, in *contract.Instance, g *growth.Grower) float64 {
	t.Helper()
	if err := in.CheckPairing(g.Pairing); err != nil {
		t.Fatal(err)
	}
	cost := in.Cost(identity(in.Rank), g.Pairing)
	if last := g.Steps[len(g.Steps)-1]; len(g.Steps) != in.Pairs || math.Abs(last.Cost-cost) > 1e-9 {
		t.Fatalf("%d steps end at %v, but %d pairs cost %v", len(g.Steps), last.Cost, in.Pairs, cost)
	}
	return cost
}

func TestEachNumberOfPairsCostsWhatJVFinds(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 300 {
		width, most := 1+trial%3, 8 // so that a row has a link to each response
		if width == 1 {
			most = 20
		}
		in := sides(rng, width, 1+rng.IntN(3), most, []float64{4, 1e9}[trial%2])
		g := growth.New(in.Y, width, in.BlockStart, in.ResponseStart)
		for in.Pairs = 1; in.Pairs <= quota.Capacity(in.BlockStart, in.ResponseStart); in.Pairs++ {
			g.Grow(in.U, in.Pairs)
			if got, want := check(t, in, g), leastCost(t, in); math.Abs(got-want) > 1e-9 {
				t.Fatalf("trial %d: %d pairs cost %v, want %v", trial, in.Pairs, got, want)
			}
		}
	}
}

func TestFarPredictionsStillGetAllTheirPairs(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 1))
	for range 20 {
		in := sides(rng, 2, 2, 300, 1e9)
		for at := range in.U {
			in.U[at] = 5 + in.U[at]/1000
		}
		in.Pairs = quota.Capacity(in.BlockStart, in.ResponseStart)
		g := growth.New(in.Y, 2, in.BlockStart, in.ResponseStart)
		g.Grow(in.U, in.Pairs)
		check(t, in, g)
	}
}

func TestPairingAllIsExactOrDeclines(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 1))
	answered, declined := 0, 0
	for trial := range 60 {
		const rows = 150
		in := &contract.Instance{Rows: rows, Rank: 2, Responses: 2, Pairs: rows, BlockStart: []int{0, rows}, ResponseStart: []int{0, rows}}
		for range 2 * rows {
			in.U = append(in.U, rng.Float64())
			in.Y = append(in.Y, in.U[len(in.U)-1]+float64(trial)/2000*rng.NormFloat64())
		}
		in.Y[0] += float64(trial % 2) // whose row is then beyond every link
		g := growth.New(in.Y, 2, in.BlockStart, in.ResponseStart)
		if !g.PairAll(in.U) {
			declined++
			continue
		}
		answered++
		if got, want := check(t, in, g), leastCost(t, in); math.Abs(got-want) > 1e-9 {
			t.Errorf("trial %d: the pairing costs %v, want %v", trial, got, want)
		}
	}
	if answered < 10 || declined < 10 {
		t.Errorf("it answered %d times, and declined %d times", answered, declined)
	}
}
