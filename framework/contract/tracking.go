package contract

import (
	"context"
	"slices"
)

// This file is what a plugin gets by declaring Plugin.Tracks.

// A Node is a box's place in the tree.
type Node struct {
	// ID is the same at any thread count, and positive. A box that is not in the
	// tree has 0 if it is probed, and a negative ID if it only serves a forecast or
	// is left for a later task to number.
	ID int64
	// Parent is 0 for the root, and for a box that was read from a checkpoint.
	Parent int64

	data *bequest
}

// A bequest is one bound's data, in a list that never changes, so that children can share it.
type bequest struct {
	slot   int
	values []float64
	next   *bequest
}

// Inherited returns what this bound last handed down from the node's ancestors.
// Other boxes share it, so it must not be changed. It may be nil for any box,
// since checkpoints do not keep it.
func (s *Setup) Inherited(node Node) []float64 {
	for b := node.data; b != nil; b = b.next {
		if b.slot == s.Slot {
			return b.values
		}
	}
	return nil
}

// HandDown leaves a copy of some data with a node that this bound was given, for its descendants.
func (s *Setup) HandDown(node *Node, data []float64) {
	list := &bequest{slot: s.Slot, values: slices.Clone(data)}
	for b := node.data; b != nil; b = b.next {
		if b.slot != s.Slot {
			list = &bequest{slot: b.slot, values: b.values, next: list}
		}
	}
	node.data = list
}

// A Fate is what became of a box.
type Fate uint8

// The fates. All but FateOpen and FateSplit close a box.
const (
	FateOpen       Fate = iota // it waits to be split
	FateSplit                  // it was split; a Listener hears of a box before that
	FateShell                  // it misses the shell, or the limits
	FateBound                  // a bound excluded it
	FateProbe                  // the probes of other cuts of its parent excluded it
	FateCutoff                 // a better fit excluded it, after it was bounded
	FateLeaf                   // it was too small to split, or could not widen the ranges
	FateDepthLimit             // it was dropped at search.depth_limit
	FateAbandoned              // the proof began again, with the sieve or without it
)

var fateNames = [...]string{"open", "split", "shell", "bound", "probe", "cutoff", "leaf", "depth_limit", "abandoned"}

func (f Fate) String() string {
	if int(f) >= len(fateNames) { // from a later host
		return "closed"
	}
	return fateNames[f]
}

// Outcomes are children as the bounds left them, in the order in which they were made.
type Outcomes struct {
	Children
	// Fates has an entry for each child.
	Fates []Fate
}

// A Listener is a Brancher that hears, after each Branch, what became of all
// those children. It must neither change nor keep what it is given.
type Listener interface {
	Hear(ctx context.Context, parents *Boxes, outcomes *Outcomes) error
}

// A Prober lets a Brancher try out children during Branch.
type Prober interface {
	// Probe runs the search's bounds on copies of the candidates. Each must lie
	// inside its Parent, and they may come in any order. The outcomes are valid
	// until the next call.
	//
	// The search keeps what it found. A child that equals a candidate is not bounded
	// again. Two neighbouring candidates that make up their parent, as from
	// Children.Split, raise and shrink all of that parent's children.
	Probe(ctx context.Context, candidates *Children) (*Outcomes, error)
}
