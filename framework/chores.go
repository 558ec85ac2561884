package framework

import (
	"context"
	"sync"
	"time"
)

// Chores are the calls to Settings.Save and Settings.Exchange. They run beside
// the search, which waits only while its state is copied.
type chores struct {
	*run
	settings Settings
}

// choreShare is the most of a run's time that one chore takes.
const choreShare = 0.01

// start makes the first calls, and repeats them until stop is called.
func (c chores) start() (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var group sync.WaitGroup
	if c.settings.Exchange != nil {
		c.exchange()
		group.Go(func() { c.repeat(ctx, c.exchange, time.Second/2, 0) })
	}
	if c.settings.Save != nil {
		// A new search is saved at once, unless that would take long. A byte takes about a nanosecond.
		cost := time.Duration(32*c.Rows*(c.Rank+c.Responses) + (c.selected.len()+c.dived.len())*recordSize(c.Dim()))
		first := c.pause(cost, c.settings.SaveEvery)
		if c.frozen == nil && cost < time.Millisecond {
			first = 0
		}
		group.Go(func() { c.repeat(ctx, c.save, first, c.settings.SaveEvery) })
	}
	return func() {
		cancel()
		group.Wait()
	}
}

func (c chores) repeat(ctx context.Context, chore func(), wait, every time.Duration) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(wait):
		}
		began := time.Now()
		chore()
		wait = c.pause(time.Since(began), every)
	}
}

// pause returns the time until a chore's next turn. Unless that is fixed, it
// grows with the run, so that a kill never costs much of it.
func (c chores) pause(cost, fixed time.Duration) time.Duration {
	if fixed > 0 {
		return fixed
	}
	return max(min(time.Since(c.began)/10, 30*time.Second), 100*time.Millisecond, cost*(1/choreShare))
}

// save keeps the last checkpoint if a plugin has failed, since that may have
// lost boxes. After a wrong answer it replaces that one too, by a void one.
func (c chores) save() {
	if c.settings.Save == nil {
		return
	}
	if c.frozen == nil { // the search never looks at it
		c.frozen = freeze(c.reduction)
	}
	var snapshot *Checkpoint
	c.mutex.Lock()
	if c.err == nil || c.void != "" {
		snapshot = c.snapshot()
	}
	c.mutex.Unlock()
	if snapshot != nil {
		c.settings.Save(snapshot)
	}
}

func (c chores) exchange() {
	if c.settings.Exchange == nil {
		return
	}
	c.mutex.Lock()
	best := c.best
	c.mutex.Unlock()
	pairing, err := c.pairing(c.settings.Exchange(c.assignment(best.pairing), c.rss(best.residual)))
	if err != nil {
		return
	}
	offered := c.evaluate(pairing, "shared")
	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.admit(offered)
}
