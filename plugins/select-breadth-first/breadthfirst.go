// Package breadthfirst works through the tree level by level.
package breadthfirst

import "github.com/ccvmin/ccvmin/framework/contract"

// Plugin is select-breadth-first.
var Plugin = contract.Plugin{
	Name: "breadth-first",
	Doc:  "the shallowest box first",
	New: contract.NewSelector(func(*contract.Setup) (contract.Selector, error) {
		return contract.NewQueue(func(_, _ []float64, info contract.Info) float64 { return float64(info.Depth) }), nil
	}),
}
