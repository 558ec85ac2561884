package framework

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/ccvmin/ccvmin/framework/kernel"
)

// A PluginError reports a plugin that failed or broke its contract.
type PluginError struct {
	Plugin string // its full name and, if it is external, its command
	Err    error
}

func (e *PluginError) Error() string { return fmt.Sprintf("plugin %s: %v", e.Plugin, e.Err) }
func (e *PluginError) Unwrap() error { return e.Err }

// A wrongAnswer is a bound or an assigner caught saying something false. Unlike
// a crash, it casts doubt on the boxes that were excluded before.
type wrongAnswer struct{ error }

func (w wrongAnswer) Unwrap() error { return w.error }

// A slot is one configured plugin. A run's slots are in the order of
// Config.components.
type slot struct {
	Plugin
	options  Options
	external External // nil if it is compiled in
	command  []string
}

// label names the plugin for the user.
func (s slot) label() string {
	if s.external == nil {
		return s.FullName()
	}
	return fmt.Sprintf("%s (%s)", s.FullName(), strings.Join(s.command, " "))
}

const (
	lapSlot = iota
	branchSlot
	selectSlot
	firstBoundSlot
)

// A tally is the work of one slot.
type tally struct {
	calls, items, successes int64
	time                    time.Duration
}

func (t *tally) add(other tally) {
	t.calls, t.items = t.calls+other.calls, t.items+other.items
	t.successes, t.time = t.successes+other.successes, t.time+other.time
}

// A meter makes one thread's calls to plugins: it times them, and turns an
// error or a panic into a PluginError.
type meter struct {
	slots   []slot
	tallies []tally
	epoch   time.Time
}

func newMeter(slots []slot) meter { return meter{slots, make([]tally, len(slots)), time.Now()} }

func (m *meter) call(slot, items int, call func() error) (err error) {
	t := &m.tallies[slot]
	began, assigning := time.Since(m.epoch), m.tallies[lapSlot].time
	defer func() {
		if slot != lapSlot {
			began += m.tallies[lapSlot].time - assigning
		}
		t.add(tally{calls: 1, items: int64(items), time: time.Since(m.epoch) - began})
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v", cause)
		}
		if err != nil {
			err = m.blame(slot, err)
		}
	}()
	return call()
}

// blame names the slot's plugin in an error, unless a plugin that it called is named.
func (m *meter) blame(slot int, err error) error {
	if _, named := errors.AsType[*PluginError](err); named {
		return err
	}
	return &PluginError{m.slots[slot].label(), err}
}

// checkedAssigner is the Assigner that plugins and the core see.
type checkedAssigner struct {
	inner Assigner
	meter *meter
	plan  *plan
	taken []bool
	// For verify mode.
	sorter  *kernel.Matcher
	witness []int32
}

func newCheckedAssigner(p *plan, m *meter) *checkedAssigner {
	a := &checkedAssigner{meter: m, plan: p, taken: make([]bool, p.Rows)}
	if p.verify {
		a.witness = identity(p.Rows)
	}
	if p.verify && p.Responses == 1 {
		a.sorter = kernel.NewMatcher(kernel.Go, p.U, p.Y, p.BlockStart)
	}
	return a
}

func (a *checkedAssigner) Assign(ctx context.Context, batch *Assignments) error {
	return a.meter.call(lapSlot, batch.Len(), func() error {
		if err := a.inner.Assign(ctx, batch); err != nil {
			return err
		}
		if err := a.check(batch); err != nil {
			return wrongAnswer{err}
		}
		return nil
	})
}

func (a *checkedAssigner) check(batch *Assignments) error {
	for i, lower := range batch.Lower {
		// The allowance is for a cost computed in float32.
		if cost := batch.Cost[i]; !(lower <= cost*1.001+1e-9 && cost <= math.MaxFloat64) {
			return fmt.Errorf("it bounds a least cost from below by %v, and reports a pairing that costs %v", lower, cost)
		}
	}
	for at, rows := 0, a.plan.Rows; at < len(batch.Pairings); at += rows {
		if err := a.plan.checkPairing(batch.Pairings[at:at+rows], a.taken); err != nil {
			return err
		}
	}
	if a.plan.verify {
		return a.crossCheck(batch)
	}
	return nil
}
