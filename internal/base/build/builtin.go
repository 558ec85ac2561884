package build

import "slices"

// shipped are the plugins that this project vouches for. A new folder under
// plugins/ is somebody's own work until it is listed here.
var shipped = []string{
	"lap-auction", "lap-auto", "lap-jv", "lap-sort",
	"branch-bisect", "branch-pseudocost", "branch-strong",
	"select-best-first", "select-breadth-first", "select-depth-first", "select-hybrid", "select-incumbent",
	"bound-envelope", "bound-lipschitz", "bound-smooth",
	"ub-algebraic", "ub-altmin", "ub-l1", "ub-levenberg", "ub-multistart", "ub-newton", "ub-patterns",
	"ub-pseudolikelihood", "ub-ransac", "ub-robust", "ub-sample", "ub-starts",
	"sieve-extremes",
}

// Ships reports whether a built-in plugin has this full name.
func Ships(fullName string) bool { return slices.Contains(shipped, fullName) }
