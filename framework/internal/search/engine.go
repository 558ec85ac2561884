package search

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/checkpoint"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/internal/ranges"
	"github.com/ccvmin/ccvmin/framework/internal/search/frontier"
	"github.com/ccvmin/ccvmin/framework/internal/search/roster"
	"github.com/ccvmin/ccvmin/framework/internal/search/schedule"
	"github.com/ccvmin/ccvmin/framework/internal/search/tracking"
	"github.com/ccvmin/ccvmin/framework/internal/search/worker"
	"github.com/ccvmin/ccvmin/framework/internal/verdict"
	"github.com/ccvmin/ccvmin/framework/model"
)

// Options say what a Relay is to do. Only the first three must be set.
type Options struct {
	Config   model.Config
	Registry *model.Registry
	// Began is the moment from which the run's time counts.
	Began time.Time

	// Stages is the work that was done since then.
	Stages []model.Stage
	// Earlier is the work of the searches that led to this one.
	Earlier verdict.History
	// Work, unless it is 0, ends the search of each case after about so many sorts of 100 rows.
	Work int64
	// From is the checkpoint to go on from.
	From checkpoint.Cases
	// Start is a first solution, and Known one for Verify to guard.
	Start, Known model.Start
	// StartSource names the Start in the trace, unless it is the caller's.
	StartSource string
	// Verify cross-checks the bounds and the assigner against real pairings.
	Verify bool
	// Observer is told the progress, while the search waits.
	Observer func(model.Progress)
	// Tree is told of every box, while the search waits.
	Tree func(*model.TreeBox)
	// IDs, if set, numbers the boxes on from those of an earlier search.
	IDs *tracking.IDs
	// Census has the boxes counted by their fates.
	Census bool
	// RangeTargets, one for each case, make it a search for ranges.
	RangeTargets []*ranges.Target
	// Selector takes the place of the configured one.
	Selector contract.NewSelector
}

// An engine searches one case of a problem, for a Relay. It ties together parts that each own their data.
type engine struct {
	params  *worker.Params
	shared  *sharing
	options Options
	from    *checkpoint.Checkpoint // its case of options.From
	lineup  *model.Lineup

	// The mutex guards all the rest. The relay holds it when it calls a method, and only runTasks lets go of it.
	mutex   sync.Mutex
	changed sync.Cond          // a task was made or merged
	cancel  context.CancelFunc // ends the tasks under way

	record   record
	open     frontier.Open // without the boxes that tasks hold
	pile     pile
	mostData int // the most values that bounds have left with one box
	schedule schedule.Schedule
	tasks    queue
	crew     crew
	tree     *tracking.Tree // nil unless the fates of boxes are wanted
}

// newEngine starts the external plugins of a settled configuration. The caller closes the engine.
func newEngine(
	ctx context.Context, reduction *presolve.Reduction, from *checkpoint.Checkpoint, options Options, shared *sharing,
) (*engine, error) {
	options.Config = options.Registry.PassOverSieve(options.Config, reduction.Instance)
	lineup, err := options.Registry.Open(shared.starting.Attach(ctx), options.Config)
	if err != nil {
		return nil, err
	}
	p, err := worker.NewParams(reduction, lineup)
	if err == nil && from != nil && len(from.Lists) > 0 && !p.HasSieve() {
		err = &contract.InputError{Err: errors.New("a sieve has begun this search, and none would run now: " +
			"it must be in the registry, and there must be no search.depth_limit")}
	}
	if err != nil {
		return nil, errors.Join(err, lineup.Close())
	}
	p.Starting = shared.starting
	p.Budget = options.Work
	p.Verify = options.Verify || from != nil && from.State.Verify
	// A tree file is to show one whole tree of boxes.
	isPart := from != nil && len(from.State.Lineage) > 0
	if isPart || options.Tree != nil && p.Policy == schedule.IfCheaper {
		p.Policy = schedule.KeepWay
	}
	if options.Selector != nil {
		p.Slots[roster.Select].Plugin.New = options.Selector
	}
	e := &engine{params: p, shared: shared, options: options, from: from, lineup: lineup, cancel: func() {}}
	e.changed.L = &e.mutex
	e.record = record{params: p, unresolved: verdict.AllResolved(), began: options.Began}
	e.open = frontier.New(p.Dim, nil)
	e.schedule = schedule.New(p.Params, &e.record)
	e.crew = newCrew(p)
	for _, target := range options.RangeTargets {
		if target.Reduction == reduction {
			p.RangeTarget, e.record.extremes = target, target.NewExtremes()
		}
	}
	if options.Tree != nil || options.Census {
		p.Tracks, e.tree = true, tracking.NewTree(p.Dim, options.Tree, e.names(), reduction.RSS)
	}
	if from != nil {
		e.restore(&from.State)
	} else {
		e.improve(reduction.AsGiven())
	}
	return e, nil
}

