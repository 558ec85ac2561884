package average

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// Where the noise is skewed, the steps can run off to a fit that only copies the
// responses' shape. This file has the check on that. Averaged over all pairings
// before the responses are seen, a row's expected response is its prediction,
// drawn towards its block's mean by α. So least squares on the rows as given
// estimates a shrunken fit, whatever the noise, and the shrinking can be undone.

// strays reports whether the fit is further from the unshrunk one than the fit
// as given is, by more than the noise of the unshrunk one explains.
func (f *fitter) strays() bool {
	const confidence = 0.95
	in := f.instance
	if in.Dim() == 0 {
		return false
	}
	share := f.movedShare() // the given one may be a poor guess
	unshrunk := f.unshrink(share)
	expected := f.expectedResponses(unshrunk, share)
	noise := 0.0
	for at, y := range in.Y {
		u := in.U[at/in.Responses*in.Rank:][:in.Rank]
		residual := (y - expected[at]) / (1 - share)
		noise += numeric.Dot(u, u) * residual * residual
	}
	dim := float64(in.Dim())
	noise *= distuv.ChiSquared{K: dim}.Quantile(confidence) / dim
	allowed := math.Hypot(floats.Distance(f.asGiven, unshrunk, 2), math.Sqrt(noise))
	return floats.Distance(f.Point, unshrunk, 2) > allowed
}

// unshrink returns the point whose expected responses have the fit as given.
func (f *fitter) unshrink(share float64) []float64 {
	const settled = 1e-9
	point := slices.Clone(f.asGiven)
	// Each step leaves at most the share of what is missing.
	for range mostSteps {
		missing := f.project(f.expectedResponses(point, share))
		floats.SubTo(missing, f.asGiven, missing)
		floats.Add(point, missing)
		if numeric.Norm(missing) < settled {
			break
		}
	}
	return point
}

func (f *fitter) expectedResponses(point []float64, share float64) []float64 {
	in := f.instance
	width := in.Responses
	expected := make([]float64, len(in.Y))
	in.Predict(point, expected)
	for b, end := range in.BlockStart[1:] {
		block := expected[in.BlockStart[b]*width : end*width]
		for k := range width {
			mean := floats.Sum(numeric.Column(block, width, k)) / float64(end-in.BlockStart[b])
			for at := k; at < len(block); at += width {
				block[at] += share * (mean - block[at])
			}
		}
	}
	return expected
}
