package checkpoint

import (
	"cmp"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/internal/verdict"
)

type namedCheckpoint struct {
	name       string // for messages
	checkpoint *Checkpoint
}

// A region is a whole search or a part of one, with what a Merger was given for
// it: checkpoints of its own, parts of it, or both.
type region struct {
	copies    []namedCheckpoint
	parts     map[int]*region // by number; nil if there are none
	split     Descent         // that made the parts
	firstPart string          // the name of the first of them that was added
}

// add files a checkpoint under the region that its lineage names.
func (r *region) add(c namedCheckpoint) error {
	for _, step := range c.checkpoint.State.Lineage {
		if r.parts == nil {
			r.parts = map[int]*region{}
			r.split = step
			r.firstPart = c.name
		}
		if step.Split != r.split.Split || step.Parts != r.split.Parts {
			return refusal("%s and %s come from different splits, which do not fit together", c.name, r.firstPart)
		}
		if r.parts[step.Part] == nil {
			r.parts[step.Part] = new(region)
		}
		r = r.parts[step.Part]
	}
	r.copies = append(r.copies, c)
	return nil
}

// narrowest returns the smallest region that holds all that was added.
func (r *region) narrowest() *region {
	for len(r.copies) == 0 && len(r.parts) == 1 && r.split.Parts > 1 {
		r = r.parts[r.split.Part]
	}
	return r
}

// A covering is the checkpoints chosen to stand for a region.
type covering struct {
	state State
	open  []*Checkpoint // for their boxes and lists
	floor float64       // bounds the residuals in what is missing

	// The names of the checkpoints that were chosen, of those among them with
	// boxes left, of those that were not chosen, and of the parts that nothing covers.
	used, unfinished, unused, missing []string
}

// evidence is that of the checkpoint that a covering was joined into, with what is missing from it.
func (c covering) evidence(joined *Checkpoint) verdict.Evidence {
	evidence := joined.evidence()
	evidence.Elsewhere = min(evidence.Elsewhere, c.floor)
	if len(c.missing) > 0 && evidence.Stop == verdict.Ended {
		evidence.Stop = verdict.Incomplete
	}
	return evidence
}

// cover chooses a region's best copy, or its parts if those are further on. The
// label is the region's, as Lineage.String gives it.
func (r *region) cover(reduction *presolve.Reduction, cutoff float64, label string) covering {
	var choices []covering
	for _, c := range r.copies {
		choice := covering{
			state: c.checkpoint.State,
			open:  []*Checkpoint{c.checkpoint},
			floor: math.Inf(1),
			used:  []string{c.name},
		}
		if max(c.checkpoint.lowest(), 0) < cutoff {
			choice.unfinished = choice.used
		}
		choices = append(choices, choice)
	}
	if r.parts != nil {
		choices = append(choices, r.coverByParts(reduction, cutoff, label))
	}
	slices.SortStableFunc(choices, furtherOn)
	chosen := choices[0]
	for _, other := range choices[1:] {
		chosen.unused = slices.Concat(chosen.unused, other.used, other.unused)
	}
	return chosen
}

// furtherOn prefers the covering that lacks less, then a finished one, then the one with more work behind it.
func furtherOn(a, b covering) int {
	return cmp.Or(
		cmp.Compare(len(a.missing), len(b.missing)),
		cmp.Compare(min(len(a.unfinished), 1), min(len(b.unfinished), 1)),
		cmp.Compare(b.state.History.Nodes, a.state.History.Nodes),
	)
}

func (r *region) coverByParts(reduction *presolve.Reduction, cutoff float64, label string) covering {
	all := covering{floor: math.Inf(1)}
	var states []State
	for k := 1; k <= r.split.Parts; k++ {
		name := partLabel(k, r.split.Parts, label)
		if r.parts[k] == nil {
			all.missing = append(all.missing, name)
			all.floor = min(all.floor, r.split.Floor)
			continue
		}
		part := r.parts[k].cover(reduction, cutoff, name)
		states = append(states, part.state)
		all.open = append(all.open, part.open...)
		all.floor = min(all.floor, part.floor)
		all.used = append(all.used, part.used...)
		all.unfinished = append(all.unfinished, part.unfinished...)
		all.unused = append(all.unused, part.unused...)
		all.missing = append(all.missing, part.missing...)
	}
	all.state = rejoin(reduction, states, r.split.Before)
	return all
}
