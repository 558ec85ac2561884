package framework

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
)

// A Merger puts the parts of a search together. Parts of a part may stand in
// for it, to any depth. It runs no plugin. The zero value is ready for use.
type Merger struct {
	first named
	best  *candidate
	void  string // one void part voids all, since the same plugin ran in them
	root  region
}

type named struct {
	name string
	*Checkpoint
}

// A region is a whole search or a part of one, with what was added for it:
// checkpoints of its own, parts of it, or both.
type region struct {
	copies  []named
	split   descent
	witness string // the first that was added of this split
	parts   map[int]*region
}

// Add adds a part, under a name for messages. It refuses, with an *InputError,
// a part of another search or split.
func (m *Merger) Add(name string, part *Checkpoint) error {
	if m.first.Checkpoint == nil {
		m.first, m.best = named{name, part}, part.state.Best
	}
	own, first := part.state.Config, m.first.state.Config
	if part.data.digest != m.first.data.digest {
		return &InputError{fmt.Errorf("%s and %s belong to different searches: their data, or the coordinates that presolve chose, differ", name, m.first.name)}
	}
	if own.Search.Gap != first.Search.Gap || (len(own.Bounds) == 0) != (len(first.Bounds) == 0) {
		return &InputError{fmt.Errorf("%s and %s belong to different searches: their gaps or bounds differ", name, m.first.name)}
	}
	at := &m.root
	for _, step := range part.state.Lineage {
		if at.parts == nil {
			at.split, at.witness, at.parts = step, name, map[int]*region{}
		}
		if step.Split != at.split.Split || step.Parts != at.split.Parts {
			return &InputError{fmt.Errorf("%s and %s come from different splits, which do not fit together", name, at.witness)}
		}
		if at.parts[step.Part] == nil {
			at.parts[step.Part] = new(region)
		}
		at = at.parts[step.Part]
	}
	// One copy of the data serves all parts.
	at.copies = append(at.copies, named{name, &Checkpoint{m.first.data, part.state, part.open}})
	m.best, m.void = better(m.best, part.state.Best), cmp.Or(m.void, part.state.Void)
	return nil
}

func better(a, b *candidate) *candidate {
	if a == nil || b != nil && b.residual < a.residual {
		return b
	}
	return a
}

// Problem returns the problem of the parts, once one was added.
func (m *Merger) Problem() Problem {
	if m.best == nil {
		return Problem{}
	}
	return m.first.Problem()
}

// Result returns what the parts find and prove together, or nil if there are
// none. It is certified only if finished parts cover the whole search. Its
// warnings name the parts that are missing, unfinished or superfluous, and its
// nodes and seconds are sums over the parts and the runs before the split.
func (m *Merger) Result() *Result {
	if m.best == nil {
		return nil
	}
	u := m.unite(&m.root, "")
	result := m.checkpoint(u).result(len(u.missing) > 0, u.floor)
	warn := func(code, what string, names []string) {
		if len(names) > 0 {
			result.Warnings = append(result.Warnings, Warning{code, what + ": " + enumerate(names)})
		}
	}
	warn(WarnMissingPart, "missing", u.missing)
	warn(WarnUnfinishedPart, "not finished", u.unfinished)
	warn(WarnDuplicatePart, "not counted, since another file covers the same boxes", u.unused)
	return result
}

// Checkpoint returns the parts as one, to resume or to split again. The parts
// of a part give that part. If any is missing, it returns an *InputError.
func (m *Merger) Checkpoint() (*Checkpoint, error) {
	if m.best == nil {
		return nil, &InputError{errors.New("there are no parts to merge")}
	}
	at := &m.root
	for len(at.copies) == 0 && len(at.parts) == 1 && at.split.Parts > 1 {
		at = slices.Collect(maps.Values(at.parts))[0]
	}
	u := m.unite(at, "")
	if len(u.missing) > 0 {
		return nil, &InputError{fmt.Errorf("a checkpoint needs all the parts, finished or not; missing: %s", enumerate(u.missing))}
	}
	return m.checkpoint(u), nil
}

