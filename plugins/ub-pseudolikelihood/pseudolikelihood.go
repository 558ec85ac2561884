// Package pseudolikelihood is the method of Slawski, Diao and Ben-David for
// partly shuffled data. It treats the rows as independent draws from a mixture:
// a matched response is normal about its prediction, and a mismatched one is
// normal like the responses as a whole. EM fits the coefficients, the noise and
// the mismatched share.
package pseudolikelihood

import (
	"context"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/fit"
)

// Plugin is ub-pseudolikelihood.
var Plugin = contract.Plugin{
	Name: "pseudolikelihood",
	Doc:  "EM on a mixture of matched and mismatched pairs (Slawski, Diao and Ben-David); for partly shuffled data",
	Options: []contract.Option{
		{Name: "mismatched", Default: contract.Float(0.5), Min: 0.001, Max: 0.999,
			Doc: "the share of mismatches that EM starts from"},
		{Name: "centre", Default: contract.Bool(true),
			Doc: "centre the density of mismatches on the responses' mean, not on zero"},
		{Name: "steps", Default: contract.Int(1000), Min: 1, Max: 1e9, Doc: "most EM steps"},
	},
	New: contract.NewHeuristic(func(s *contract.Setup) (contract.Heuristic, error) {
		return mixture{s}, fit.OneResponse(s.Instance)
	}),
}

// leastVariance keeps a density finite where the data do not vary.
const leastVariance = 1e-30

type mixture struct{ *contract.Setup }

func (h mixture) Propose(ctx context.Context, _ *contract.Request, out *contract.Proposals) error {
	rows := float64(h.Instance.Rows)
	mismatched := h.Options["mismatched"].Float()
	centre, spread := 0.0, 1/rows // the responses have norm 1
	if h.Options["centre"].Bool() {
		centre, spread = stat.PopMeanVariance(h.Instance.Y, nil)
		spread = max(spread, leastVariance)
	}
	logDensity := func(x, variance float64) float64 { return -(x*x/variance + math.Log(variance)) / 2 }
	// A row's weight is the probability that it is matched.
	return fit.Reweighted(h.Instance, int(h.Options["steps"].Int()), out, func(residuals, weights []float64) error {
		var squares, matched float64
		for i, r := range residuals {
			squares, matched = squares+weights[i]*r*r, matched+weights[i]
		}
		noise, odds := max(squares/matched, leastVariance), math.Log(mismatched/(1-mismatched))
		matched = 0
		for i, r := range residuals {
			weights[i] = 1 / (1 + math.Exp(odds+logDensity(h.Instance.Y[i]-centre, spread)-logDensity(r, noise)))
			matched += weights[i]
		}
		mismatched = min(max(1-matched/rows, 1e-9), 1-1e-9)
		return ctx.Err()
	})
}
