package starts

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/ccvmin/ccvmin/framework/fit"
)

// mixture finds the fit of a small share of rows that are in their place. Least squares on the rows as
// given then points about the right way, but is too short by that share. From there it
// runs EM for a mixture of right and shuffled rows, and narrows the noise at each step.
func (s *starts) mixture(ctx context.Context) ([]float64, error) {
	const narrowing, leastDeviation, leastWeight = 0.97, 0.02, 1e-4
	in := s.instance
	point, share, background := s.stretched()
	if point == nil {
		return nil, nil
	}
	prediction := make([]float64, len(in.Y))
	var u, y, weights []float64
	// The deviation is in those of the responses.
	for deviation := 0.8; deviation > leastDeviation && ctx.Err() == nil; deviation *= narrowing {
		in.Predict(point, prediction)
		u, y, weights = u[:0], y[:0], weights[:0]
		prior := math.Log(share/(1-share)) - float64(in.Responses)*math.Log(deviation)
		for i := range in.Rows {
			own, logOdds := in.Y[i*in.Responses:][:in.Responses], prior
			for k, b := range background {
				miss, usual := (own[k]-prediction[i*in.Responses+k])/deviation, own[k]-b.mean
				logOdds += (usual*usual - miss*miss) / (2 * b.variance)
			}
			if weight := 1 / (1 + math.Exp(-logOdds)); weight > leastWeight {
				u, y, weights = append(u, in.U[i*in.Rank:][:in.Rank]...), append(y, own...), append(weights, weight)
			}
		}
		if len(weights) <= in.Rank {
			break
		}
		solution, _ := fit.UntilStopped(ctx, func() (*mat.Dense, error) {
			rows := len(weights)
			return weightedFit(mat.NewDense(rows, in.Rank, u), mat.NewDense(rows, in.Responses, y), weights), nil
		})
		if s.work++; solution == nil {
			break
		}
		point = mat.DenseCopyOf(solution.T()).RawMatrix().Data
	}
	return point, ctx.Err()
}

type moments struct{ mean, variance float64 }

// stretched returns least squares on the rows as given, about their means, and stretched to the
// responses' spread. The share is one over that stretch. The point is nil unless it is small, and more than chance.
func (s *starts) stretched() (point []float64, share float64, responses []moments) {
	const mostShare, deviationsOfChance, leastBesideConstant = 0.6, 4, 1e-6
	in := s.instance
	if len(in.BlockStart) > 2 || in.Rows <= in.Rank {
		return nil, 0, nil
	}
	rows := float64(in.Rows)
	ones := make([]float64, in.Rank) // the constant's part in the span
	for u := range slices.Chunk(in.U, in.Rank) {
		floats.AddScaled(ones, 1/math.Sqrt(rows), u)
	}
	beside := 1 - floats.Dot(ones, ones)
	point, _ = s.given(context.Background())
	explained := 0.0
	for k := range in.Responses {
		mean, variance := stat.PopMeanVariance(mat.Col(nil, k, mat.NewDense(in.Rows, in.Responses, in.Y)), nil)
		responses = append(responses, moments{mean, variance})
		w := point[k*in.Rank:][:in.Rank]
		floats.AddScaled(w, -mean*math.Sqrt(rows), ones)
		along := floats.Dot(w, ones) / max(beside, leastBesideConstant)
		explained += (floats.Dot(w, w) + along*floats.Dot(w, ones)) / (rows * variance)
		floats.AddScaled(w, along, ones)
	}
	// For a random order, rows·explained is χ², with a degree of freedom for each coordinate.
	freedom := float64(in.Dim())
	share = math.Sqrt(explained / float64(in.Responses))
	if !(rows*explained > freedom+deviationsOfChance*math.Sqrt(2*freedom) && share < mostShare) {
		return nil, 0, nil
	}
	floats.Scale(1/share, point)
	for k := 0; k < in.Responses && beside < leastBesideConstant; k++ { // the constant is then free to fit the means
		floats.AddScaled(point[k*in.Rank:][:in.Rank], responses[k].mean*math.Sqrt(rows), ones)
	}
	return point, share, responses
}
