package rivals

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/search"
	"github.com/ccvmin/ccvmin/framework/internal/verdict"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// scatter is walkAway where rows are left out, and points lie on no sphere. It
// tries the mirror image of best and so many points of about its level and
// spread, and then as many again around the cheapest of those.
func scatter(ctx context.Context, loan search.Loan, count int) (verdict.Pool, error) {
	r, matcher, best := loan.Reduction, loan.Matcher, loan.Best
	rng := rand.New(rand.NewPCG(loan.Seed, 2))
	level := levelOf(r.Instance, best)
	spread := floats.Distance(best, level, 2)
	mirror := floats.ScaleTo(make([]float64, len(best)), 2, level)
	floats.Sub(mirror, best)

	var rough verdict.Pool
	try := func(points []float64) error {
		costs := make([]float64, len(points)/len(best))
		err := matcher.Costs(ctx, points, costs)
		for i, cost := range costs {
			point := points[i*len(best):][:len(best)]
			if err == nil && pairing.Apart(point, best, r.NoiseReach(cost)) {
				rough = rough.With(r, pairing.Candidate{Point: point, Residual: cost})
			}
		}
		return err
	}
	points := slices.Clone(mirror)
	for range count {
		points = appendAround(points, level, spread*math.Exp(rng.NormFloat64()/4), rng)
	}
	if err := try(points); err != nil || len(rough) == 0 {
		return nil, err
	}
	points = nil
	for i := range count {
		points = appendAround(points, rough[i%len(rough)].Point, spread*rng.Float64()/4, rng)
	}
	err := try(points)
	return rough, err
}

// levelOf returns the point that predicts each response's mean prediction in
// every row, as far as the design can.
func levelOf(in *contract.Instance, point []float64) []float64 {
	ones := make([]float64, in.Rank)
	for u := range slices.Chunk(in.U, in.Rank) {
		floats.Add(ones, u)
	}
	level := make([]float64, len(point))
	for k := 0; k < len(point); k += in.Rank {
		numeric.AddScaled(level[k:][:in.Rank], numeric.Dot(ones, point[k:])/float64(in.Rows), ones)
	}
	return level
}

// appendAround appends a random point at some distance from a centre.
func appendAround(points, centre []float64, distance float64, rng *rand.Rand) []float64 {
	for range centre {
		points = append(points, rng.NormFloat64())
	}
	point := points[len(points)-len(centre):]
	floats.Scale(distance/numeric.Norm(point), point)
	floats.Add(point, centre)
	return points
}
