// Package verdict decides what a search has proven: its status, its lower bound
// and whether it is certified. A live run, a checkpoint and a merge each state
// their [Evidence], and [Criterion.Judge] alone draws the conclusion. Nothing
// here has side effects.
package verdict

import (
	"math"

	"github.com/ccvmin/ccvmin/framework/model"
)

// A Stop is the reason why a search is not going on.
type Stop int

// The reasons to stop. Where the cases of a problem differ, the latest in this list holds for all.
const (
	Ended       Stop = iota // there was no more to do, or the node limit allowed no more
	Interrupted             // the context was cancelled, or the search has not ended yet
	OutOfTime               // the time limit was reached
	Incomplete              // a checkpoint or merge has boxes left, or lacks parts
	Failed                  // a plugin failed, so its exclusions may have been wrong
)

// Unresolved holds the least lower bounds of the boxes that were closed without
// being excluded, by the cause. Without such a box it is +Inf, or as large.
type Unresolved struct {
	DepthLimit float64 `json:"deep"`
	Precision  float64 `json:"tiny"`
}

// AllResolved returns the value for a search that has closed no such box.
func AllResolved() Unresolved { return Unresolved{DepthLimit: math.Inf(1), Precision: math.Inf(1)} }

// Plus returns the value for the boxes of both.
func (u Unresolved) Plus(other Unresolved) Unresolved {
	return Unresolved{min(u.DepthLimit, other.DepthLimit), min(u.Precision, other.Precision)}
}

// Evidence accounts for every box that was not excluded. All numbers are
// residuals, and a bound on no boxes is +Inf.
type Evidence struct {
	Stop Stop
	// Best is the residual of the best pairing, and PairedTSS that of its responses, in the units of the data.
	Best, PairedTSS float64
	// Open bounds the boxes that wait to be searched.
	Open       float64
	Unresolved Unresolved
	// Part says that this is a part of a split search.
	Part bool
	// Elsewhere bounds the boxes that other parts hold, missing ones included.
	Elsewhere float64
}

// A Verdict is what the evidence proves.
type Verdict struct {
	Status model.Status
	// LowerBound is at most every pairing's RSS.
	LowerBound float64
	Certified  bool
}

// Judge returns the verdict.
func (c Criterion) Judge(e Evidence) Verdict {
	if e.Stop == Failed {
		return Verdict{Status: model.StatusFailed}
	}
	v := Verdict{Status: c.status(e), LowerBound: c.Reduction.BoundRSS(c.Proven(e))}
	if len(c.Reduction.Region) > 0 { // of the fits outside it, all that is known is that no RSS is negative
		v.LowerBound = 0
		if v.Status == model.StatusOptimal && !c.certifies(e, 0) {
			v.Status = model.StatusOptimalInRegion
		}
	}
	v.Certified = v.Status == model.StatusOptimal && c.certifies(e, v.LowerBound)
	return v
}

// Proven bounds the residual of every pairing, in whichever part, but only within the Region.
func (c Criterion) Proven(e Evidence) float64 {
	if !c.canProve() {
		return 0
	}
	return max(0, min(c.provenHere(e), e.Elsewhere))
}

// provenHere leaves out the other parts. The cutoff stands for the excluded
// boxes, since each was excluded at a cutoff no lower than the present one.
func (c Criterion) provenHere(e Evidence) float64 {
	if c.Reduction.Incomplete {
		return 0
	}
	return max(0, min(c.Cutoff(e.Best), e.Open, e.Unresolved.DepthLimit, e.Unresolved.Precision))
}

func (c Criterion) canProve() bool { return c.HasBounds && !c.Reduction.Partial }

func (c Criterion) status(e Evidence) model.Status {
	cutoff := c.Cutoff(e.Best)
	boxesRemain := max(0, min(e.Open, e.Unresolved.DepthLimit)) < cutoff
	switch {
	case e.Stop == Incomplete:
		return model.StatusIncomplete
	case e.Stop == Ended && !c.HasBounds:
		return model.StatusHeuristic
	case boxesRemain || !c.canProve():
		return e.Shortfall(cutoff)
	case !c.certifies(e, c.Reduction.BoundRSS(c.provenHere(e))):
		return model.StatusPrecision
	case e.Part:
		return model.StatusPartFinished
	}
	return model.StatusOptimal
}

// Shortfall says why not every box was excluded at a cutoff. Rounding is the
// cause if nothing else is.
func (e Evidence) Shortfall(cutoff float64) model.Status {
	switch {
	case e.Stop == OutOfTime:
		return model.StatusTimeLimit
	case e.Stop == Interrupted:
		return model.StatusInterrupted
	case e.Open < cutoff:
		return model.StatusNodeLimit
	case e.Unresolved.DepthLimit < cutoff:
		return model.StatusDepthLimit
	}
	return model.StatusPrecision
}
