// Package l1 is the robust regression of Slawski and Ben-David, for data of
// which most rows are in their true order. It minimises
// ‖y − Ax − e‖²/2 + τ‖e‖₁, where e takes up the mismatches. For given x the best
// e is a soft threshold, which leaves Huber's loss. It can then refit by least
// squares on the rows with the smallest residuals.
package l1

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/fit"
)

// Plugin is ub-l1.
var Plugin = contract.Plugin{
	Name: "l1",
	Doc:  "robust regression with an ℓ1 penalty on mismatches (Slawski and Ben-David); for partly shuffled data",
	Options: []contract.Option{
		{Name: "penalty", Default: contract.Float(0.2), Min: 1e-6, Max: 100,
			Doc: "τ, in standard deviations of the noise"},
		{Name: "noise", Default: contract.Float(0), Max: 1e9,
			Doc: "that deviation, over the responses' root mean square (after centring, if any); " +
				"0 estimates it from the median absolute residual"},
		{Name: "keep", Default: contract.Float(0), Max: 1,
			Doc: "refit on this share of the rows, those with the smallest residuals; 0 is no refit"},
		{Name: "steps", Default: contract.Int(1000), Min: 1, Max: 1e9, Doc: "most reweighted solves"},
	},
	New: contract.NewHeuristic(func(s *contract.Setup) (contract.Heuristic, error) {
		return l1{s}, fit.OneResponse(s.Instance)
	}),
}

type l1 struct{ *contract.Setup }

// medianDeviation is the median of |x| for a standard normal x.
const medianDeviation = 0.6745

func (h l1) Propose(ctx context.Context, _ *contract.Request, out *contract.Proposals) error {
	err := fit.Reweighted(h.Instance, int(h.Options["steps"].Int()), out, func(residuals, weights []float64) error {
		threshold := max(h.Options["penalty"].Float()*h.noise(residuals, weights), 1e-14)
		for i, r := range residuals {
			weights[i] = threshold / max(math.Abs(r), threshold)
		}
		return ctx.Err()
	})
	kept := int(math.Round(h.Options["keep"].Float() * float64(h.Instance.Rows)))
	if err != nil || kept < h.Instance.Rank {
		return err
	}
	return h.refit(kept, out)
}

// noise returns the noise's standard deviation, as given or as estimated.
func (h l1) noise(residuals, scratch []float64) float64 {
	if given := h.Options["noise"].Float(); given > 0 {
		return given / math.Sqrt(float64(len(residuals))) // the responses have norm 1
	}
	for i, r := range residuals {
		scratch[i] = math.Abs(r)
	}
	slices.Sort(scratch)
	return scratch[len(scratch)/2] / medianDeviation
}

// refit replaces the proposal by the least-squares fit to the rows that it fits best.
func (h l1) refit(kept int, out *contract.Proposals) error {
	in := h.Instance
	misses, order := make([]float64, in.Rows), make([]int, in.Rows)
	in.Predict(out.Points, misses)
	for i, y := range in.Y {
		misses[i], order[i] = math.Abs(y-misses[i]), i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(misses[a], misses[b]) })
	out.Points = out.Points[:0]
	// The first step is the ordinary fit, and the second has these weights.
	return fit.Reweighted(in, 2, out, func(_, weights []float64) error {
		for _, i := range order[kept:] {
			weights[i] = 0
		}
		return nil
	})
}
