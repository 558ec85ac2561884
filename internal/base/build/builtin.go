package build

import (
	"reflect"
	"runtime"
	"slices"
	"strings"
)

// shipped are the plugins that this project vouches for. A new folder under
// plugins/ is somebody's own work until it is listed here.
var shipped = []string{
	"lap-auction", "lap-auto", "lap-jv", "lap-sort",
	"branch-bisect", "branch-pseudocost", "branch-strong",
	"select-best-first", "select-breadth-first", "select-depth-first", "select-hybrid", "select-incumbent",
	"bound-envelope", "bound-lipschitz", "bound-smooth",
	"ub-algebraic", "ub-altmin", "ub-l1", "ub-levenberg", "ub-multistart", "ub-pseudolikelihood",
	"ub-ransac", "ub-robust", "ub-sample", "ub-starts",
}

// Ships reports whether a built-in plugin has this full name.
func Ships(fullName string) bool { return slices.Contains(shipped, fullName) }

// BuiltIn reports whether a plugin is one of this project's. Anyone can take a
// name, so it also looks at the package that holds the constructor's code.
func BuiltIn[Func any](fullName string, constructor Func) bool {
	origin := runtime.FuncForPC(reflect.ValueOf(constructor).Pointer()).Name()
	return Ships(fullName) && strings.HasPrefix(origin, Module+"/plugins/"+fullName+".")
}
