// Package worker carries out tasks, on one thread's plugins. Read explore.go first: it is the loop of the paper.
package worker

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/internal/search/frontier"
	"github.com/ccvmin/ccvmin/framework/internal/search/roster"
	"github.com/ccvmin/ccvmin/framework/internal/search/schedule"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// A Worker is one thread's plugins and buffers. It carries out tasks.
type Worker struct {
	params *Params

	plugins    roster.Caller
	assigner   *checkedAssigner
	brancher   contract.Brancher
	bounds     []contract.Bound
	heuristics []contract.Heuristic
	sieve      contract.Sieve // or nil
	matcher    *contract.Matcher
	models     []presolve.Thread
	enveloped  bool      // as presolve.Enveloped
	verifier   *verifier // nil unless verifying
	tracker    *tracker  // nil unless boxes are tracked
	running    *taskRun  // the latest, for probes

	open   frontier.Open // of the present task
	source rand.PCG      // seeded by each task
	rng    *rand.Rand

	// The buffers are kept from task to task, so that the search allocates next to nothing.
	parents   contract.Boxes
	lent      contract.Boxes // the brancher's copy of the parents
	children  contract.Children
	postponed contract.Children // the children that the task's budget leaves unbounded
	request   contract.Request
	proposals contract.Proposals
	starts    []float64      // for a heuristic
	centre    []float64      // of whichever box is being looked at
	promising []float64      // the centre with the best Guess in a batch
	leaf      presolve.Leaf  // the box that is being settled
	chosen    boxlist.Chosen // of the children
	point     []float64      // of the pairing that is being tried
}

// New constructs every plugin. The caller closes the worker's plugins,
// also after an error.
func New(ctx context.Context, p *Params, firstLesson *roster.Lesson) (*Worker, error) {
	dim := p.Dim
	w := &Worker{
		params:    p,
		plugins:   roster.NewCaller(p.Slots, p.Starting, firstLesson),
		enveloped: p.Reduction.Has(presolve.Enveloped),
		parents:   contract.Boxes{Dim: dim},
		children:  contract.Children{Boxes: contract.Boxes{Dim: dim}},
		postponed: contract.Children{Boxes: contract.Boxes{Dim: dim}},
		centre:    make([]float64, dim),
		promising: make([]float64, dim),
		point:     make([]float64, dim),
	}
	w.rng = rand.New(&w.source)
	if p.Verify {
		w.verifier = newVerifier(p.Reduction)
	}
	for _, facet := range p.Reduction.Facets {
		w.models = append(w.models, facet.ForThread(p.kernel))
	}
	w.leaf.Try = func(point []float64) (float64, bool) {
		leastCost, _ := w.running.tryExactly(point)
		return leastCost, w.running.err == nil
	}
	for slot := range p.Slots {
		if err := w.addPlugin(ctx, slot); err != nil {
			return w, err
		}
	}
	w.matcher = w.newMatcher(w.assigner)
	if p.Tracks {
		w.tracker = newTracker(dim, w.brancher)
	}
	return w, nil
}

// addPlugin constructs the plugin of a slot. The assigner comes first, and goes
// into the setup of the others.
func (w *Worker) addPlugin(ctx context.Context, slot int) (err error) {
	shared := contract.Setup{Prober: w}
	if slot != roster.Lap {
		shared.Assigner, shared.AssignerFor = w.assigner, w.assignerFor
	}
	setup := w.params.Setup(slot, shared)
	switch constructor := w.params.Slots[slot].Plugin.New.(type) {
	case contract.NewAssigner:
		w.assigner = &checkedAssigner{plugins: &w.plugins, reduction: w.params.Reduction, verifier: w.verifier}
		w.assigner.inner, err = roster.Construct(ctx, &w.plugins, slot, setup, constructor)
		switch {
		case err == nil:
		case !w.params.NeedsAssigner():
			w.assigner.inner, err = absentAssigner{err}, nil
		case w.params.pairsWithoutAssigner():
			err = fmt.Errorf("%w. Only a proof needs that: --config find pairs the rows by their neighbours", err)
		}
	case contract.NewBrancher:
		w.brancher, err = roster.Construct(ctx, &w.plugins, slot, setup, constructor)
	case contract.NewSelector:
		var selector contract.Selector
		selector, err = roster.Construct(ctx, &w.plugins, slot, setup, constructor)
		w.open = frontier.New(w.params.Dim, selector)
	case contract.NewBound:
		var bound contract.Bound
		bound, err = roster.Construct(ctx, &w.plugins, slot, setup, constructor)
		w.bounds = append(w.bounds, bound)
	case contract.NewHeuristic:
		var heuristic contract.Heuristic
		heuristic, err = roster.Construct(ctx, &w.plugins, slot, setup, constructor)
		w.heuristics = append(w.heuristics, heuristic)
	case contract.NewSieve:
		w.sieve, err = roster.Construct(ctx, &w.plugins, slot, setup, constructor)
	}
	return err
}

