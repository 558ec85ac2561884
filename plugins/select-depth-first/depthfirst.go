// Package depthfirst takes the newest open box first.
package depthfirst

import "github.com/ccvmin/ccvmin/framework/contract"

// Plugin is select-depth-first.
var Plugin = contract.Plugin{
	Name: "depth-first",
	Doc:  "the newest box first, which needs the least memory",
	New: contract.NewSelector(func(*contract.Setup) (contract.Selector, error) {
		return contract.NewStack(), nil
	}),
}
