package contract

import (
	"fmt"

	"github.com/ccvmin/ccvmin/framework/kernel"
)

// Setup is what a plugin's constructor receives. Each thread constructs its
// own plugins, so a plugin needs no locks. A constructor refuses a problem by
// returning an error that says why.
//
// A plugin that holds resources may implement io.Closer. A call that can take
// long should watch its context, and return the context's error.
type Setup struct {
	// Instance is the presolved problem, which all threads share.
	Instance *Instance
	// Options holds a value for every option that the plugin declares.
	Options Options
	// Assigner is the run's assignment solver. It is nil while that is constructed.
	Assigner Assigner
	// Kernel is the kernel set to use. It is never kernel.Auto.
	Kernel kernel.ISA

	// View is up to date in every call, but not yet in the constructor.
	View *View
	// Prober is for a Brancher that declares Plugin.Tracks.
	Prober Prober
	// Counts holds the plugin's counters by name. See Counter.
	Counts map[string]*int64
	// Slot tells the plugin from the run's others, for HandDown and Inherited.
	Slot int
	// AssignerFor constructs the run's assignment solver for an instance of the plugin's own
	// making, of which only the pairings are of use. It is nil outside the process of the search.
	AssignerFor func(*Instance) (Assigner, error)
	// BuiltIn is set by the function of that name.
	BuiltIn func(object any) bool
}

// BuiltIn declares a constructor of one of ccvmin's own bounds, assignment solvers or sieves, which
// Result.DependsOn leaves out. It vouches only for the very object that the constructor
// returns, which must be a pointer. So a plugin that wraps one of them is still named.
func BuiltIn[T comparable](construct func(*Setup) (T, error)) func(*Setup) (T, error) {
	return func(s *Setup) (T, error) {
		own, err := construct(s)
		s.BuiltIn = func(object any) bool { return object == any(own) }
		return own, err
	}
}

// Counter returns one of Plugin.Counters, for the plugin to add to during its
// calls. It panics if there is none of that name.
func (s *Setup) Counter(name string) *int64 {
	count, declared := s.Counts[name]
	if !declared {
		panic(fmt.Sprintf("the counter %q is not among Plugin.Counters", name))
	}
	return count
}

// A View is the search as the present task knows it: as it was when the task was
// made, and with the task's own work since. A plugin must not change it.
type View struct {
	// Cutoff is the residual that a box must be able to beat to stay open.
	Cutoff float64
	// Best and Residual are the point and residual of the best pairing so far.
	Best     []float64
	Residual float64
	// Nodes counts the boxes of the tree that were bounded.
	Nodes int64
}
