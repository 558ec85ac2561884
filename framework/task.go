package framework

import (
	"context"
	"errors"
	"math"
	"time"
)

// A candidate is a pairing with its point and residual. It never changes.
type candidate struct {
	pairing  []int32
	point    []float64
	residual float64
	source   string
}

type taskKind int

const (
	treeTask     taskKind = iota // explore some boxes
	roundTask                    // run one round of a heuristic
	estimateTask                 // estimate the tree below a weighted sample of boxes
)

// A task is the unit of work. What comes out of it depends only on what goes
// in, never on the thread that runs it.
type task struct {
	kind      taskKind
	seed      uint64
	boxes     Boxes
	weights   []float64 // of the boxes, in an estimate
	budget    int64     // nodes; in an estimate, boxes kept per level
	room      int       // open boxes allowed before the task dives
	heuristic int
	round     int64
	// best comes in as the incumbent, and is replaced by anything better.
	best *candidate
	// reach is likewise the ranges so far, if the run has a goal.
	reach reach

	proposal  *candidate // the point that cost least as it stood; it has no pairing
	left      Boxes      // still open at the end
	nodes     int64
	dropped   dropped
	work      int64   // of a round
	exhausted bool    // the heuristic has no more rounds
	cut       bool    // the context ended before the task did
	size      float64 // the estimate
	tallies   []tally
	elapsed   time.Duration
	err       error
	done      bool
}

// dropped holds the least lower bounds of the boxes that were closed without
// being excluded.
type dropped struct{ deep, tiny float64 }

func noneDropped() dropped { return dropped{math.Inf(1), math.Inf(1)} }

func (d *dropped) add(other dropped) {
	d.deep, d.tiny = min(d.deep, other.deep), min(d.tiny, other.tiny)
}

// run carries out a task. If the context ends, the task stops early and loses
// no box.
func (w *worker) run(ctx context.Context, t *task) {
	began := time.Now()
	clear(w.tallies)
	w.source.Seed(t.seed, 0)
	for _, resetter := range w.lifecycle.resetters {
		resetter.Reset(mix(t.seed))
	}
	switch t.kind {
	case treeTask:
		t.err = w.explore(ctx, t)
	case roundTask:
		t.err = w.propose(ctx, t, t.heuristic, nil)
		t.work, t.exhausted = max(1, w.proposals.Work), w.proposals.Exhausted
	case estimateTask:
		t.err = w.estimate(ctx, t)
	}
	t.err = unlessStopped(ctx, t.err)
	t.tallies, t.elapsed = append(t.tallies[:0], w.tallies...), time.Since(began)
}

// unlessStopped drops an error that only says that the context has ended.
func unlessStopped(ctx context.Context, err error) error {
	if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
		return nil
	}
	return err
}
