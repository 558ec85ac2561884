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
	"github.com/ccvmin/ccvmin/framework/internal/sifting"
	"github.com/ccvmin/ccvmin/framework/internal/verdict"
	"github.com/ccvmin/ccvmin/framework/model"
)

// A Checkpoint is the search of one case of a problem, or a part of that. Once handed out, it never changes.
type Checkpoint struct {
	Problem *StoredProblem
	State   State
	// Open holds the boxes that are still to be searched, and Lists those of the sieve.
	Open  contract.Boxes
	Lists []contract.List
}

// lowest bounds the residuals in all that is open. It is +Inf if nothing is.
func (c *Checkpoint) lowest() float64 { return min(boxlist.Lowest(&c.Open), sifting.Lowest(c.Lists)) }

func (c *Checkpoint) countOpen() int { return c.Open.Len() + len(c.Lists) }

// Exclude removes what holds no residual below the cutoff, from a checkpoint that is not handed out yet.
func (c *Checkpoint) Exclude(cutoff float64) {
	boxlist.Exclude(&c.Open, cutoff)
	if sifting.Lowest(c.Lists) >= cutoff {
		c.Lists = nil
	}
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

// Finished reports whether no box or list is left to search. A void search never is.
func (c *Checkpoint) Finished() bool { return c.countOpen() == 0 && c.State.Void == "" }

// Proven bounds the residual of every pairing.
func (c *Checkpoint) Proven() float64 { return c.Criterion().Proven(c.evidence()) }

func (c *Checkpoint) evidence() verdict.Evidence {
	s := &c.State
	stop := verdict.Ended
	switch {
	case s.Void != "":
		stop = verdict.Failed
	case c.countOpen() > 0:
		stop = verdict.Incomplete
	}
	return verdict.Evidence{
		Stop:       stop,
		Best:       s.Best.Residual,
		PairedTSS:  c.Problem.Reduction.PairedTSS(s.Best.Pairing),
		Open:       c.lowest(),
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
	case len(c.Lists) > 0 && config.Sieve.Use != c.State.Config.Sieve.Use:
		return refusal("the sieve %q has begun this search, so sieve.use cannot change", c.State.Config.Sieve.Use)
	}
	return nil
}

func refusal(format string, args ...any) error {
	return &contract.InputError{Err: fmt.Errorf(format, args...)}
}

// ClampForJSON brings a number that cannot be negative into JSON's range.
func ClampForJSON(x float64) float64 { return min(max(x, 0), math.MaxFloat64) }
