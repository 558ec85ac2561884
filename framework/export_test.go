package framework

import "context"

// SkipRivals turns off the hunt for rivals until restore is called.
func SkipRivals() (restore func()) {
	before := afterTree
	afterTree = func(*run, context.Context) error { return nil }
	return func() { afterTree = before }
}

// Deal is Split without the search that it does first.
var Deal = (*Checkpoint).deal

// Tighten is the shell's test.
var Tighten = tighten

// ShellThickness is the thickness that the search gives Tighten.
var ShellThickness = (*Instance).shellThickness
