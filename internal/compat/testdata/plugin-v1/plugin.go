package main

import "github.com/ccvmin/ccvmin/framework"

// Plugin is bound-mine. A bound that needs no assignment solver can be a
// framework.BoundFunc, which takes one box at a time.
var Plugin = framework.Plugin{
	Name: "mine",
	Doc:  "the least cost at the centre, less the squared radius",
	New: framework.NewBound(func(s *framework.Setup) (framework.Bound, error) {
		return &framework.CentreBound{
			Assigner: s.Assigner,
			Target:   func(cutoff, squaredRadius float64) float64 { return cutoff + squaredRadius },
			// This must not exceed the residual of any pairing in the box, rounding included.
			Lower: func(leastCost float64, centre []float64, squaredRadius float64) float64 {
				distance := s.Instance.Distance(leastCost, centre)
				return distance*distance - squaredRadius - 1e-14
			},
		}, nil
	}),
}
