package worker

import (
	"context"
	"errors"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/search/roster"
	"github.com/ccvmin/ccvmin/framework/internal/search/schedule"
	"github.com/ccvmin/ccvmin/framework/internal/search/tracking"
)

// This file has the steps of a run that tracks its boxes, for a plugin or for
// the tree. The other runs pay nothing for it.

// A tracker is a worker's buffers for that.
type tracker struct {
	children *tracking.Ledger
	probes   tracking.Probes
	listener contract.Listener // the brancher, if it is one
}

func newTracker(dim int, brancher contract.Brancher) *tracker {
	listener, _ := brancher.(contract.Listener)
	return &tracker{children: tracking.NewLedger(dim), probes: tracking.NewProbes(dim), listener: listener}
}

// identify gives each child its node. The task has reserved an ID for each one that it bounds.
func (r *taskRun) identify(parents *contract.Boxes, children *contract.Children) {
	for i, parent := range children.Parent {
		serial := r.task.Nodes + int64(i)
		node := tracking.Heir(parents.Nodes[parent])
		node.ID = r.task.FirstID + serial
		if r.task.Kind != schedule.Tree || serial >= r.task.Budget {
			node.ID = -1 - serial
		}
		children.Nodes = append(children.Nodes, node)
	}
}

// Probe implements contract.Prober.
func (w *Worker) Probe(_ context.Context, candidates *contract.Children) (*contract.Outcomes, error) {
	if w.tracker == nil || !w.tracker.probes.Open {
		return nil, errors.New("it may probe only during Branch")
	}
	r := w.running
	if r.err != nil {
		return nil, r.err
	}
	return w.tracker.probes.Probe(candidates, func(found *tracking.Ledger) error {
		r.plugins.Plugins[roster.Branch].Probes += int64(candidates.Len())
		r.runBounds(&found.Pending, found)
		return r.err
	})
}

// boundTracked is bound through the ledger, for the children that were not probed.
func (r *taskRun) boundTracked(children *contract.Children) {
	entries := r.tracker.children
	r.tracker.probes.Prepare(entries, children)
	r.runBounds(&entries.Pending, entries)
	entries.CopyOpen(children)
}

// announce tells a Listener, and then the tree, what became of a batch. Of its
// children it is given those that closeLeaves has left.
func (r *taskRun) announce(parents *contract.Boxes, left *contract.Children) {
	if r.tracker == nil || r.err != nil || parents.Len() == 0 {
		return
	}
	entries := r.tracker.children
	r.markLeaves(entries, left)
	for i := range r.postponed.Len() {
		entries.Enter(&r.postponed, i)
	}
	if listener := r.tracker.listener; listener != nil {
		r.err = r.plugins.Time(roster.Branch, func() error { return listener.Hear(r.ctx, &r.lent, &entries.Outcomes) })
	}
	if r.err == nil {
		r.task.Tree.AddBatch(parents, entries, r.cutoff())
		r.weighData(&left.Boxes)
	}
}

// markLeaves gives their fates to the open entries that are not among those left.
func (r *taskRun) markLeaves(entries *tracking.Ledger, left *contract.Children) {
	next := 0
	for place, info := range entries.Info {
		switch {
		case entries.Fates[place] != contract.FateOpen:
		case next < left.Len() && left.Nodes[next].ID == entries.Nodes[place].ID:
			next++
		case info.Lower >= r.cutoff():
			entries.Fates[place] = contract.FateCutoff
		case r.atDepthLimit(info):
			entries.Fates[place] = contract.FateDepthLimit
		default:
			entries.Fates[place] = contract.FateLeaf
		}
	}
}

// weighData notes the most data that the bounds have left with a box, for the memory limit.
func (r *taskRun) weighData(boxes *contract.Boxes) {
	for _, node := range boxes.Nodes {
		values := 0
		for b := range r.bounds {
			owner := contract.Setup{Slot: roster.FirstBound + b}
			values += len(owner.Inherited(node))
		}
		r.task.MostData = max(r.task.MostData, values)
	}
}
