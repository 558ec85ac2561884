package checkpoint

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/verdict"
	"github.com/ccvmin/ccvmin/framework/model"
)

// A Merger puts the parts of a search together. The zero value is ready for use.
type Merger struct {
	first namedCheckpoint // all others must be of its search
	best  *pairing.Candidate
	void  string // one void part voids all, since the same plugin ran in them
	whole region
}

// Add adds a part, under a name for messages. It refuses, with an *InputError,
// a part of another search or split.
func (m *Merger) Add(name string, part *Checkpoint) error {
	if m.Problem() == nil {
		m.first = namedCheckpoint{name, part}
		m.best = part.State.Best
	}
	if part.Problem.Digest != m.Problem().Digest {
		return refusal("%s and %s belong to different searches: "+
			"their data, or the coordinates that presolve chose, differ", name, m.first.name)
	}
	// One copy of the data serves all parts.
	part = &Checkpoint{Problem: m.Problem(), State: part.State, Open: part.Open}
	if part.Criterion() != m.first.checkpoint.Criterion() {
		return refusal("%s and %s belong to different searches: their gaps or bounds differ", name, m.first.name)
	}
	if err := m.whole.add(namedCheckpoint{name, part}); err != nil {
		return err
	}
	m.best = pairing.Better(m.best, part.State.Best)
	m.void = cmp.Or(m.void, part.State.Void)
	return nil
}

// Problem returns the problem of the parts, or nil if there are none.
func (m *Merger) Problem() *StoredProblem {
	if m.first.checkpoint == nil {
		return nil
	}
	return m.first.checkpoint.Problem
}

// Result returns what the parts find and prove together, or nil if there are none.
func (m *Merger) Result() *model.Result {
	if m.Problem() == nil {
		return nil
	}
	chosen := m.whole.cover(m.cutoff(), "")
	merged := m.join(chosen)
	result := merged.result(chosen.evidence(merged))
	warn := func(code, what string, names []string) {
		if len(names) > 0 {
			message := what + ": " + enumerate(names)
			result.Warnings = append(result.Warnings, model.Warning{Code: code, Message: message})
		}
	}
	warn(model.WarnMissingPart, "missing", chosen.missing)
	warn(model.WarnUnfinishedPart, "not finished", chosen.unfinished)
	warn(model.WarnDuplicatePart, "not counted, since another file covers the same boxes", chosen.unused)
	return result
}

// Checkpoint returns the parts as one. The parts of a part give that part. If
// any is missing, it returns an *InputError.
func (m *Merger) Checkpoint() (*Checkpoint, error) {
	if m.Problem() == nil {
		return nil, refusal("there are no parts to merge")
	}
	chosen := m.whole.narrowest().cover(m.cutoff(), "")
	if len(chosen.missing) > 0 {
		return nil, refusal("a checkpoint needs all the parts, finished or not; missing: %s", enumerate(chosen.missing))
	}
	return m.join(chosen), nil
}

func (m *Merger) cutoff() float64 { return m.first.checkpoint.Criterion().Cutoff(m.best.Residual) }

// join gives a covering the best pairing of all, and the boxes that it leaves open.
func (m *Merger) join(chosen covering) *Checkpoint {
	c := &Checkpoint{Problem: m.Problem(), State: chosen.state, Open: contract.Boxes{Dim: m.Problem().Reduction.Dim()}}
	c.State.Void = m.void
	count := 0
	for _, boxes := range chosen.open {
		count += boxes.Len()
	}
	boxlist.Grow(&c.Open, count)
	for _, boxes := range chosen.open {
		boxlist.AppendAll(&c.Open, boxes)
	}
	if m.best.Residual < c.State.Best.Residual {
		c.adopt(m.best, chosen.evidence(c))
	}
	boxlist.Exclude(&c.Open, m.cutoff())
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
	s.Pool = s.Pool.With(*best)
	step := c.Problem.Reduction.Improvement(best, s.History.Seconds, s.History.Nodes)
	s.History.Trace = append(slices.Clone(s.History.Trace), step)
}

func enumerate(names []string) string {
	const most = 20
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}
