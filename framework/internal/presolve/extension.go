package presolve

import (
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/average"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/reach"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// An Extension is the part of an Outline that only a problem with Pairs, Limits, a penalty or dropped rows has.
type Extension struct {
	// These are of the Problem.
	GivenRows      int            `json:"given_rows"`
	GivenResponses int            `json:"given_responses"`
	GivenPairs     int            `json:"given_pairs"`
	GivenLimits    []model.Limit  `json:"given_limits"`
	GivenDropped   *model.LeftOut `json:"given_dropped,omitempty"`

	Pairs         int           `json:"pairs"`
	ResponseStart []int         `json:"response_start"`
	Slabs         []storedSlab  `json:"slabs"`
	Region        []model.Limit `json:"region"`
	KeepsConstant bool          `json:"keeps_constant"`
	// Root is nil if the instance has neither pairs nor limits.
	Root *reach.Box `json:"root"`

	// These are for far rows. Required is as in pairing.General, and SetAside holds responses of the problem.
	Required   [][]int32 `json:"required,omitempty"`
	SetAside   []int32   `json:"set_aside,omitempty"`
	Incomplete bool      `json:"incomplete,omitempty"`

	// These are for rows that are mostly right.
	GivenMismatched float64           `json:"given_mismatched,omitempty"`
	GivenPenalty    *float64          `json:"given_penalty,omitempty"`
	MovePenalty     []float64         `json:"move_penalty,omitempty"`
	Average         *average.Estimate `json:"average,omitempty"`
}

// A storedSlab has the largest float64 for an open end, since JSON has no infinity.
type storedSlab struct {
	Normal []float64 `json:"normal"`
	Low    float64   `json:"low"`
	High   float64   `json:"high"`
}

// Extended reports whether the outline has an Extension.
func (r *Reduction) Extended() bool {
	return r.Problem.Pairs != 0 || len(r.Problem.Limits) > 0 || r.Problem.Penalised() || r.Problem.Dropped != nil
}

func (r *Reduction) extension() *Extension {
	p := r.Problem
	e := &Extension{
		GivenRows:      p.Rows(),
		GivenResponses: len(p.Responses[0].Values),
		GivenPairs:     p.Pairs,
		GivenLimits:    p.Limits,
		GivenDropped:   p.Dropped,
		Pairs:          r.Pairs,
		ResponseStart:  r.ResponseStart,
		Region:         r.Region,
		KeepsConstant:  r.keepsConstant,
		SetAside:       r.setAside(),
		Incomplete:     r.Incomplete,

		GivenMismatched: p.Mismatched,
		GivenPenalty:    p.MovePenalty,
		MovePenalty:     r.MovePenalty,
		Average:         r.Average,
	}
	for _, s := range r.Limits {
		e.Slabs = append(e.Slabs, storedSlab{s.Normal, max(s.Low, -math.MaxFloat64), min(s.High, math.MaxFloat64)})
	}
	if general, ok := r.Model.(pairing.General); ok {
		e.Root, e.Required = general.Box, general.Required
	}
	return e
}

// restore is the inverse of extension.
func (e *Extension) restore(r *Reduction) (err error) {
	r.Problem.Pairs = e.GivenPairs
	r.Problem.Limits = e.GivenLimits
	r.Problem.Dropped = e.GivenDropped
	r.Pairs = e.Pairs
	r.ResponseStart = e.ResponseStart
	r.Region = e.Region
	r.keepsConstant = e.KeepsConstant
	r.selection.withoutResponses = union(nil, e.SetAside)
	r.Incomplete = e.Incomplete
	r.Problem.Mismatched = e.GivenMismatched
	r.Problem.MovePenalty = e.GivenPenalty
	r.MovePenalty = e.MovePenalty
	r.Average = e.Average
	for _, s := range e.Slabs {
		r.Limits = append(r.Limits, contract.Slab{Normal: s.Normal, Low: reopen(s.Low), High: reopen(s.High)})
	}
	if r.Check() != nil || !r.penaltyFits() {
		return ErrSizes
	}
	if e.Root != nil {
		if len(e.Root.Lo) != r.Dim() || len(e.Root.Hi) != r.Dim() || !numeric.Finite(e.Root.Norm()) {
			return ErrSizes
		}
		r.Model = pairing.NewGeneral(r.Instance, e.Root, e.Required)
		if e.Required != nil && (!distinctBelow(r.Rows, slices.Concat(e.Required...)) || r.Model.First() == nil) {
			return ErrSizes
		}
	} else if r.Pairs > 0 || len(r.Limits) > 0 {
		return ErrSizes
	}
	r.intervals, err = findIntervals(r.Problem, slices.Concat(e.GivenLimits, e.Region))
	return err
}

// penaltyFits reports whether a restored penalty and average suit the rest.
func (r *Reduction) penaltyFits() bool {
	if !r.Problem.Penalised() {
		return r.MovePenalty == nil && r.Average == nil
	}
	if r.Pairs > 0 || r.Rows != r.Problem.Rows() && r.Problem.Dropped == nil {
		return false
	}
	a := r.Average
	return a == nil || len(a.Point) == r.Dim() && len(a.Right) == r.Rows && a.Variance >= 0
}

func reopen(end float64) float64 {
	if math.Abs(end) == math.MaxFloat64 {
		return math.Copysign(math.Inf(1), end)
	}
	return end
}
