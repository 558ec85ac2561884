// Package breadthfirst works through the tree level by level.
package breadthfirst

import "github.com/ccvmin/ccvmin/framework"

// Plugin is select-breadth-first.
var Plugin = framework.Plugin{
	Name: "breadth-first",
	Doc:  "the shallowest box first",
	New: framework.NewSelector(func(*framework.Setup) (framework.Selector, error) {
		return framework.NewQueue(func(_, _ []float64, info framework.Info) float64 { return float64(info.Depth) }), nil
	}),
}
