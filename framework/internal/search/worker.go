package search

import (
	"context"
	"math/rand/v2"
	"time"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
)

// A worker is one thread's plugins and buffers. It carries out tasks.
type worker struct {
	params *searchParams

	plugins    pluginCaller
	assigner   *checkedAssigner
	brancher   contract.Brancher
	bounds     []contract.Bound
	heuristics []contract.Heuristic
	matcher    *contract.Matcher
	faces      *contract.Faces
	tightening *pairing.Workspace
	verifier   *verifier // nil unless verifying
	tracker    *tracker  // nil unless boxes are tracked
	running    *taskRun  // the latest, for probes

	open   openBoxes // of the present task
	source rand.PCG  // seeded by each task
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
	anchors   []float64      // of a box that is being settled
	chosen    boxlist.Chosen // of the children
	point     []float64      // of the pairing that is being tried
}

// newWorker constructs every plugin. The caller closes the worker's plugins,
// also after an error.
func newWorker(ctx context.Context, p *searchParams, firstLesson *lesson) (*worker, error) {
	dim := p.dim()
	w := &worker{
		params:     p,
		plugins:    newPluginCaller(p, firstLesson),
		faces:      p.reduction.NewFaces(),
		tightening: pairing.NewWorkspace(p.kernel),
		open:       newOpenBoxes(dim),
		parents:    contract.Boxes{Dim: dim},
		children:   contract.Children{Boxes: contract.Boxes{Dim: dim}},
		postponed:  contract.Children{Boxes: contract.Boxes{Dim: dim}},
		centre:     make([]float64, dim),
		promising:  make([]float64, dim),
		point:      make([]float64, dim),
	}
	w.rng = rand.New(&w.source)
	if p.verify {
		w.verifier = newVerifier(p.reduction)
	}
	setup := p.setup()
	for slot := range p.slots {
		if err := w.addPlugin(ctx, slot, &setup); err != nil {
			return w, err
		}
	}
	w.matcher = setup.NewMatcher()
	if p.tracks {
		w.tracker = newTracker(dim, w.brancher)
	}
	return w, nil
}

// addPlugin constructs the plugin of a slot. The assigner comes first, and goes
// into the setup of the others.
func (w *worker) addPlugin(ctx context.Context, slot int, setup *contract.Setup) (err error) {
	switch constructor := w.params.slots[slot].Plugin.New.(type) {
	case contract.NewAssigner:
		assigner := &checkedAssigner{plugins: &w.plugins, reduction: w.params.reduction, verifier: w.verifier}
		assigner.inner, err = construct(ctx, &w.plugins, slot, *setup, constructor)
		w.assigner, setup.Assigner = assigner, assigner
	case contract.NewBrancher:
		probing := *setup
		probing.Prober = w
		w.brancher, err = construct(ctx, &w.plugins, slot, probing, constructor)
	case contract.NewSelector:
		var selector contract.Selector
		selector, err = construct(ctx, &w.plugins, slot, *setup, constructor)
		w.open.selected = newFrontier(w.params.dim(), selector)
	case contract.NewBound:
		var bound contract.Bound
		bound, err = construct(ctx, &w.plugins, slot, *setup, constructor)
		w.bounds = append(w.bounds, bound)
	case contract.NewHeuristic:
		var heuristic contract.Heuristic
		heuristic, err = construct(ctx, &w.plugins, slot, *setup, constructor)
		w.heuristics = append(w.heuristics, heuristic)
	}
	return err
}

// guard gives the verifier, if there is one, the known solution.
func (w *worker) guard(known *pairing.Candidate) {
	if w.verifier != nil {
		w.verifier.known = known
	}
}

// run carries out a task. If the context ends, the task stops early and loses no box.
func (w *worker) run(ctx context.Context, t *task) {
	began := time.Now()
	w.source.Seed(t.seed, 0)
	w.guard(t.known)
	r := &taskRun{worker: w, ctx: ctx, task: t}
	w.running = r
	clear(w.plugins.tallies)
	r.updateView()
	r.err = w.plugins.learn(ctx, t.lastLesson)
	clear(w.plugins.counts) // each thread learns every lesson, so what it counts there would grow with their number
	if r.err == nil {
		w.plugins.reset(mix(t.seed))
		r.work()
	} else {
		boxlist.AppendAll(&t.left, &t.boxes)
	}
	if !r.stopped() {
		t.lessons, r.err = w.plugins.lessons(ctx)
	}
	t.err = unlessStopped(ctx, r.err)
	t.tallies = append(t.tallies, w.plugins.tallies...)
	t.counts = append(t.counts, w.plugins.counts...)
	t.elapsed = time.Since(began)
}

// A taskRun is a worker at one task. The first error is kept here and makes the
// later steps do nothing, so the loops need not check after each.
type taskRun struct {
	*worker
	ctx  context.Context
	task *task
	err  error

	bounded   int64   // the children of the present batch, before any was removed
	bestGuess float64 // among them; it belongs to the centre in promising
}

func (r *taskRun) stopped() bool { return r.err != nil || r.ctx.Err() != nil }

func (r *taskRun) cutoff() float64 { return r.params.cutoff(r.task.best) }

func (r *taskRun) work() {
	switch r.task.kind {
	case treeTask:
		r.explore()
	case roundTask:
		r.playRound()
	case sampleTask:
		r.sampleTree()
	}
}

// updateView follows each change in the best pairing or the number of nodes.
func (r *taskRun) updateView() {
	nodes := r.task.nodesBefore
	if r.task.kind == treeTask {
		nodes += r.task.nodes
	}
	r.plugins.view = r.params.view(r.task.best, nodes)
}
