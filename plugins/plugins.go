// Package plugins gathers the built-in plugins, which live in the folders below.
package plugins

import (
	"github.com/ccvmin/ccvmin/framework"
	envelope "github.com/ccvmin/ccvmin/plugins/bound-envelope"
	smooth "github.com/ccvmin/ccvmin/plugins/bound-smooth"
	bisect "github.com/ccvmin/ccvmin/plugins/branch-bisect"
	auction "github.com/ccvmin/ccvmin/plugins/lap-auction"
	jv "github.com/ccvmin/ccvmin/plugins/lap-jv"
	sort "github.com/ccvmin/ccvmin/plugins/lap-sort"
	bestfirst "github.com/ccvmin/ccvmin/plugins/select-best-first"
	breadthfirst "github.com/ccvmin/ccvmin/plugins/select-breadth-first"
	depthfirst "github.com/ccvmin/ccvmin/plugins/select-depth-first"
	hybrid "github.com/ccvmin/ccvmin/plugins/select-hybrid"
	altmin "github.com/ccvmin/ccvmin/plugins/ub-altmin"
	multistart "github.com/ccvmin/ccvmin/plugins/ub-multistart"
)

// Registry returns a new registry that holds every built-in plugin.
func Registry() *framework.Registry {
	registry := new(framework.Registry)
	err := registry.Add(
		sort.Plugin, jv.Plugin, auction.Plugin,
		bisect.Plugin,
		bestfirst.Plugin, depthfirst.Plugin, breadthfirst.Plugin, hybrid.Plugin,
		envelope.Plugin, smooth.Plugin,
		altmin.Plugin, multistart.Plugin,
	)
	if err != nil {
		panic(err) // a built-in description is malformed, which every test would show
	}
	return registry
}