// assignerFor is Setup.AssignerFor.
func (w *Worker) assignerFor(in *contract.Instance) (contract.Assigner, error) {
	if err := errors.Join(in.Check(), w.params.Slots[roster.Lap].Plugin.Suits(in)); err != nil {
		return nil, err
	}
	ctx := context.Background()
	if w.running != nil {
		ctx = w.running.ctx
	}
	inner, err := w.plugins.ConstructAside(ctx, contract.Setup{Instance: in, Kernel: w.params.kernel})
	return sideAssigner{inner, &w.plugins, in}, err
}

// Assigner returns the configured assignment solver, as it was constructed.
func (w *Worker) Assigner() contract.Assigner { return w.assigner.inner }

// Foreign and Close are as in roster.Caller.
func (w *Worker) Foreign() []string { return w.plugins.Foreign() }
func (w *Worker) Close() error      { return w.plugins.Close() }

func (w *Worker) newMatcher(assigner contract.Assigner) *contract.Matcher {
	setup := contract.Setup{Instance: w.params.Reduction.Instance, Kernel: w.params.kernel, Assigner: assigner}
	return setup.NewMatcher()
}

// Lend does a piece of the core's work between tasks, and returns the account of that.
// With rough, its matcher lets the assignment solver give the first pairing that it finds.
func (w *Worker) Lend(
	piece roster.Piece, view contract.View, known *pairing.Candidate, rough bool, work func(*contract.Matcher),
) *roster.Work {
	matcher := w.matcher
	if rough {
		matcher = w.newMatcher(roughAssigner{w.assigner})
	}
	if piece == roster.Rivals && w.params.Reduction.PairsByNeighbours() { // nearly all its points are poor
		matcher = w.newMatcher(nil)
	}
	w.guard(known)
	w.plugins.Clear()
	w.plugins.View = view
	w.plugins.Own(piece, 0, func() { work(matcher) })
	return &w.plugins.Work
}

// guard gives the verifier, if there is one, the known solution.
func (w *Worker) guard(known *pairing.Candidate) {
	if w.verifier != nil {
		w.verifier.known = known
	}
}

// Run carries out a task. If the context ends, the task stops early and loses no box.
func (w *Worker) Run(ctx context.Context, t *Task) {
	began := time.Now()
	w.source.Seed(t.Seed, 0)
	w.guard(t.Known)
	r := &taskRun{Worker: w, ctx: ctx, task: t}
	w.running = r
	w.plugins.Clear()
	r.updateView()
	r.err = w.plugins.Learn(ctx, t.LastLesson)
	clear(w.plugins.Counts) // each thread learns every lesson, so what it counts there would grow with their number
	if r.err == nil {
		w.plugins.Reset(numeric.Mix(t.Seed))
		r.work()
	} else {
		t.Decline()
	}
	if !r.stopped() {
		t.Lessons, r.err = w.plugins.Lessons(ctx)
	}
	t.Err = roster.UnlessStopped(ctx, r.err)
	w.plugins.CopyTo(&t.Account)
	t.Assignments = t.Account.Plugins[roster.Lap].Items
	t.ToBeat = w.params.ToBeat(t.Best)
	t.Elapsed = time.Since(began)
}

// A taskRun is a worker at one task. The first error is kept here and makes the
// later steps do nothing, so the loops need not check after each.
type taskRun struct {
	*Worker
	ctx  context.Context
	task *Task
	err  error

	bounded   int64   // the children of the present batch, before any was removed
	bestGuess float64 // among them; it belongs to the centre in promising
}

func (r *taskRun) stopped() bool { return r.err != nil || r.ctx.Err() != nil }

func (r *taskRun) cutoff() float64 { return r.params.Cutoff(r.task.Best) }

func (r *taskRun) work() {
	switch r.task.Kind {
	case schedule.Tree:
		r.plugins.Own(roster.Tree, 0, r.explore)
		r.plugins.Core[roster.Tree].Items += r.task.Nodes
	case schedule.Sift:
		r.siftLists()
	case schedule.Round:
		r.playRound()
	case schedule.Sample:
		r.plugins.Own(roster.Forecast, 0, r.sample)
		r.plugins.Core[roster.Forecast].Items += r.task.Nodes
	}
}

// updateView follows each change in the best pairing or the number of nodes.
func (r *taskRun) updateView() {
	nodes := r.task.NodesBefore
	if r.task.Kind.IsProof() {
		nodes += r.task.Nodes
	}
	r.plugins.View = r.params.View(r.task.Best, nodes)
}
