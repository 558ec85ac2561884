package search

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/model"
)

// A pluginCaller makes one thread's calls to plugins. It times them, and turns
// an error or a panic into a PluginError.
type pluginCaller struct {
	slots   []model.Slot
	tallies []tally   // by slot
	epoch   time.Time // time.Since reads one clock, where time.Now reads two

	// The plugins that it has constructed, by their optional interfaces.
	resetters []contract.Resetter
	closers   []io.Closer
}

// A tally is the work of one slot, as in model.PluginStats.
type tally struct {
	calls, items, successes int64
	time                    time.Duration
}

func (t *tally) add(other tally) {
	t.calls += other.calls
	t.items += other.items
	t.successes += other.successes
	t.time += other.time
}

// A wrongAnswer is a bound or an assigner caught saying something false. Unlike
// a crash, it casts doubt on the boxes that were excluded before.
type wrongAnswer struct{ error }

func (w wrongAnswer) Unwrap() error { return w.error }

func newPluginCaller(slots []model.Slot) pluginCaller {
	return pluginCaller{slots: slots, tallies: make([]tally, len(slots)), epoch: time.Now()}
}

// call counts and times a call on a batch of so many items.
func (c *pluginCaller) call(slot, items int, call func() error) error {
	c.tallies[slot].add(tally{calls: 1, items: int64(items)})
	return c.time(slot, call)
}

// time is call for what counts as the rest of another call.
func (c *pluginCaller) time(slot int, call func() error) error {
	assigning := c.tallies[lapSlot].time
	began := time.Since(c.epoch)
	err := c.protect(slot, call)
	elapsed := time.Since(c.epoch) - began
	if slot != lapSlot { // the assigner's time is its own, whoever called it
		elapsed -= c.tallies[lapSlot].time - assigning
	}
	c.tallies[slot].time += elapsed
	return err
}

func (c *pluginCaller) protect(slot int, call func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
		if err != nil {
			err = c.blame(slot, err)
		}
	}()
	return call()
}

// blame names the slot's plugin in an error, unless a plugin that it called is named.
func (c *pluginCaller) blame(slot int, err error) error {
	if _, named := errors.AsType[*model.PluginError](err); named {
		return err
	}
	return &model.PluginError{Plugin: c.slots[slot].String(), Err: err}
}

// construct builds the plugin of one slot. A refusal is an InputError.
func construct[T comparable](
	ctx context.Context, c *pluginCaller, slot int, setup contract.Setup, constructor func(*contract.Setup) (T, error),
) (plugin T, err error) {
	setup = setupFor(c.slots[slot].Plugin, setup)
	setup.Options = c.slots[slot].Options
	err = c.protect(slot, func() (err error) {
		plugin, err = constructor(&setup)
		if err != nil {
			return &contract.InputError{Err: err}
		}
		if resetter, ok := any(plugin).(contract.Resetter); ok {
			c.resetters = append(c.resetters, resetter)
		}
		if closer, ok := any(plugin).(io.Closer); ok {
			c.closers = append(c.closers, closer)
		}
		if starter, ok := any(plugin).(contract.Starter); ok {
			// One that the context cut short must start again at its first call.
			return unlessStopped(ctx, starter.Start(ctx))
		}
		return nil
	})
	return plugin, err
}

// reset readies the plugins and their tallies for a task.
func (c *pluginCaller) reset(seed uint64) {
	clear(c.tallies)
	for _, resetter := range c.resetters {
		resetter.Reset(seed)
	}
}

func (c *pluginCaller) close() error {
	var errs []error
	for _, closer := range c.closers {
		errs = append(errs, closer.Close())
	}
	return errors.Join(errs...)
}

// stats returns the tallies. Those of external plugins are complete once their processes have ended.
func (c *pluginCaller) stats(ended bool) []model.PluginStats {
	list := make([]model.PluginStats, len(c.slots))
	for i, slot := range c.slots {
		work := c.tallies[i]
		list[i] = model.PluginStats{
			Kind:      slot.Plugin.Kind(),
			Name:      slot.Plugin.Name,
			Calls:     work.calls,
			Items:     work.items,
			Seconds:   work.time.Seconds(),
			Successes: work.successes,
		}
		if slot.External != nil && ended {
			list[i].CPUSeconds = slot.External.CPUTime().Seconds()
		}
	}
	return list
}
