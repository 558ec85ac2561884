// Package checkpoint holds a search at one moment: its file, its parts, and
// how parts are merged. It runs no plugin.
package checkpoint

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/framework/internal/verdict"
	"github.com/ccvmin/ccvmin/framework/model"
)

// A Checkpoint is the search of one case of a problem, or a part of that. Once handed out, it never changes.
type Checkpoint struct {
	Problem *StoredProblem
	State   State
	// Open holds the boxes that are still to be searched.
	Open contract.Boxes
}

// Criterion returns what counts as optimal in this search.
func (c *Checkpoint) Criterion() verdict.Criterion {
	return verdict.NewCriterion(c.Problem.Reduction, c.State.Config)
}

func (c *Checkpoint) cutoff() float64 { return c.Criterion().Cutoff(c.State.Best.Residual) }

// Config returns the configuration, without its time and node limits.
func (c *Checkpoint) Config() model.Config {
	config := c.State.Config
	config.Search.TimeLimit = 0
	config.Search.NodeLimit = 0
	config.Bounds = slices.Clone(config.Bounds)
	config.Heuristics = slices.Clone(config.Heuristics)
	return config
}

// Finished reports whether no box is left to search. A void search never is.
func (c *Checkpoint) Finished() bool { return c.Open.Len() == 0 && c.State.Void == "" }

// Proven bounds the residual of every pairing.
func (c *Checkpoint) Proven() float64 { return c.Criterion().Proven(c.evidence()) }

func (c *Checkpoint) evidence() verdict.Evidence {
	s := &c.State
	stop := verdict.Ended
	switch {
	case s.Void != "":
		stop = verdict.Failed
	case c.Open.Len() > 0:
		stop = verdict.Incomplete
	}
	return verdict.Evidence{
		Stop:       stop,
		Best:       s.Best.Residual,
		PairedTSS:  c.Problem.Reduction.PairedTSS(s.Best.Pairing),
		Open:       boxlist.Lowest(&c.Open),
		Unresolved: s.Unresolved,
		Part:       len(s.Lineage) > 0,
		Elsewhere:  s.Lineage.Floor(),
	}
}

func (c *Checkpoint) report(evidence verdict.Evidence) verdict.Report {
	return verdict.Report{
		Criterion: c.Criterion(),
		Config:    c.State.Config,
		Findings:  c.State.Findings,
		Evidence:  evidence,
		History:   c.State.History,
		NodesLeft: c.State.Pace.NodesLeft,
	}
}

// Allows returns an *InputError unless the search can go on under a
// configuration without voiding its proof.
func (c *Checkpoint) Allows(config model.Config) error {
	stored := c.Criterion()
	wanted := verdict.NewCriterion(stored.Reduction, config)
	switch {
	case c.State.Void != "":
		return &contract.InputError{Err: errors.New(c.State.whyVoid())}
	case wanted.Gap != stored.Gap:
		cause := fmt.Errorf("the checkpoint's boxes were excluded at a gap of %v, so it cannot become %v",
			stored.Gap, wanted.Gap)
		return &contract.InputError{Err: &contract.KeyError{Table: "search", Key: "gap", Err: cause}}
	case wanted.HasBounds != stored.HasBounds:
		return refusal("a search with a bound cannot go on without one, nor the reverse")
	}
	return nil
}

func refusal(format string, args ...any) error {
	return &contract.InputError{Err: fmt.Errorf(format, args...)}
}

// ClampForJSON brings a number that cannot be negative into JSON's range.
func ClampForJSON(x float64) float64 { return min(max(x, 0), math.MaxFloat64) }
