package search

import (
	"github.com/ccvmin/ccvmin/framework/contract"
)

// This file has the steps of a run that tracks its boxes, for a plugin or for
// the tree. The other runs pay nothing for it.

// A tracker is a worker's buffers for that.
type tracker struct {
	children *ledger
	probes   probes
	listener contract.Listener // the brancher, if it is one
}

func newTracker(dim int, brancher contract.Brancher) *tracker {
	listener, _ := brancher.(contract.Listener)
	return &tracker{children: newLedger(dim), probes: newProbes(dim), listener: listener}
}

// identify gives each child its node. The task has reserved an ID for each one that it bounds.
func (r *taskRun) identify(parents *contract.Boxes, children *contract.Children) {
	for i, parent := range children.Parent {
		serial := r.task.nodes + int64(i)
		node := heir(parents.Nodes[parent])
		node.ID = r.task.firstID + serial
		if r.task.kind != treeTask || serial >= r.task.budget {
			node.ID = -1 - serial
		}
		children.Nodes = append(children.Nodes, node)
	}
}

// heir returns a child of a node, with its data and without an ID.
func heir(parent contract.Node) contract.Node {
	child := parent
	child.ID, child.Parent = 0, parent.ID
	return child
}

// number gives IDs to the boxes that no task has numbered.
func (s *state) number(boxes *contract.Boxes) {
	if len(boxes.Nodes) == 0 {
		boxes.Nodes = make([]contract.Node, boxes.Len())
	}
	for i := range boxes.Nodes {
		if boxes.Nodes[i].ID <= 0 {
			boxes.Nodes[i].ID = s.reserveIDs(1)
		}
	}
}

func (s *state) reserveIDs(count int64) (first int64) {
	first = s.params.lastID + 1
	s.params.lastID += count
	return first
}

// boundTracked is bound through the ledger, for the children that were not probed.
func (r *taskRun) boundTracked(children *contract.Children) {
	entries, probes := r.tracker.children, &r.tracker.probes
	entries.clear()
	probes.sumUp()
	for i := range children.Len() {
		entries.enter(children, i)
		if probed := probes.applyTo(entries, i); !probed && entries.Fates[i] == contract.FateOpen {
			entries.await(i)
		}
	}
	r.runBounds(&entries.pending, entries)
	entries.copyOpen(children)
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
		entries.enter(&r.postponed, i)
	}
	if listener := r.tracker.listener; listener != nil {
		r.err = r.plugins.time(branchSlot, func() error { return listener.Hear(r.ctx, &r.lent, &entries.Outcomes) })
	}
	if r.err == nil {
		r.task.tree.addBatch(parents, entries, r.cutoff())
		r.weighData(&left.Boxes)
	}
}

// markLeaves gives their fates to the open entries that are not among those left.
func (r *taskRun) markLeaves(entries *ledger, left *contract.Children) {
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
			owner := contract.Setup{Slot: firstBoundSlot + b}
			values += len(owner.Inherited(node))
		}
		r.task.mostData = max(r.task.mostData, values)
	}
}
