package worker

import (
	"errors"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/framework/internal/search/roster"
	"github.com/ccvmin/ccvmin/framework/internal/search/tracking"
)

// bound removes the children that hold no residual below the cutoff, and may shrink the others.
func (r *taskRun) bound(children *contract.Children) {
	switch {
	case r.err != nil || children.Len() == 0:
	case r.tracker != nil:
		r.boundTracked(children)
	default:
		r.runBounds(children, nil)
	}
}

// runBounds shrinks boxes to what the models allow, and then hands each bound those that are
// left. If there is a ledger, they are its pending ones.
func (r *taskRun) runBounds(boxes *contract.Children, entries *tracking.Ledger) {
	cutoff := r.cutoff()
	if r.params.Search.Tighten {
		entries.Expect(contract.FateShell, 0)
		r.tighten(boxes, cutoff)
	}
	for b, bound := range r.bounds {
		count := boxes.Len()
		if count == 0 {
			return
		}
		slot := roster.FirstBound + b
		r.err = r.plugins.Call(slot, count, func() error { return r.applyBound(slot, bound, &boxes.Boxes, cutoff) })
		if r.err != nil {
			return
		}
		entries.Expect(contract.FateBound, slot)
		if err := r.exclude(boxes, cutoff); err != nil {
			r.err = r.plugins.Blame(slot, roster.Wrong(err))
			return
		}
		r.plugins.Plugins[slot].Successes += int64(count - boxes.Len())
	}
	entries.Expect(contract.FateOpen, 0)
}

func (r *taskRun) tighten(boxes *contract.Children, cutoff float64) {
	given := boxes.Len()
	r.plugins.Own(roster.Tighten, given, func() {
		for _, thread := range r.models {
			if thread.Tighten != nil {
				thread.Tighten(boxes, cutoff)
			}
		}
	})
	r.plugins.Core[roster.Tighten].Successes += int64(given - boxes.Len())
}

// applyBound calls a bound, and checks that it leaves as many boxes as it was given.
func (r *taskRun) applyBound(slot int, bound contract.Bound, boxes *contract.Boxes, cutoff float64) (err error) {
	given := *boxes
	tracks := r.params.Slots[slot].Plugin.Tracks
	if !tracks { // it knows nothing of nodes, and might lose them
		boxes.Nodes = nil
	}
	if r.verifier != nil {
		err = r.verifyBound(bound, boxes, cutoff)
	} else {
		err = bound.Bound(r.ctx, boxes, cutoff)
	}
	if !tracks {
		boxes.Nodes = given.Nodes
	}
	if err == nil && !boxlist.SameSize(&given, boxes) {
		return roster.Wrong(errors.New("it changed the number of boxes"))
	}
	return err
}

// exclude removes the children that a bound has raised to the cutoff, and notes
// the best Guess. It returns an error if the bound left nonsense in one.
func (r *taskRun) exclude(children *contract.Children, cutoff float64) error {
	r.chosen.Reset(children.Len())
	for i := range children.Info {
		info := &children.Info[i]
		if info.Guess < r.bestGuess {
			r.bestGuess = info.Guess
			children.Centre(i, r.promising)
		}
		r.chosen.AddUnless(i, info.Lower >= cutoff)
	}
	boxlist.KeepOnly(children, r.chosen.List())
	return boxlist.Check(&children.Boxes, r.params.reach)
}
