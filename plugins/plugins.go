// Package plugins gathers the built-in plugins, which live in the folders below.
package plugins

import (
	"github.com/ccvmin/ccvmin/framework"
	envelope "github.com/ccvmin/ccvmin/plugins/bound-envelope"
	lipschitz "github.com/ccvmin/ccvmin/plugins/bound-lipschitz"
	smooth "github.com/ccvmin/ccvmin/plugins/bound-smooth"
	bisect "github.com/ccvmin/ccvmin/plugins/branch-bisect"
	pseudocost "github.com/ccvmin/ccvmin/plugins/branch-pseudocost"
	strong "github.com/ccvmin/ccvmin/plugins/branch-strong"
	auction "github.com/ccvmin/ccvmin/plugins/lap-auction"
	auto "github.com/ccvmin/ccvmin/plugins/lap-auto"
	jv "github.com/ccvmin/ccvmin/plugins/lap-jv"
	sort "github.com/ccvmin/ccvmin/plugins/lap-sort"
	bestfirst "github.com/ccvmin/ccvmin/plugins/select-best-first"
	breadthfirst "github.com/ccvmin/ccvmin/plugins/select-breadth-first"
	depthfirst "github.com/ccvmin/ccvmin/plugins/select-depth-first"
	hybrid "github.com/ccvmin/ccvmin/plugins/select-hybrid"
	incumbent "github.com/ccvmin/ccvmin/plugins/select-incumbent"
	extremes "github.com/ccvmin/ccvmin/plugins/sieve-extremes"
	algebraic "github.com/ccvmin/ccvmin/plugins/ub-algebraic"
	altmin "github.com/ccvmin/ccvmin/plugins/ub-altmin"
	l1 "github.com/ccvmin/ccvmin/plugins/ub-l1"
	levenberg "github.com/ccvmin/ccvmin/plugins/ub-levenberg"
	multistart "github.com/ccvmin/ccvmin/plugins/ub-multistart"
	newton "github.com/ccvmin/ccvmin/plugins/ub-newton"
	patterns "github.com/ccvmin/ccvmin/plugins/ub-patterns"
	pseudolikelihood "github.com/ccvmin/ccvmin/plugins/ub-pseudolikelihood"
	ransac "github.com/ccvmin/ccvmin/plugins/ub-ransac"
	robust "github.com/ccvmin/ccvmin/plugins/ub-robust"
	sample "github.com/ccvmin/ccvmin/plugins/ub-sample"
	starts "github.com/ccvmin/ccvmin/plugins/ub-starts"
)

// Registry returns a new registry that holds every built-in plugin.
func Registry() *framework.Registry {
	registry := new(framework.Registry)
	err := registry.Add(
		auto.Plugin, sort.Plugin, jv.Plugin, auction.Plugin,
		bisect.Plugin, strong.Plugin, pseudocost.Plugin,
		bestfirst.Plugin, depthfirst.Plugin, breadthfirst.Plugin, hybrid.Plugin, incumbent.Plugin,
		envelope.Plugin, smooth.Plugin, lipschitz.Plugin,
		altmin.Plugin, multistart.Plugin, levenberg.Plugin, starts.Plugin, sample.Plugin, robust.Plugin,
		newton.Plugin, patterns.Plugin, ransac.Plugin, algebraic.Plugin, l1.Plugin, pseudolikelihood.Plugin,
		extremes.Plugin,
	)
	if err != nil {
		panic(err) // a built-in description is malformed, which every test would show
	}
	return registry
}
