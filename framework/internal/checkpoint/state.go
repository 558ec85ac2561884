package checkpoint

import (
	"errors"
	"math"
	"slices"
	"time"

	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/internal/verdict"
	"github.com/ccvmin/ccvmin/framework/model"
)

// A State is all that a checkpoint knows beside its problem and open boxes.
type State struct {
	Config model.Config `json:"config"`
	// Verify says that the plugins are cross-checked, and Known is a solution to guard.
	Verify bool               `json:"verify"`
	Known  *pairing.Candidate `json:"known"`
	verdict.Findings
	verdict.Unresolved
	// Void, unless empty, is the wrong answer that voids every exclusion.
	Void    string          `json:"void,omitempty"`
	History verdict.History `json:"history"`
	Pace    Pace            `json:"pace"`
	Lineage Lineage         `json:"lineage"`
}

// A Pace is what a schedule carries over to the next run. No proof rests on it.
type Pace struct {
	// Made numbers the tasks, and so gives them their seeds.
	Made   uint64 `json:"tasks_made"`
	Merged int    `json:"tasks_merged"`
	// TreeTime is what the tree's tasks took, over all threads.
	TreeTime  time.Duration `json:"tree_nanoseconds"`
	NodesLeft float64       `json:"nodes_left"`
	// Sampled counts the nodes that went into forecasts.
	Sampled int64          `json:"nodes_sampled"`
	Rounds  []RoundsPlayed `json:"rounds"`

	// BySieve says that the proof began with the sieve. SiftWork is what its lists
	// took, and NodeWork what each of the NodesLeft will take if some are lists, in sorts.
	BySieve  bool    `json:"by_sieve,omitempty"`
	SiftWork float64 `json:"sift_work,omitempty"`
	NodeWork float64 `json:"node_work,omitempty"`
}

// RoundsPlayed is how far a heuristic has come.
type RoundsPlayed struct {
	Heuristic string `json:"heuristic"` // its full name
	Count     int64  `json:"count"`
	Work      int64  `json:"work"` // in sorts
	Exhausted bool   `json:"exhausted"`
}

func (s *State) whyVoid() string {
	return "the stored search proves nothing and must be started anew, " +
		"since a plugin was caught in a wrong answer: " + s.Void
}

// check returns an error if a state that was read does not suit its problem.
func (s *State) check(reduction *presolve.Reduction) error {
	misfits := func(fit *pairing.Candidate) bool { return fit == nil || len(fit.Point) != reduction.Dim() }
	if misfits(s.Best) || slices.ContainsFunc(s.Pool, misfits) {
		return errors.New("a fit is missing, or is for other data")
	}
	if s.Proposal != nil && misfits(s.Proposal) {
		return errors.New("its proposal is for other data")
	}
	if err := checkPairing(reduction, s.Best); err != nil {
		return err
	}
	if s.Known != nil {
		if err := checkPairing(reduction, s.Known); err != nil {
			return err
		}
	}
	if err := s.Lineage.check(); err != nil {
		return err
	}
	if len(s.History.Trace) == 0 {
		return errEmptyTrace
	}
	negative := func(played RoundsPlayed) bool { return played.Count < 0 }
	leastCount := min(s.History.Nodes, s.History.Sifted, int64(s.Pace.Merged))
	if leastCount < 0 || slices.ContainsFunc(s.Pace.Rounds, negative) {
		return errors.New("a count is negative")
	}
	return nil
}

var errEmptyTrace = errors.New("its trace is empty")

// checkPairing leaves the stored residual in use, since the boxes were excluded
// by it. Another processor may compute one that differs in the last digits.
func checkPairing(reduction *presolve.Reduction, stored *pairing.Candidate) error {
	const mostDifference = 1e-9 // between the roots
	if err := reduction.CheckPairing(stored.Pairing); err != nil {
		return err
	}
	fresh := reduction.Evaluate(stored.Pairing, "")
	difference := math.Sqrt(fresh.Residual) - math.Sqrt(max(stored.Residual, 0))
	if len(stored.Point) != reduction.Dim() || math.Abs(difference) > mostDifference {
		return errors.New("a pairing does not have the RSS that is stored with it")
	}
	return nil
}
