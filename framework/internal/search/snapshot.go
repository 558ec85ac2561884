package search

import (
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/framework/internal/checkpoint"
	"github.com/ccvmin/ccvmin/framework/internal/verdict"
)

// snapshot copies the search, whose problem the caller has encoded. A task that
// is not merged yet counts as not begun.
//
// It returns nil after a plugin has failed, since that may have lost boxes.
// After a wrong answer it returns a void checkpoint, to replace the earlier ones.
func (e *engine) snapshot(problem *checkpoint.StoredProblem) *checkpoint.Checkpoint {
	r := &e.record
	if r.err != nil && r.void == "" {
		return nil
	}
	c := &checkpoint.Checkpoint{Problem: problem, Open: contract.Boxes{Dim: e.params.Dim}}
	c.State = checkpoint.State{
		Config:   e.lineup.Config,
		Verify:   e.params.Verify,
		Known:    r.known,
		Findings: r.Findings,
		Unresolved: verdict.Unresolved{
			DepthLimit: checkpoint.ClampForJSON(r.unresolved.DepthLimit),
			Precision:  checkpoint.ClampForJSON(r.unresolved.Precision),
		},
		Void:    r.void,
		History: e.history(),
		Pace:    e.schedule.Pace(),
		Lineage: r.lineage,
	}
	c.State.Pace.Made = e.tasks.made
	boxlist.Grow(&c.Open, e.countOpen())
	e.open.CopyTo(&c.Open)
	for boxes := range e.tasks.heldBoxes {
		boxlist.AppendAll(&c.Open, boxes)
	}
	c.Open.Nodes = nil // they belong to this run
	if c.Lists = e.openLists(); len(c.Lists) > 0 {
		boxlist.AppendAll(&c.Open, &e.pile.homes.Kept)
	}
	c.Exclude(r.Cutoff())
	if c.Finished() {
		c.State.Pace.NodesLeft = 0
	}
	return c
}

// restore is the inverse of snapshot, but for what is open.
func (e *engine) restore(stored *checkpoint.State) {
	r := &e.record
	r.Findings, r.known, r.unresolved, r.lineage = stored.Findings, stored.Known, stored.Unresolved, stored.Lineage
	r.earlier, r.trace = stored.History, slices.Clone(stored.History.Trace)
	e.tasks.made = stored.Pace.Made
	e.schedule.Restore(stored.History.Nodes, stored.History.Sifted, stored.Pace)
}
