package framework

import (
	"context"

	"github.com/ccvmin/ccvmin/framework/internal/search"
)

// SkipRivals turns off the hunt for rivals until restore is called.
func SkipRivals() (restore func()) {
	before := seekRivals
	seekRivals = func(*search.Relay, context.Context) {}
	return func() { seekRivals = before }
}

// Deal is Split without the search that it does first.
var Deal = deal
