// Package ranges turns the search from finding the best pairing to enclosing
// the coefficients of all good ones. The cutoff is then held fixed. Each
// coefficient is linear in a pairing's point, so the boxes that survive enclose it.
package ranges

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/model"
)

// A Target says which pairings count, and what is to be enclosed. It never changes.
type Target struct {
	// MaxRSS is the largest RSS of a pairing that counts.
	MaxRSS float64
	// Cutoff is for the bounds. It lies just above the residuals that count.
	Cutoff float64
	// Reduction is the case that it is for.
	Reduction *presolve.Reduction

	limit float64 // pairings count up to this residual
	// Each coefficient, less a constant, is a direction times the point. Its
	// negative follows it, so that only greatest values need to be kept.
	directions [][]float64
}

// largestNoise keeps the noise's variance within float64.
const largestNoise = 1e140

// aboveAll is above every pairing's residual. That is at most 1, or 4 if a model holds the fit back.
const aboveAll = 5

// NewTarget returns the target of a query, or says why it is unusable.
func NewTarget(reduction *presolve.Reduction, query model.RangeQuery) (*Target, error) {
	maxRSS, err := threshold(reduction, query)
	if err != nil {
		return nil, err
	}
	for _, facet := range reduction.Facets {
		if err := facet.AllowsRanges(maxRSS); err != nil {
			return nil, err
		}
	}
	t := &Target{MaxRSS: maxRSS, Reduction: reduction, limit: aboveAll}
	// The margins let a pairing count whose RSS is the threshold, however either was rounded.
	if unit := reduction.RSS(1); unit > 0 {
		t.limit = min(maxRSS/unit, t.limit)*(1+1e-12) + reduction.Slack*reduction.Slack
	}
	root := math.Sqrt(t.limit) + 4*reduction.Slack
	t.Cutoff = root*root*(1+1e-9) + 1e-13

	for response := range reduction.Responses {
		for coefficient := range len(reduction.Problem.Design) + 1 {
			up := reduction.Gradient(response, coefficient)
			down := floats.ScaleTo(make([]float64, len(up)), -1, up)
			t.directions = append(t.directions, up, down)
		}
	}
	return t, nil
}

// threshold returns the largest RSS that counts.
func threshold(reduction *presolve.Reduction, query model.RangeQuery) (float64, error) {
	noise := query.NoiseSD
	if noise == 0 {
		if !(query.MaxRSS >= 0) || math.IsInf(query.MaxRSS, 1) {
			return 0, fmt.Errorf("the largest RSS must be finite and not negative, not %v", query.MaxRSS)
		}
		return query.MaxRSS, nil
	}
	if !(noise > 0 && noise < largestNoise && query.Level > 0 && query.Level < 1) {
		return 0, fmt.Errorf("the noise must be positive and the level between 0 and 1, not %v and %v",
			noise, query.Level)
	}
	freedom := reduction.NoiseFreedom()
	if freedom <= 0 {
		return 0, nil
	}
	chiSquared := distuv.ChiSquared{K: float64(freedom)}
	return noise * noise * chiSquared.Quantile(query.Level), nil
}

// SmallBox returns the squared radius at which a box is split no further. The
// bounds cannot tell points apart that are much closer than the root of the
// cutoff, so finer boxes would gain little.
func (t *Target) SmallBox(best float64) float64 {
	// Until a pairing counts, the search must go on to the end to prove that none does.
	const smallest, shareOfCutoff = 1e-14, 1.0 / 64
	if best > t.limit {
		return smallest
	}
	return shareOfCutoff * t.Cutoff
}
