// Package framework solves linear regression without correspondences by
// branch-and-bound: it finds the pairing of design rows to response rows, and
// the coefficients, with the least squared error, and proves it.
//
// [Solve] reduces a [Problem] to an [Instance]. There every pairing Π has a
// point z = UᵀΠY and a residual f = 1 − ‖z‖², and the search covers the points
// with boxes. Five kinds of plugin make its decisions: an [Assigner], a
// [Brancher], a [Selector], any number of [Bound] and any number of
// [Heuristic]. A [Config] names them and a [Registry] supplies them.
//
// A [Checkpoint] holds a search at one moment. [Resume] goes on from one, and
// [Split] and [Merger] spread one over several processes.
//
// The package prints nothing and installs no signal handler.
package framework
