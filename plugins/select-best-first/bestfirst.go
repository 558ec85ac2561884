// Package bestfirst takes the open box with the lowest bound first.
package bestfirst

import "github.com/ccvmin/ccvmin/framework"

// Plugin is select-best-first.
var Plugin = framework.Plugin{
	Name: "best-first",
	Doc:  "the box with the lowest bound first, as in the paper",
	New: framework.NewSelector(func(*framework.Setup) (framework.Selector, error) {
		return framework.NewQueue(func(_, _ []float64, info framework.Info) float64 { return info.Lower }), nil
	}),
}
