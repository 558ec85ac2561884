// Package startup times the starting of plugins' processes, which is no part of
// an algorithm's time. The clock travels in a context, through the public
// interfaces that lie between the search and those processes.
package startup

import (
	"context"
	"sync"
	"time"
)

// A Clock runs while any process is starting. The zero value is ready for use.
type Clock struct {
	mutex    sync.Mutex
	starting int
	since    time.Time // when starting last changed
	before   time.Duration
}

type key struct{}

// Attach returns a context under which starts run the clock.
func (c *Clock) Attach(ctx context.Context) context.Context { return context.WithValue(ctx, key{}, c) }

// Total returns how long the clock has run.
func (c *Clock) Total() time.Duration {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.starting > 0 {
		return c.before + time.Since(c.since)
	}
	return c.before
}

// Time runs the context's clock, if it has one, until stop is called.
func Time(ctx context.Context) (stop func()) {
	c, attached := ctx.Value(key{}).(*Clock)
	if !attached {
		return func() {}
	}
	c.add(1)
	return func() { c.add(-1) }
}

func (c *Clock) add(starts int) {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	now := time.Now()
	if c.starting > 0 {
		c.before += now.Sub(c.since)
	}
	c.since = now
	c.starting += starts
}
