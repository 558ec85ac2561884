// Package bestfirst takes the open box with the lowest bound first.
package bestfirst

import "github.com/ccvmin/ccvmin/framework/contract"

// Plugin is select-best-first.
var Plugin = contract.Plugin{
	Name: "best-first",
	Doc:  "the box with the lowest bound first, as in the paper",
	New: contract.NewSelector(func(*contract.Setup) (contract.Selector, error) {
		return contract.NewQueue(func(_, _ []float64, info contract.Info) float64 { return info.Lower }), nil
	}),
}
