package search

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/checkpoint"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/ranges"
	"github.com/ccvmin/ccvmin/framework/internal/verdict"
	"github.com/ccvmin/ccvmin/framework/model"
)

// A state is all that changes in a run, and so all that the engine's mutex
// guards. Its methods expect the mutex to be held.
type state struct {
	params *searchParams

	// What is found and proven.
	found      verdict.Findings
	known      *pairing.Candidate // for verifying; never an incumbent
	open       openBoxes          // without those that tasks hold
	unresolved verdict.Unresolved
	extremes   ranges.Extremes
	lineage    checkpoint.Lineage // empty unless the run is of a part

	// The work that is under way.
	schedule schedule
	tasks    taskQueue
	idle     []*worker          // the workers that no thread holds
	cancel   context.CancelFunc // ends the tasks under way

	// What is kept for plugins that learn or track boxes, and for the tree.
	lessons  lessonLog
	mostData int      // the most values that bounds have left with one box
	tree     *treeLog // for the boxes that no task has closed
	census   census

	// The work that is done.
	nodes   int64               // the earlier runs' included
	trace   []model.Improvement // likewise
	earlier verdict.History     // of the runs that this one goes on from
	plugins pluginCaller        // for the selector of the open boxes; its tallies are this run's totals

	// Why it stopped.
	outOfTime bool
	err       error     // the first failure
	void      string    // the first wrong answer of a plugin
	closedAt  time.Time // zero until then
}

func newState(p *searchParams) state {
	lessons := newLessonLog(p.threads)
	s := state{
		lessons:    lessons,
		params:     p,
		open:       newOpenBoxes(p.dim()),
		unresolved: verdict.AllResolved(),
		schedule:   newSchedule(p),
		cancel:     func() {},
		plugins:    newPluginCaller(p, lessons.first),
	}
	if p.logsTree {
		s.tree = newTreeLog(p)
	}
	if p.rangeTarget != nil {
		s.extremes = p.rangeTarget.NewExtremes()
	}
	return s
}

func (s *state) cutoff() float64 { return s.params.cutoff(s.found.Best) }

// merge takes in what came out of a task.
func (s *state) merge(ctx context.Context, t *task) {
	if s.schedule.finished { // the task was still under way when the tree ended
		if t.kind == treeTask {
			for i := range t.boxes.Len() {
				s.publishWaiting(&t.boxes, i)
			}
		}
		return
	}
	s.plugins.add(t.tallies, t.counts)
	s.lessons.add(t.lessons)
	s.failIf(unlessStopped(ctx, s.plugins.learn(ctx, s.lessons.last)))
	if t.kind == treeTask {
		s.publish(t.tree)
		s.mostData = max(s.mostData, t.mostData)
		s.nodes += t.nodes
		s.unresolved = s.unresolved.Plus(t.unresolved)
		s.extremes.Add(t.extremes)
		s.keepOpen(ctx, &t.left)
	}
	s.found.Proposal = pairing.Better(s.found.Proposal, t.proposal)
	s.improve(t.best)
	s.account(t)
}

// keepOpen stores boxes. They get half of the memory, and the tasks the rest.
func (s *state) keepOpen(ctx context.Context, boxes *contract.Boxes) {
	if s.params.tracks {
		s.number(boxes)
	}
	s.callSelector(ctx, boxes.Len(), func() error { return s.open.push(ctx, boxes, s.maxOpen()/2) })
}

func (s *state) callSelector(ctx context.Context, items int, call func() error) {
	s.plugins.view = s.params.view(s.found.Best, s.nodes)
	s.failIf(unlessStopped(ctx, s.plugins.call(selectSlot, items, call)))
}

// improve takes a pairing, which may be nil, into the pool, and as the incumbent if it is better.
func (s *state) improve(c *pairing.Candidate) {
	if c == nil || c == s.found.Best || c.IsForeign() {
		return
	}
	s.found.Pool = s.found.Pool.With(*c)
	if pairing.Better(s.found.Best, c) != c {
		return
	}
	s.found.Best = c
	s.trace = append(s.trace, s.params.reduction.Improvement(c, s.seconds(), s.nodes))
}

// eachOpen visits every box that is waiting, or is the input of an unmerged task.
func (s *state) eachOpen(visit func(boxes *contract.Boxes, i int)) {
	s.open.each(visit)
	for boxes := range s.tasks.heldBoxes {
		for i := range boxes.Len() {
			visit(boxes, i)
		}
	}
}

// countOpen counts the boxes that eachOpen visits.
func (s *state) countOpen() int {
	count := s.open.len()
	for boxes := range s.tasks.heldBoxes {
		count += boxes.Len()
	}
	return count
}

// failIf stops the search if there is an error.
func (s *state) failIf(err error) {
	if _, wrong := errors.AsType[wrongAnswer](err); wrong && s.void == "" {
		s.void = err.Error()
	}
	if err != nil && s.err == nil {
		s.err = err
		s.cancel()
	}
}

// seconds is the time of this run and of those that it goes on from, less the starting of processes.
func (s *state) seconds() float64 {
	starting := s.params.starting.Total()
	now := s.closedAt
	if now.IsZero() {
		now = time.Now()
	}
	return s.earlier.Seconds + (now.Sub(s.params.began) - starting).Seconds()
}

func (s *state) history() verdict.History {
	h := s.earlier.Plus(verdict.History{
		Plugins:        s.plugins.stats(!s.closedAt.IsZero()),
		Counters:       s.plugins.counters(),
		StartupSeconds: s.params.starting.Total().Seconds(),
		DependsOn:      foreignPlugins(s.params.slots),
	})
	h.Nodes = s.nodes
	h.Seconds = s.seconds()
	h.Trace = slices.Clone(s.trace)
	return h
}