func enumerate(names []string) string {
	const most = 20
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

// A union is the checkpoints chosen to cover a region.
type union struct {
	state                             state
	open                              []*Boxes
	floor                             float64 // bounds the residuals in what is missing
	used, unused, unfinished, missing []string
}

// unite covers a region by its best copy, or by its parts if those are further
// on. The label is the region's, as Checkpoint.Part gives it.
func (m *Merger) unite(at *region, label string) union {
	var choices []union
	cutoff := m.first.plan().cutoff(m.best)
	for _, c := range at.copies {
		u := union{state: c.state, open: []*Boxes{&c.open}, floor: math.Inf(1), used: []string{c.name}}
		if max(c.open.lowest(), 0) < cutoff {
			u.unfinished = u.used
		}
		choices = append(choices, u)
	}
	if at.parts != nil {
		choices = append(choices, m.uniteParts(at, label))
	}
	slices.SortStableFunc(choices, func(a, b union) int {
		return cmp.Or(len(a.missing)-len(b.missing), min(len(a.unfinished), 1)-min(len(b.unfinished), 1),
			cmp.Compare(b.state.History.Nodes, a.state.History.Nodes))
	})
	chosen := choices[0]
	for _, other := range choices[1:] {
		chosen.unused = slices.Concat(chosen.unused, other.used, other.unused)
	}
	return chosen
}

func (m *Merger) uniteParts(at *region, label string) union {
	u := union{floor: math.Inf(1)}
	var states []state
	for k := 1; k <= at.split.Parts; k++ {
		name := partLabel(k, at.split.Parts, label)
		if at.parts[k] == nil {
			u.missing, u.floor = append(u.missing, name), min(u.floor, at.split.Floor)
			continue
		}
		part := m.unite(at.parts[k], name)
		states, u.open, u.floor = append(states, part.state), append(u.open, part.open...), min(u.floor, part.floor)
		u.used, u.unused = append(u.used, part.used...), append(u.unused, part.unused...)
		u.unfinished, u.missing = append(u.unfinished, part.unfinished...), append(u.missing, part.missing...)
	}
	u.state = rejoin(states, at.split.Before)
	return u
}

// rejoin is the inverse of offshoot: it returns the state of what was split.
func rejoin(parts []state, before history) state {
	leader := slices.MinFunc(parts, func(a, b state) int { return cmp.Compare(a.Best.residual, b.Best.residual) })
	s := leader
	s.Lineage, s.History, s.Pace.NodesLeft, s.Pace.TreeTime = s.Lineage[:len(s.Lineage)-1], before, 0, 0
	for _, part := range parts {
		s.History, s.Deep, s.Tiny = s.History.plus(part.History), min(s.Deep, part.Deep), min(s.Tiny, part.Tiny)
		s.Pace.NodesLeft, s.Pace.TreeTime = bounded(s.Pace.NodesLeft+part.Pace.NodesLeft), s.Pace.TreeTime+part.Pace.TreeTime
		for _, rival := range part.Pool {
			s.Pool.offer(rival)
		}
	}
	s.History.Trace = slices.Clone(before.Trace)
	for _, step := range leader.History.Trace[1:] {
		step.Seconds, step.Nodes = before.Seconds+step.Seconds, before.Nodes+step.Nodes
		s.History.Trace = append(s.History.Trace, step)
	}
	return s
}

// checkpoint gives a union the best pairing of all, and the boxes that it leaves open.
func (m *Merger) checkpoint(u union) *Checkpoint {
	c := &Checkpoint{data: m.first.data, state: u.state, open: Boxes{Dim: m.first.data.Dim()}}
	c.state.Void = m.void
	count := 0
	for _, boxes := range u.open {
		count += boxes.Len()
	}
	c.open.grow(count)
	for _, boxes := range u.open {
		c.open.appendAll(boxes)
	}
	if m.best.residual < c.state.Best.residual {
		c.adopt(m.best, u.floor)
	}
	c.open.exclude(c.plan().cutoff(m.best))
	return c
}

// adopt gives a merge the better pairing of a file that it does not count. If
// that beats what the counted files have proven, the merge is void.
func (c *Checkpoint) adopt(best *candidate, floor float64) {
	s := &c.state
	proven := c.asRun(floor).provenResidual()
	if evidence := c.data.contradiction(best, proven); evidence != nil {
		s.Void = cmp.Or(s.Void, evidence.Error())
	}
	s.Best = best
	s.Pool.offer(&candidate{point: best.point, residual: best.residual})
	found := Improvement{s.History.Seconds, s.History.Nodes, c.data.rss(best.residual), best.source}
	s.History.Trace = append(slices.Clone(s.History.Trace), found)
}
