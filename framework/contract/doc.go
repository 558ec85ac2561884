// Package contract is what a plugin sees of ccvmin: the six interfaces, the
// presolved [Instance], batches of [Boxes], and the [Plugin] descriptor with its
// typed options. The adapters [BoundFunc], [CentreBound], [BranchFunc],
// [HeuristicFunc] and [NewQueue] make a plugin from a function.
//
// The rest is optional: a [View] of the search, a [Counter], being a [Learner] and,
// with Plugin.Tracks, each box's [Node], a [Prober] and being a [Listener].
//
// Package framework has the guide and an example of each kind. It also has an
// alias for each type here, so a plugin may import either. The built-in plugins
// import this one, since the compiler inlines few methods through an alias.
package contract
