package envelope

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework/contract"
)

// lazily returns a CentreBound's Skip, or nil if that would not pay.
//
// With many rows the fit changes little from a box to its children, so the Guess
// tells which are too large to be excluded. Most of those are within a few
// splits of it. Far larger ones are few, and are sorted to keep the Guess fresh.
func lazily(in *contract.Instance) func(centre []float64, squaredRadius, guess, cutoff float64) bool {
	const leastRows = 250
	// A box is passed over if it holds between so many of those that could be excluded.
	const fewestParts, mostParts = 1.15, 12
	if in.Rows < leastRows || !in.Has(contract.OnSphere) || in.Responses > 1 || len(in.BlockStart) > 2 {
		return nil
	}
	power := 2 / float64(max(1, in.Rank-1))
	least, most := math.Pow(fewestParts, power), math.Pow(mostParts, power)
	return func(centre []float64, squaredRadius, guess, cutoff float64) bool {
		offSphere := 1 - guess/2 - math.Sqrt(floats.Dot(centre, centre))
		excluded := guess + offSphere*offSphere - cutoff // the squared radius that the bound can exclude
		return squaredRadius > least*excluded && squaredRadius < most*excluded
	}
}
