// Package depthfirst takes the newest open box first.
package depthfirst

import "github.com/ccvmin/ccvmin/framework"

// Plugin is select-depth-first.
var Plugin = framework.Plugin{
	Name: "depth-first",
	Doc:  "the newest box first, which needs the least memory",
	New: framework.NewSelector(func(*framework.Setup) (framework.Selector, error) {
		return framework.NewStack(), nil
	}),
}
