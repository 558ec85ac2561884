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
	engine    *search.Engine
	reduction *presolve.Reduction
	settings  Settings
	began     time.Time
	from      *checkpoint.Checkpoint    // nil for a new search
	problem   *checkpoint.StoredProblem // nil until a save needs it
}

func newCallbacks(engine *search.Engine, reduction *presolve.Reduction, options search.Options, s Settings) *callbacks {
	c := &callbacks{engine: engine, reduction: reduction, settings: s, began: options.Began, from: options.From}
	if c.from != nil {
		c.problem = c.from.Problem
	}
	return c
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
	in := c.reduction.Instance
	cost := time.Duration(len(in.U)+len(in.Y)) * perValue
	if c.from != nil {
		cost += time.Duration(c.from.Open.Len()*checkpoint.RecordSize(in.Dim())) * perBoxByte
	} else if cost < time.Millisecond {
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
	if c.problem == nil {
		c.problem = checkpoint.EncodeProblem(c.reduction)
	}
	if snapshot := c.engine.Snapshot(c.problem); snapshot != nil {
		c.settings.Save(&Checkpoint{snapshot})
	}
}

func (c *callbacks) exchange() {
	if c.settings.Exchange == nil {
		return
	}
	best := c.engine.Best()
	offered := c.settings.Exchange(c.reduction.Assignment(best.Pairing), c.reduction.RSS(best.Residual))
	if rows, err := c.reduction.Pairing(offered); err == nil {
		c.engine.Offer(c.reduction.Evaluate(rows, "shared"))
	}
}
