// Package penalty is the model for files that are mostly right: each moved row adds to the objective.
package penalty

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/chance"
	"github.com/ccvmin/ccvmin/framework/internal/models/penalty/average"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

type facet struct {
	presolve.Base
	average *average.Estimate // if the problem has Mismatched
}

// New returns the model's facet of a case.
func New(r *presolve.Reduction) presolve.Facet { return &facet{Base: presolve.Base{Reduction: r}} }

func (f *facet) Applies() bool { return f.Problem.Penalised() }

func (f *facet) Grants() contract.Property {
	if f.MovePenalty == nil { // it is zero, or is not estimated yet
		return presolve.Everything &^ presolve.PlainRSS
	}
	return contract.ModelPenalty.Grants() | presolve.AllPaired | presolve.MayCentre | presolve.MayRotate |
		presolve.KeepsMoments | presolve.Enveloped
}

func (f *facet) Validate() error {
	p := f.Problem
	switch share := p.Mismatched; {
	case share != model.AutoMismatched && !(share >= 0 && share < 1):
		return fmt.Errorf("the mismatched share must be above 0 and below 1, not %v", share)
	case p.MovePenalty != nil && !(*p.MovePenalty >= 0 && numeric.Finite(*p.MovePenalty)):
		return fmt.Errorf("the penalty for a moved row must be finite and not negative, not %v", *p.MovePenalty)
	case !f.Has(presolve.AllPaired):
		return errors.New("rows that are mostly right (--mismatched, --move-penalty) must all have a partner, " +
			"so --pairs does not go with them: --drop-missing leaves out the rows that have none")
	}
	return nil
}

// JudgeOrder warns if the given order is relied on, and says nothing.
func (f *facet) JudgeOrder() []model.Warning {
	if f.Problem.Mismatched == 0 || !chance.OrderLooksRandom(f.Instance) {
		return nil
	}
	return []model.Warning{{Code: model.WarnRandomOrder, Message: "the rows as given fit no better than " +
		"a random order might. If they are fully shuffled, solve without --mismatched"}}
}

// Estimate averages over the pairings if the problem asks for that, and sets the penalties.
func (f *facet) Estimate(clock *presolve.Clock) bool {
	p := f.Problem
	if p.Mismatched != 0 {
		query := average.Query{Instance: f.Instance, Share: max(p.Mismatched, 0), Freedom: f.Freedom()}
		f.average = query.Fit(clock.Spend)
		f.Partial = f.Partial || clock.Spent
	}
	if f.Scale == 0 { // all responses are equal, so no row counts as moved
		return true
	}
	// At this penalty no move can pay, so a higher one changes nothing but may overflow.
	prohibitive := 1 + f.AsGiven().Residual
	penalties := make([]float64, len(f.BlockStart)-1)
	for b := range penalties {
		penalties[b] = min(f.penaltyOf(b), prohibitive)
	}
	if slices.Max(penalties) > 0 {
		f.MovePenalty = penalties
	}
	return true
}

// penaltyOf returns a block's penalty. Unless it is given, it is what makes the best pairing the most probable.
func (f *facet) penaltyOf(block int) float64 {
	if given := f.Problem.MovePenalty; given != nil {
		return *given / f.Scale / f.Scale
	}
	size := float64(f.BlockStart[block+1] - f.BlockStart[block])
	share := f.average.Share
	logOdds := math.Log((1-share)*size) - math.Log(share)
	return 2 * f.average.Variance * max(logOdds, 0)
}

// Opening is the averaged fit or, without one, the best so far.
func (f *facet) Opening(best *pairing.Candidate) *pairing.Candidate {
	switch {
	case f.MovePenalty == nil:
		return nil
	case f.average != nil:
		return &pairing.Candidate{Point: f.average.Point, Source: "averaged"}
	}
	return &pairing.Candidate{Point: best.Point, Source: "start"}
}

// Effort counts on a path that passes about the root of its block's rows.
func (f *facet) Effort() int {
	const effortPerStep = 20
	if f.MovePenalty == nil || f.Responses > 1 {
		return 0
	}
	blockSize := float64(f.Rows) / float64(len(f.MovePenalty))
	return int(effortPerStep * float64(f.Rows) * math.Sqrt(blockSize))
}

func (*facet) AllowsRanges(float64) error {
	return errors.New("ranges are over all pairings that fit well, however many rows they move: " +
		"leave out --mismatched and --move-penalty")
}

type stored struct {
	GivenMismatched float64           `json:"given_mismatched,omitempty"`
	GivenPenalty    *float64          `json:"given_penalty,omitempty"`
	MovePenalty     []float64         `json:"move_penalty,omitempty"`
	Average         *average.Estimate `json:"average,omitempty"`
}

func (*facet) FirstFormat() int { return 3 }

func (f *facet) Store() json.RawMessage {
	return presolve.Encode(stored{f.Problem.Mismatched, f.Problem.MovePenalty, f.MovePenalty, f.average})
}

func (f *facet) Restore(parts json.RawMessage) error {
	var s stored
	if err := json.Unmarshal(parts, &s); err != nil {
		return err
	}
	f.Problem.Mismatched, f.Problem.MovePenalty = s.GivenMismatched, s.GivenPenalty
	f.MovePenalty, f.average = s.MovePenalty, s.Average
	fits := s.MovePenalty == nil && s.Average == nil
	if a := s.Average; f.Applies() {
		hasAllRows := f.Rows == f.Problem.Rows() || f.Problem.Dropped != nil
		fits = hasAllRows && (a == nil || len(a.Point) == f.Dim() && len(a.Right) == f.Rows && a.Variance >= 0)
	}
	if !fits {
		return presolve.ErrSizes
	}
	return nil
}
