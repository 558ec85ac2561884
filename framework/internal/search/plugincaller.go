package search

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/tracks"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/startup"
)

// A pluginCaller makes one thread's calls to plugins. It times them, and turns
// an error or a panic into a PluginError.
type pluginCaller struct {
	slots    []model.Slot
	starting *startup.Clock
	view     contract.View // as its plugins see it

	tallies []tally       // by slot
	counts  []int64       // the counters of each slot in turn
	timed   time.Duration // the sum of all that was ever tallied
	epoch   time.Time     // time.Since reads one clock, where time.Now reads two

	// The plugins that it has constructed, by their optional interfaces.
	resetters []contract.Resetter
	closers   []io.Closer
	learners  []contract.Learner // by slot
	learnt    *lesson            // the last that they know
}

// A wrongAnswer is a bound or an assigner caught saying something false. Unlike
// a crash, it casts doubt on the boxes that were excluded before.
type wrongAnswer struct{ error }

func (w wrongAnswer) Unwrap() error { return w.error }

func (w wrongAnswer) Is(target error) bool { return target == model.ErrWrongAnswer }

func newPluginCaller(p *searchParams, firstLesson *lesson) pluginCaller {
	return pluginCaller{
		slots:    p.slots,
		starting: p.starting,
		tallies:  make([]tally, len(p.slots)),
		counts:   make([]int64, countersIn(p.slots)),
		epoch:    time.Now(),
		learners: make([]contract.Learner, len(p.slots)),
		learnt:   firstLesson,
	}
}

// call counts and times a call on a batch of so many items.
func (c *pluginCaller) call(slot, items int, call func() error) error {
	c.tallies[slot].add(tally{calls: 1, items: int64(items)})
	return c.time(slot, call)
}

// time is call for what counts as the rest of another call.
func (c *pluginCaller) time(slot int, call func() error) error {
	timed := c.timed
	began := time.Since(c.epoch)
	err := c.protect(slot, call)
	nested := c.timed - timed // the time of an assigner or a probed bound is its own
	own := time.Since(c.epoch) - began - nested
	c.tallies[slot].time += own
	c.timed += own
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
	setup.View = &c.view
	setup.Counts = c.countsOf(slot)
	setup.Slot = slot
	setup.Prober = tracks.Prober(c.slots[slot].Plugin, setup.Prober)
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
		c.learners[slot], _ = any(plugin).(contract.Learner)
		if err := tracks.CheckListener(c.slots[slot].Plugin, plugin); err != nil {
			return &contract.InputError{Err: err}
		}
		if starter, ok := any(plugin).(contract.Starter); ok {
			// One that the context cut short must start again at its first call.
			return unlessStopped(ctx, starter.Start(c.starting.Attach(ctx)))
		}
		return nil
	})
	return plugin, err
}

// reset readies the plugins for a task.
func (c *pluginCaller) reset(seed uint64) {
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
