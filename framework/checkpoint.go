package framework

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
)

// A Checkpoint is a search at one moment, or a part of one, with its problem
// and configuration. It never changes. Settings.Save receives them, Resume goes
// on from one, Split divides one and a Merger puts the parts together.
type Checkpoint struct {
	data  *frozen
	state state
	open  Boxes
}

// A state is all that a checkpoint knows beside its data and open boxes.
type state struct {
	Config   Config     `json:"config"`
	Verify   bool       `json:"verify"`
	Known    *candidate `json:"known"`
	Best     *candidate `json:"best"`
	Proposal *candidate `json:"proposal"`
	Pool     pool       `json:"pool"`
	// Deep and Tiny are the fields of dropped.
	Deep float64 `json:"deep"`
	Tiny float64 `json:"tiny"`
	// Void, unless empty, is the wrong answer that voids every exclusion.
	Void    string  `json:"void,omitempty"`
	History history `json:"history"`
	Pace    pace    `json:"pace"`
	// Lineage is empty for a whole search. A part has a step for each split
	// that led to it.
	Lineage []descent `json:"lineage"`
}

// A pace is what a schedule carries over to the next run. No proof rests on it.
type pace struct {
	Made      uint64         `json:"tasks_made"`
	Merged    int            `json:"tasks_merged"`
	TreeTime  time.Duration  `json:"tree_nanoseconds"`
	NodesLeft float64        `json:"nodes_left"`
	Sampled   int64          `json:"nodes_sampled"`
	Rounds    []roundsPlayed `json:"rounds"`
}

type roundsPlayed struct {
	Heuristic string `json:"heuristic"`
	Count     int64  `json:"count"`
	Work      int64  `json:"work"`
	Exhausted bool   `json:"exhausted"`
}

// A descent says which part of which split something is.
type descent struct {
	// Split is a digest of all the parts as they were made.
	Split string `json:"split"`
	Part  int    `json:"part"` // from 1
	Parts int    `json:"parts"`
	// Floor bounds the residuals in all the parts from below.
	Floor float64 `json:"floor"`
	// Before is the work that was done up to the split.
	Before history `json:"before"`
}

// Problem returns the problem. The caller must not change its values.
func (c *Checkpoint) Problem() Problem { return *c.data.problem }

// Fingerprint is equal for the checkpoints of one search and of its parts, and
// differs for other data.
func (c *Checkpoint) Fingerprint() string { return c.data.digest }

// Config returns the configuration, without its time and node limits. Its
// Commands are programs that whoever wrote the checkpoint chose.
func (c *Checkpoint) Config() Config {
	config := c.state.Config
	config.Search.TimeLimit, config.Search.NodeLimit = 0, 0
	config.Bounds, config.Heuristics = slices.Clone(config.Bounds), slices.Clone(config.Heuristics)
	return config
}

// Part says which part this is, as in "part 2 of 8", or is "" for a whole search.
func (c *Checkpoint) Part() (label string) {
	for _, step := range c.state.Lineage {
		label = partLabel(step.Part, step.Parts, label)
	}
	return label
}

func partLabel(part, parts int, of string) string {
	return strings.TrimSuffix(fmt.Sprintf("part %d of %d of %s", part, parts, of), " of ")
}

// Finished reports whether no box is left to search. A void search never is.
func (c *Checkpoint) Finished() bool { return c.open.Len() == 0 && c.state.Void == "" }

func (s *state) whyVoid() string {
	return "the stored search proves nothing and must be started anew, since a plugin was caught in a wrong answer: " + s.Void
}

// Result returns what is found and proven so far. It runs no plugin.
func (c *Checkpoint) Result() *Result { return c.result(false, math.Inf(1)) }

// asRun returns a run that has ended with the checkpoint's findings. The floor
// bounds the residuals in any boxes that are missing.
func (c *Checkpoint) asRun(floor float64) *run {
	r := &run{plan: c.plan(), selected: new(frontier), dived: new(frontier)}
	r.recall(&c.state)
	r.schedule.finished, r.elsewhere = true, min(r.elsewhere, floor, c.open.lowest())
	return r
}

// result also takes whether boxes are missing, and a lower bound on those.
func (c *Checkpoint) result(lacking bool, floor float64) *Result {
	r := c.asRun(floor)
	if c.state.Void != "" {
		result := r.result(StatusFailed, c.state.History)
		result.Warnings = append(result.Warnings, Warning{WarnVoid, c.state.whyVoid()})
		return result
	}
	status := StatusIncomplete
	if c.Finished() && !lacking {
		status = r.status(context.Background())
	}
	return r.result(status, c.state.History)
}

// plan returns enough of a plan to compute cutoffs and results.
func (c *Checkpoint) plan() *plan {
	return &plan{reduction: c.data.reduction, config: c.state.Config, search: c.state.Config.Search}
}

