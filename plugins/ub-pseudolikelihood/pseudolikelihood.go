// Package pseudolikelihood is the method of Slawski, Diao and Ben-David for
// partly shuffled data. It treats the rows as independent draws from a mixture:
// a matched response is normal about its prediction, and a mismatched one is
// normal like the responses as a whole. EM fits the coefficients, the noise and
// the mismatched share.
package pseudolikelihood

import (
	"context"
	"math"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/fit"
)

// Plugin is ub-pseudolikelihood.
var Plugin = framework.Plugin{
	Name: "pseudolikelihood",
	Doc:  "EM on a mixture of matched and mismatched pairs (Slawski, Diao and Ben-David); for partly shuffled data",
	Options: []framework.Option{
		{Name: "mismatched", Default: framework.Float(0.5), Min: 0.001, Max: 0.999, Doc: "the share of mismatches that EM starts from"},
		{Name: "steps", Default: framework.Int(1000), Min: 1, Max: 1e9, Doc: "most EM steps"},
	},
	New: framework.NewHeuristic(func(s *framework.Setup) (framework.Heuristic, error) {
		return mixture{s}, fit.OneResponse(s.Instance)
	}),
}

type mixture struct{ *framework.Setup }

func (h mixture) Propose(ctx context.Context, _ *framework.Request, out *framework.Proposals) error {
	rows := float64(h.Instance.Rows)
	mismatched, spread := h.Options["mismatched"].Float(), 1/rows // the responses have norm 1
	logDensity := func(x, variance float64) float64 { return -(x*x/variance + math.Log(variance)) / 2 }
	// A row's weight is the probability that it is matched.
	return fit.Reweighted(h.Instance, int(h.Options["steps"].Int()), out, func(residuals, weights []float64) error {
		var squares, matched float64
		for i, r := range residuals {
			squares, matched = squares+weights[i]*r*r, matched+weights[i]
		}
		noise, odds := max(squares/matched, 1e-30), math.Log(mismatched/(1-mismatched))
		matched = 0
		for i, r := range residuals {
			weights[i] = 1 / (1 + math.Exp(odds+logDensity(h.Instance.Y[i], spread)-logDensity(r, noise)))
			matched += weights[i]
		}
		mismatched = min(max(1-matched/rows, 1e-9), 1-1e-9)
		return ctx.Err()
	})
}