// names returns the full name of each slot's plugin.
func (e *engine) names() (names []string) {
	for _, slot := range e.params.Slots {
		names = append(names, slot.Plugin.FullName())
	}
	return names
}

// eachOpen visits every box that is waiting, or is the input of an unmerged task.
func (e *engine) eachOpen(visit func(boxes *contract.Boxes, i int)) {
	e.open.Each(visit)
	for boxes := range e.tasks.heldBoxes {
		for i := range boxes.Len() {
			visit(boxes, i)
		}
	}
}

// countOpen counts the boxes that eachOpen visits.
func (e *engine) countOpen() int {
	count := e.open.Len()
	for boxes := range e.tasks.heldBoxes {
		count += boxes.Len()
	}
	return count
}

// evidence takes a look at every open box.
func (e *engine) evidence() verdict.Evidence {
	lowest := math.Inf(1)
	if e.countLists() > 0 {
		lowest = 0
	}
	e.eachOpen(func(boxes *contract.Boxes, i int) { lowest = min(lowest, boxes.Info[i].Lower) })
	return e.record.evidence(lowest, e.schedule.Finished)
}

func (e *engine) improve(c *pairing.Candidate) { e.record.improve(c, e.schedule.Nodes) }

// admit is improve for a pairing that does not come from the tree. A better
// pairing lowers the cutoff, which would hide that it was proven not to exist.
func (e *engine) admit(c *pairing.Candidate) {
	proven := 0.0
	if c.Residual < e.record.Best.Residual { // which is rare, and so may cost a look at every open box
		proven = e.params.Criterion.Proven(e.evidence())
	}
	e.improve(c)
	e.uphold(proven)
}

// uphold fails the run if its best pairing beats a bound that was proven.
func (e *engine) uphold(proven float64) {
	if err := e.params.Criterion.Contradiction(e.record.Best.Residual, proven); err != nil {
		e.refute(err)
	}
}

// refute fails the run, since a real pairing has shown its proof to be false.
// It blames the plugins that are not built in or, without any, all that a proof rests on.
func (e *engine) refute(contradiction error) {
	suspects := e.history().DependsOn
	if len(suspects) == 0 {
		for _, slot := range e.params.Slots {
			if verdict.Trusted(slot.Plugin.Kind()) {
				suspects = append(suspects, slot.String())
			}
		}
	}
	cause := fmt.Errorf("%w: %w; solve --verify looks for the box that was lost", model.ErrRefuted, contradiction)
	e.failIf(&model.PluginError{Plugin: strings.Join(suspects, " or "), Err: roster.Wrong(cause)})
}

// failIf stops the search if there is an error.
func (e *engine) failIf(err error) {
	if roster.IsWrong(err) && e.record.void == "" {
		e.record.void = err.Error()
	}
	if err != nil && e.record.err == nil {
		e.record.err = err
		e.cancel()
	}
}

// history returns the work so far, with that of the runs before.
func (e *engine) history() verdict.History {
	h := e.record.earlier.Plus(verdict.History{
		Plugins:        e.crew.Stats(!e.record.ended.IsZero()),
		Stages:         slices.Concat(e.options.Stages, e.crew.Stages()),
		Counters:       e.crew.Counters(),
		StartupSeconds: e.shared.starting.Total().Seconds(),
		DependsOn:      e.crew.foreign,
	}).Plus(e.options.Earlier)
	h.Nodes, h.Sifted = e.schedule.Nodes, e.schedule.Sifted
	h.Seconds, h.Trace = e.record.seconds(), slices.Clone(e.record.trace)
	return h
}
