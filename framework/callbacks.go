package framework

import (
	"context"
	"sync"
	"time"

	"github.com/ccvmin/ccvmin/framework/internal/checkpoint"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/internal/search"
)

// The pause between two calls is a share of the run so far, so that a kill
// never costs much of it.
const (
	pausesInRun   = 10
	shortestPause = 100 * time.Millisecond
	longestPause  = 30 * time.Second
	// leastPauseFactor keeps each callback to a hundredth of the run's time.
	leastPauseFactor = 100

	firstExchange = 500 * time.Millisecond
)

// callbacks makes the calls to Settings.Save and Settings.Exchange. They run
// beside the search, which waits only while its state is copied.
type callbacks struct {
	relay    *search.Relay
	cases    []*presolve.Reduction
	settings Settings
	began    time.Time
	from     checkpoint.Cases // nil for a new search
}

// start makes the first calls, and repeats them until stop is called.
func (c *callbacks) start() (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var group sync.WaitGroup
	if c.settings.Exchange != nil {
		c.exchange()
		group.Go(func() { c.repeat(ctx, c.exchange, firstExchange, 0) })
	}
	if c.settings.Save != nil {
		group.Go(func() { c.repeat(ctx, c.save, c.firstSave(), c.settings.SaveEvery) })
	}
	return func() {
		cancel()
		group.Wait()
	}
}

// firstSave returns the wait for it. A new search is saved at once, unless that would take long.
func (c *callbacks) firstSave() time.Duration {
	const perValue, perBoxByte = 32 * time.Nanosecond, time.Nanosecond
	var cost time.Duration
	for _, in := range c.cases {
		cost += time.Duration(len(in.U)+len(in.Y)) * perValue
	}
	for _, stored := range c.from {
		cost += time.Duration(stored.Open.Len()*checkpoint.RecordSize(stored.Open.Dim)) * perBoxByte
	}
	if c.from == nil && cost < time.Millisecond {
		return 0
	}
	return c.pause(cost, c.settings.SaveEvery)
}

func (c *callbacks) repeat(ctx context.Context, call func(), wait, every time.Duration) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(wait):
		}
		began := time.Now()
		call()
		wait = c.pause(time.Since(began), every)
	}
}

// pause returns the time until a callback's next turn, unless that is fixed.
func (c *callbacks) pause(cost, fixed time.Duration) time.Duration {
	if fixed > 0 {
		return fixed
	}
	return max(min(time.Since(c.began)/pausesInRun, longestPause), shortestPause, leastPauseFactor*cost)
}

func (c *callbacks) save() {
	if c.settings.Save == nil {
		return
	}
	if snapshot := c.relay.Snapshot(); snapshot != nil {
		c.settings.Save(&Checkpoint{&snapshot})
	}
}

func (c *callbacks) exchange() {
	if c.settings.Exchange != nil {
		c.relay.Offer(c.settings.Exchange(c.relay.Best()))
	}
}
