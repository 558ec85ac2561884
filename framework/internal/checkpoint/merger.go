package checkpoint

import (
	"cmp"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/verdict"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/display"
)

// A Merger puts the parts of a search together. The zero value is ready for use.
type Merger struct {
	first     Cases // all others must be of its search
	firstName string
	cases     []caseMerger
}

// A caseMerger puts together the parts of one case.
type caseMerger struct {
	first *Checkpoint
	best  *pairing.Candidate
	void  string // one void part voids all, since the same plugin ran in them
	whole region
}

// Add adds a part, under a name for messages. It refuses, with an *InputError,
// a part of another search or split.
func (m *Merger) Add(name string, part Cases) error {
	if m.first == nil {
		m.first, m.firstName = part, name
		for _, c := range part {
			m.cases = append(m.cases, caseMerger{first: c, best: c.State.Best})
		}
	}
	if part.Digest() != m.first.Digest() {
		return refusal("%s and %s belong to different searches: "+
			"their data, or the coordinates that presolve chose, differ", name, m.firstName)
	}
	for i, c := range part {
		merger := &m.cases[i]
		// One copy of the data serves all parts.
		c = &Checkpoint{Problem: merger.first.Problem, State: c.State, Open: c.Open, Lists: c.Lists}
		if c.Criterion() != merger.first.Criterion() {
			return refusal("%s and %s belong to different searches: their gaps or bounds differ", name, m.firstName)
		}
		if err := merger.whole.add(namedCheckpoint{name, c}); err != nil {
			return err
		}
		merger.best = pairing.Better(merger.best, c.State.Best)
		merger.void = cmp.Or(merger.void, c.State.Void)
	}
	return nil
}

// Problem returns the problem of the parts, or nil if there are none.
func (m *Merger) Problem() *model.Problem {
	if m.first == nil {
		return nil
	}
	return m.first[0].Problem.Reduction.Problem
}

// Result returns what the parts find and prove together, or nil if there are none.
func (m *Merger) Result() *model.Result {
	if m.first == nil {
		return nil
	}
	var merged Cases
	var reports []verdict.Report
	var missing, unfinished, unused []string
	for _, merger := range m.cases {
		chosen := merger.whole.cover(merger.first.Problem.Reduction, merger.cutoff(), "")
		joined := merger.join(chosen)
		merged = append(merged, joined)
		reports = append(reports, joined.report(chosen.evidence(joined)))
		missing = withNew(missing, chosen.missing)
		unfinished = withNew(unfinished, chosen.unfinished)
		unused = withNew(unused, chosen.unused)
	}
	result := merged.result(reports)
	warn := func(code, what string, names []string) {
		if len(names) > 0 {
			message := what + ": " + enumerate(names)
			result.Warnings = append(result.Warnings, model.Warning{Code: code, Message: message})
		}
	}
	warn(model.WarnMissingPart, "missing", missing)
	warn(model.WarnUnfinishedPart, "not finished", unfinished)
	warn(model.WarnDuplicatePart, "not counted, since another file covers the same boxes", unused)
	return result
}

// withNew appends the names that an earlier case has not listed.
func withNew(listed, names []string) []string {
	isListed := func(name string) bool { return slices.Contains(listed, name) }
	return append(listed, slices.DeleteFunc(slices.Clone(names), isListed)...)
}

// Checkpoint returns the parts as one. The parts of a part give that part. If
// any is missing, it returns an *InputError.
func (m *Merger) Checkpoint() (merged Cases, err error) {
	if m.first == nil {
		return nil, refusal("there are no parts to merge")
	}
	for _, merger := range m.cases {
		chosen := merger.whole.narrowest().cover(merger.first.Problem.Reduction, merger.cutoff(), "")
		if len(chosen.missing) > 0 {
			return nil, refusal("a checkpoint needs all the parts, finished or not; missing: %s",
				enumerate(chosen.missing))
		}
		merged = append(merged, merger.join(chosen))
	}
	return merged, nil
}

func (m *caseMerger) cutoff() float64 { return m.first.Criterion().Cutoff(m.best.Residual) }

// join gives a covering the best pairing of all, and the boxes that it leaves open.
func (m *caseMerger) join(chosen covering) *Checkpoint {
	c := &Checkpoint{Problem: m.first.Problem, State: chosen.state, Open: contract.Boxes{Dim: m.first.Open.Dim}}
	c.State.Void = m.void
	count := 0
	for _, part := range chosen.open {
		count += part.Open.Len()
	}
	boxlist.Grow(&c.Open, count)
	for _, part := range chosen.open {
		boxlist.AppendAll(&c.Open, &part.Open)
		if len(part.Lists) > 0 {
			c.Lists = append(c.Lists, part.Lists...)
			// The part with the best fit may have gone on without a sieve, once its own lists were done.
			c.State.Config.Sieve = part.State.Config.Sieve
			c.State.Config.Search.DepthLimit = 0
		}
	}
	if m.best.Residual < c.State.Best.Residual {
		c.adopt(m.best, chosen.evidence(c))
	}
	c.Exclude(m.cutoff())
	return c
}

// adopt gives a merge the better pairing of a file that it does not count. If
// that beats what the counted files have proven, the merge is void.
func (c *Checkpoint) adopt(best *pairing.Candidate, counted verdict.Evidence) {
	s := &c.State
	criterion := c.Criterion()
	if err := criterion.Contradiction(best.Residual, criterion.Proven(counted)); err != nil {
		s.Void = cmp.Or(s.Void, err.Error())
	}
	s.Best = best
	s.Pool = s.Pool.With(c.Problem.Reduction, *best)
	step := c.Problem.Reduction.Improvement(best, s.History.Seconds, s.History.Nodes)
	s.History.Trace = append(slices.Clone(s.History.Trace), step)
}

func enumerate(names []string) string {
	const most = 20
	return display.List(names, most)
}
