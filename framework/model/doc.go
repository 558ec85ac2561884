// Package model is what a caller hands to ccvmin and gets back: the [Problem],
// the [Config] that names plugins, the [Registry] that supplies them, and the
// [Result], [Forecast] or [Ranges].
//
// Package framework has the functions that take these, and an alias for each.
package model
