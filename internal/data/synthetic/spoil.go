package synthetic

import (
	"cmp"
	"math"
	"math/rand/v2"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// outlierSpread is the standard deviation of an outlier, over that of the response which it replaces.
const outlierSpread = 3

// Pairs returns the number of true pairs.
func (s Spec) Pairs() int { return cmp.Or(s.Observed, s.Rows) - s.Outliers }

// spoil empties the responses that are not observed, and replaces others by outliers.
func (s Spec) spoil(rng *rand.Rand, problem *framework.Problem, truth *Truth) {
	if s.HidesCount {
		problem.Pairs = framework.AutoPairs
	}
	if s.Pairs() == s.Rows {
		return
	}
	problem.Pairs = cmp.Or(problem.Pairs, s.Pairs())
	for n, i := range rng.Perm(s.Rows)[s.Pairs():] {
		for k, fit := range truth.Fits {
			value := math.NaN()
			if n < s.Outliers {
				value = outlierSpread * numeric.Norm(fit.Coefficients) * rng.NormFloat64()
			}
			problem.Responses[k].Values[truth.Assignment[i]] = value
		}
		truth.Assignment[i] = framework.Unpaired
	}
}
