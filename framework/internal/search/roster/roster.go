// Package roster constructs a thread's plugins and calls them. It keeps the
// account of their work and of the core's, and passes on what they learn.
package roster

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/verdict"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/build"
	"github.com/ccvmin/ccvmin/internal/base/startup"
)

// The slots of a run's plugins, as in model.Lineup. The heuristics follow the bounds, and any sieve is last.
const (
	Lap = iota
	Branch
	Select
	FirstBound
)

// A Caller makes one thread's calls to plugins. It times them, and turns
// an error or a panic into a PluginError.
type Caller struct {
	slots    []model.Slot
	starting *startup.Clock
	View     contract.View // as its plugins see it

	Work
	foreign []bool        // by slot: what was constructed is not this project's own
	timed   time.Duration // the sum of all that was ever tallied
	epoch   time.Time     // time.Since reads one clock, where time.Now reads two

	// The plugins that it has constructed, by their optional interfaces.
	resetters []contract.Resetter
	closers   []io.Closer
	learners  []contract.Learner // by slot
	learnt    *Lesson            // the last that they know
}

// A wrongAnswer is a bound, an assigner or a sieve caught saying something false. Unlike
// a crash, it casts doubt on the boxes that were excluded before.
type wrongAnswer struct{ error }

// Wrong marks an error as a wrong answer.
func Wrong(err error) error { return wrongAnswer{err} }

// IsWrong reports whether an error has that mark.
func IsWrong(err error) bool {
	_, marked := errors.AsType[wrongAnswer](err)
	return marked
}

func (w wrongAnswer) Unwrap() error { return w.error }

func (w wrongAnswer) Is(target error) bool { return target == model.ErrWrongAnswer }

// NewCaller takes the first of the lessons that its plugins are to learn.
func NewCaller(slots []model.Slot, starting *startup.Clock, firstLesson *Lesson) Caller {
	return Caller{
		slots:    slots,
		starting: starting,
		Work:     Work{Plugins: make([]Tally, len(slots)), Counts: make([]int64, countersIn(slots))},
		foreign:  make([]bool, len(slots)),
		epoch:    time.Now(),
		learners: make([]contract.Learner, len(slots)),
		learnt:   firstLesson,
	}
}

// Call counts and times a call on a batch of so many items.
func (c *Caller) Call(slot, items int, call func() error) error {
	c.Plugins[slot].add(Tally{calls: 1, Items: int64(items)})
	return c.Time(slot, call)
}

// Time is Call for what counts as the rest of another call.
func (c *Caller) Time(slot int, call func() error) (err error) {
	c.clock(&c.Plugins[slot], func() { err = c.protect(slot, call) })
	return err
}

// Own is Call for a piece of the core's own work.
func (c *Caller) Own(piece Piece, items int, work func()) {
	c.Core[piece].add(Tally{calls: 1, Items: int64(items)})
	c.clock(&c.Core[piece], work)
}

func (c *Caller) clock(t *Tally, work func()) {
	timed := c.timed
	began := time.Since(c.epoch)
	work()
	nested := c.timed - timed // the time of an assigner or a probed bound is its own
	own := time.Since(c.epoch) - began - nested
	t.time += own
	c.timed += own
}

func (c *Caller) protect(slot int, call func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
		if err != nil {
			err = c.Blame(slot, err)
		}
	}()
	return call()
}

// Blame names the slot's plugin in an error, unless a plugin that it called is named.
func (c *Caller) Blame(slot int, err error) error {
	if _, named := errors.AsType[*model.PluginError](err); named {
		return err
	}
	return &model.PluginError{Plugin: c.slots[slot].String(), Err: err}
}

// Construct builds the plugin of one slot. A refusal is an InputError.
func Construct[T comparable](
	ctx context.Context, c *Caller, slot int, setup contract.Setup, constructor func(*contract.Setup) (T, error),
) (plugin T, err error) {
	setup.Options = c.slots[slot].Options
	setup.View = &c.View
	setup.Counts = c.countsOf(slot)
	setup.Slot = slot
	setup.Prober = Prober(c.slots[slot].Plugin, setup.Prober)
	err = c.protect(slot, func() (err error) {
		given := setup
		plugin, err = constructor(&setup)
		if err != nil {
			return &contract.InputError{Err: err}
		}
		isTampered := setup.Instance != given.Instance || setup.Assigner != given.Assigner
		c.foreign[slot] = setup.BuiltIn == nil || !setup.BuiltIn(plugin) || isTampered
		if resetter, ok := any(plugin).(contract.Resetter); ok {
			c.resetters = append(c.resetters, resetter)
		}
		if closer, ok := any(plugin).(io.Closer); ok {
			c.closers = append(c.closers, closer)
		}
		c.learners[slot], _ = any(plugin).(contract.Learner)
		if err := CheckListener(c.slots[slot].Plugin, plugin); err != nil {
			return &contract.InputError{Err: err}
		}
		if starter, ok := any(plugin).(contract.Starter); ok {
			// One that the context cut short must start again at its first call.
			return UnlessStopped(ctx, starter.Start(c.starting.Attach(ctx)))
		}
		return nil
	})
	return plugin, err
}

// ConstructAside builds a further assignment solver, for a heuristic's problem of its own.
// No proof rests on that, and the lessons of the search are not about its problem.
func (c *Caller) ConstructAside(ctx context.Context, setup contract.Setup) (contract.Assigner, error) {
	foreign, learner := c.foreign[Lap], c.learners[Lap]
	defer func() { c.foreign[Lap], c.learners[Lap] = foreign, learner }()
	return Construct(ctx, c, Lap, setup, c.slots[Lap].Plugin.New.(contract.NewAssigner))
}

// Reset readies the plugins for a task.
func (c *Caller) Reset(seed uint64) {
	for _, resetter := range c.resetters {
		resetter.Reset(seed)
	}
}

func (c *Caller) Close() error {
	var errs []error
	for _, closer := range c.closers {
		errs = append(errs, closer.Close())
	}
	return errors.Join(errs...)
}

// Foreign names the plugins that a proof rests on, and that are not built in. Anyone
// can take a name, so a plugin's constructor must also have vouched for what it made.
func (c *Caller) Foreign() (labels []string) {
	for i, slot := range c.slots {
		isOurs := slot.External == nil && build.Ships(slot.Plugin.FullName()) && !c.foreign[i]
		if verdict.Trusted(slot.Plugin.Kind()) && !isOurs {
			labels = append(labels, slot.String())
		}
	}
	return labels
}

// UnlessStopped drops an error that only says that the context has ended.
func UnlessStopped(ctx context.Context, err error) error {
	if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
		return nil
	}
	return err
}
