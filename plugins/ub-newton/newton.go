// Package newton makes a descent converge on a tall table.
//
// With many rows, every prediction has a response right beside it, so an alternating step hardly moves.
// But at the right point the sorted predictions have the same means as the sorted responses, in any
// bins. Those means are linear in the point for as long as the order stays, so a Gauss–Newton step
// solves for it. Only the shape of the design guides that step, and a Gaussian design has none.
package newton

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework/contract"
)

// Plugin is ub-newton.
var Plugin = contract.Plugin{
	Name: "newton",
	Doc:  "Gauss–Newton steps on the means of bins of sorted rows; for one response and thousands of rows",
	Options: []contract.Option{
		{Name: "least_rows", Default: contract.Int(2000), Min: 2, Max: 1e9,
			Doc: "do nothing with fewer rows than this"},
		{Name: "starts", Default: contract.Int(0), Max: 1 << 20,
			Doc: "random starts in a round, on a sample of the rows; 0 chooses by the problem's size"},
	},
	Schedule: contract.Schedule{Rounds: 2, Share: 0.05},
	Models:   []contract.Model{contract.ModelLimits},
	Idle: func(in *contract.Instance, options contract.Options) map[string]string {
		reasons := map[string]string{contract.EveryKey: whyIdle(in, options)}
		if in.Responses == 1 && !looksGaussian(in) {
			reasons["least_rows"] = ""
		}
		if len(in.BlockStart) > 2 {
			reasons["starts"] = "with blocks, ub-newton only polishes the best fit"
		}
		return reasons
	},
	New: contract.NewHeuristic(func(s *contract.Setup) (contract.Heuristic, error) {
		return &newton{setup: *s, instance: s.Instance}, nil
	}),
}

func whyIdle(in *contract.Instance, options contract.Options) string {
	const mostColumns = 32 // which the bins still determine
	if in.Responses > 1 || int64(in.Rows) < options["least_rows"].Int() || in.Rank > mostColumns {
		return "ub-newton needs one response, least_rows rows, and at most 32 columns"
	}
	if looksGaussian(in) {
		return "the design looks Gaussian, so its shape cannot guide ub-newton"
	}
	return ""
}

// looksGaussian reports whether the rows' skewness and kurtosis, in the senses of Móri and Mardia, are within chance.
func looksGaussian(in *contract.Instance) bool {
	const deviations = 5
	rows, rank := float64(in.Rows), float64(in.Rank)
	kurtosis, skew := 0.0, make([]float64, in.Rank)
	for u := range slices.Chunk(in.U, in.Rank) {
		square := rows * floats.Dot(u, u)
		kurtosis += square * square / rows
		floats.AddScaled(skew, square/math.Sqrt(rows), u)
	}
	// The second variance allows for columns that are not centred.
	isPlain := math.Abs(kurtosis-rank*(rank+2)) < deviations*math.Sqrt(8*rank*(rank+2)/rows)
	return isPlain && floats.Norm(skew, 2) < (math.Sqrt(rank)+deviations)*math.Sqrt((rank+2)*(rank+4)/rows)
}

type newton struct {
	setup    contract.Setup
	instance *contract.Instance
	whole    *table // built in the first round, as most problems need none
}

// A reached point has the residual of its table.
type reached struct {
	point    []float64
	residual float64
}

func (n *newton) Propose(ctx context.Context, request *contract.Request, out *contract.Proposals) error {
	in := n.instance
	if n.whole == nil {
		if out.Exhausted = whyIdle(in, n.setup.Options) != ""; out.Exhausted {
			return nil
		}
		n.whole = wholeTable(in)
	}
	starts := slices.Clone(request.Starts)
	if len(starts) == 0 {
		n.polish(ctx, request.Best, out)
		starts = n.bestOnSample(ctx, request.Seed, out)
		const mostPolishes = 8
		out.Exhausted = n.startsInRound() == 0 && request.Round >= mostPolishes
	}
	best := reached{residual: math.Inf(1)}
	for start := range slices.Chunk(starts, in.Rank) {
		if end := n.whole.descend(ctx, start, &out.Work); end.residual < best.residual {
			best = end
		}
	}
	out.Points = append(out.Points, best.point...)
	return ctx.Err()
}

// polish proposes nothing unless it gains, or the search would take the best fit to have been found again.
func (n *newton) polish(ctx context.Context, best []float64, out *contract.Proposals) {
	const gain = 0.9
	before := n.whole.step(best)
	if end := n.whole.descend(ctx, best, &out.Work); end.residual < gain*before {
		out.Points = append(out.Points, end.point...)
	}
}

// startsInRound is 0 with blocks, which a sample would lose, and where other heuristics meet every local optimum.
func (n *newton) startsInRound() int {
	const leastColumns, rowsPerStart, mostStarts = 4, 400, 512
	in, given := n.instance, int(n.setup.Options["starts"].Int())
	if len(in.BlockStart) > 2 || given == 0 && in.Rank < leastColumns {
		return 0
	}
	return cmp.Or(given, min(1+in.Rows/rowsPerStart, mostStarts))
}

// bestOnSample returns the best ends of many descents on a sample of the rows.
//
// If the columns have one distribution, the coefficients give much the same shape in any order.
// Each order is a local optimum, so it takes many starts.
func (n *newton) bestOnSample(ctx context.Context, seed uint64, out *contract.Proposals) (points []float64) {
	const startsPerEnd = 32
	in := n.instance
	count := n.startsInRound()
	if count == 0 {
		return nil
	}
	rng := rand.New(rand.NewPCG(seed, 0))
	sample := n.whole.sample(rng)
	var ends []reached
	var steps int64
	for range count {
		start := make([]float64, in.Rank)
		for k := range start {
			start[k] = rng.NormFloat64()
		}
		floats.Scale(1/floats.Norm(start, 2), start)
		ends = append(ends, sample.descend(ctx, start, &steps))
	}
	out.Work += steps * int64(len(sample.weights)) / int64(in.Rows)
	slices.SortStableFunc(ends, func(a, b reached) int { return cmp.Compare(a.residual, b.residual) })
	const alike = 0.05
	ends = slices.CompactFunc(ends, func(a, b reached) bool { return floats.Distance(a.point, b.point, 2) < alike })
	for _, end := range ends[:min(len(ends), 1+len(ends)/startsPerEnd)] {
		points = append(points, end.point...)
	}
	return points
}