// Resume is Solve, going on from a checkpoint. Take settings.Config from the
// checkpoint's Config; all of it may change but the gap, and whether there is a
// bound. Its limits count from now, while the result's nodes and seconds count
// from the start of the search or, for a part, from the split.
//
// A part that ends has StatusPartFinished: only a Merger can certify it.
func Resume(ctx context.Context, from *Checkpoint, settings Settings) (*Result, error) {
	r, err := from.newRun(ctx, settings)
	if err != nil {
		return nil, err
	}
	proven := from.asRun(math.Inf(1)).provenResidual()
	return r.solve(ctx, settings, func(ctx context.Context) {
		r.reopen(ctx, &from.open)
		r.upholdBound(proven) // against the start in the settings
	})
}

// newRun returns a run that knows all of the checkpoint but its open boxes.
func (c *Checkpoint) newRun(ctx context.Context, settings Settings) (*run, error) {
	if c.state.Void != "" {
		return nil, &InputError{errors.New(c.state.whyVoid())}
	}
	stored := c.state.Config
	if gap := settings.Config.Search.Gap; gap != stored.Search.Gap {
		return nil, &InputError{&KeyError{"search", "gap", fmt.Errorf(
			"the checkpoint's boxes were excluded at a gap of %v, so it cannot become %v", stored.Search.Gap, gap)}}
	}
	if (len(settings.Config.Bounds) == 0) != (len(stored.Bounds) == 0) {
		return nil, &InputError{errors.New("a search with a bound cannot go on without one, nor the reverse")}
	}
	r, err := openRun(ctx, c.data.reduction, settings, time.Now())
	if err != nil {
		return nil, err
	}
	r.frozen, r.verify, r.known = c.data, r.verify || c.state.Verify, c.state.Known
	r.recall(&c.state)
	if r.search.NodeLimit > 0 {
		r.search.NodeLimit = r.nodes + min(r.search.NodeLimit, math.MaxInt64-r.nodes)
	}
	return r, nil
}

// recall is the inverse of remember.
func (r *run) recall(s *state) {
	r.best, r.proposal, r.pool, r.dropped = s.Best, s.Proposal, s.Pool, dropped{s.Deep, s.Tiny}
	r.earlier, r.nodes, r.trace = s.History, s.History.Nodes, slices.Clone(s.History.Trace)
	r.lineage, r.elsewhere = s.Lineage, math.Inf(1)
	for _, step := range s.Lineage {
		r.elsewhere = min(r.elsewhere, step.Floor)
	}
	r.made, r.schedule.merged, r.schedule.treeTime = s.Pace.Made, s.Pace.Merged, s.Pace.TreeTime
	r.schedule.forecast = forecast{residual: s.Best.residual, due: r.nodes, spent: s.Pace.Sampled}
	if s.Pace.NodesLeft > 0 {
		r.schedule.forecast.total = bounded(float64(r.nodes) + s.Pace.NodesLeft)
	}
	for h, played := range s.Pace.Rounds {
		if h < len(r.schedule.rounds) && played.Heuristic == r.sources[h] {
			r.schedule.rounds[h] = rounds{played.Count, played.Count, played.Count, played.Work, played.Exhausted}
		}
	}
}

// reopen stores boxes a few at a time, so that the memory limit is heeded.
func (r *run) reopen(ctx context.Context, open *Boxes) {
	const step = 4096
	for first := 0; first < open.Len(); first += step {
		r.keepOpen(ctx, open.slice(first, min(first+step, open.Len())))
	}
}

// bounded brings a number that cannot be negative into JSON's range.
func bounded(x float64) float64 { return min(max(x, 0), math.MaxFloat64) }

func (r *run) remember() state {
	s := state{
		Config: r.config, Void: r.void, Verify: r.verify, Known: r.known, Best: r.best, Proposal: r.proposal, Pool: r.pool,
		Deep: bounded(r.dropped.deep), Tiny: bounded(r.dropped.tiny), History: r.history(), Lineage: r.lineage,
		Pace: pace{Made: r.made, Merged: r.schedule.merged, TreeTime: r.schedule.treeTime,
			NodesLeft: r.nodesLeft(), Sampled: r.schedule.forecast.spent},
	}
	for h, account := range r.schedule.rounds {
		s.Pace.Rounds = append(s.Pace.Rounds,
			roundsPlayed{r.sources[h], account.whole, account.work, account.exhausted && account.whole == account.merged})
	}
	return s
}

// snapshot copies the run. A task that is not merged yet counts as not begun.
func (r *run) snapshot() *Checkpoint {
	c := &Checkpoint{data: r.frozen, state: r.remember(), open: Boxes{Dim: r.Dim()}}
	count := 0
	r.eachOpen(func(*Boxes, int) { count++ })
	c.open.grow(count)
	r.selected.copyTo(&c.open)
	r.dived.copyTo(&c.open)
	for _, t := range r.window {
		if t.kind == treeTask {
			c.open.appendAll(&t.boxes)
		}
	}
	if c.open.exclude(r.cutoff(r.best)); c.Finished() {
		c.state.Pace.NodesLeft = 0
	}
	return c
}
