// Package l1 is the robust regression of Slawski and Ben-David, for data of
// which most rows are in their true order. It minimises
// ‖y − Ax − e‖²/2 + τ‖e‖₁, where e takes up the mismatches. For given x the best
// e is a soft threshold, which leaves Huber's loss.
package l1

import (
	"context"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/fit"
)

// Plugin is ub-l1.
var Plugin = framework.Plugin{
	Name: "l1",
	Doc:  "robust regression with an ℓ1 penalty on mismatches (Slawski and Ben-David); for partly shuffled data",
	Options: []framework.Option{
		{Name: "penalty", Default: framework.Float(0.2), Min: 1e-6, Max: 100, Doc: "τ, in standard deviations of the noise, which the median absolute residual estimates"},
		{Name: "steps", Default: framework.Int(1000), Min: 1, Max: 1e9, Doc: "most reweighted solves"},
	},
	New: framework.NewHeuristic(func(s *framework.Setup) (framework.Heuristic, error) {
		return l1{s}, fit.OneResponse(s.Instance)
	}),
}

type l1 struct{ *framework.Setup }

// medianDeviation is the median of |x| for a standard normal x.
const medianDeviation = 0.6745

func (h l1) Propose(ctx context.Context, _ *framework.Request, out *framework.Proposals) error {
	return fit.Reweighted(h.Instance, int(h.Options["steps"].Int()), out, func(residuals, weights []float64) error {
		for i, r := range residuals {
			weights[i] = math.Abs(r)
		}
		slices.Sort(weights)
		threshold := max(h.Options["penalty"].Float()*weights[len(weights)/2]/medianDeviation, 1e-14)
		for i, r := range residuals {
			weights[i] = threshold / max(math.Abs(r), threshold)
		}
		return ctx.Err()
	})
}
