package presolve

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/internal/average"
	"github.com/ccvmin/ccvmin/framework/internal/chance"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// This file serves the problems whose rows are mostly right.

func checkPenalty(p *model.Problem) error {
	switch share := p.Mismatched; {
	case share != model.AutoMismatched && !(share >= 0 && share < 1):
		return fmt.Errorf("the mismatched share must be above 0 and below 1, not %v", share)
	case p.MovePenalty != nil && !(*p.MovePenalty >= 0 && numeric.Finite(*p.MovePenalty)):
		return fmt.Errorf("the penalty for a moved row must be finite and not negative, not %v", *p.MovePenalty)
	case p.Penalised() && p.Pairs != 0:
		return errors.New("rows that are mostly right (--mismatched, --move-penalty) must all have a partner, " +
			"so --pairs does not go with them: --drop-missing leaves out the rows that have none")
	}
	return nil
}

// judgeOrder warns if the given order says much and is ignored, or is relied on and says nothing.
func (r *Reduction) judgeOrder() {
	warn := func(code, message string) {
		r.Warnings = append(r.Warnings, model.Warning{Code: code, Message: message})
	}
	switch {
	case r.Trivial() || r.Partial || r.Problem.Pairs != 0 || len(r.BlockStart)-1 == r.Rows:
	case !r.Problem.Penalised() && chance.OrderIsInformative(r.Instance):
		warn(model.WarnMostlyPaired, "the rows as given fit far better than a random order would. "+
			"If most are right, re-pairing them all does harm: solve with --mismatched auto")
	case r.Problem.Mismatched != 0 && chance.OrderLooksRandom(r.Instance):
		warn(model.WarnRandomOrder, "the rows as given fit no better than a random order might. "+
			"If they are fully shuffled, solve without --mismatched")
	}
}

// penalise averages over the pairings if the problem asks for that, and sets the penalties.
func (r *Reduction) penalise(clock *clock) {
	p := r.Problem
	if !p.Penalised() {
		return
	}
	if p.Mismatched != 0 {
		query := average.Query{Instance: r.Instance, Share: max(p.Mismatched, 0), Freedom: r.Freedom()}
		r.Average = query.Fit(clock.spend)
		r.Partial = r.Partial || clock.spent
	}
	if r.scale == 0 { // all responses are equal, so no row counts as moved
		return
	}
	// At this penalty no move can pay, so a higher one changes nothing but may overflow.
	prohibitive := 1 + r.AsGiven().Residual
	penalties := make([]float64, len(r.BlockStart)-1)
	for b := range penalties {
		penalties[b] = min(r.penaltyOf(b), prohibitive)
	}
	if slices.Max(penalties) > 0 {
		r.MovePenalty = penalties
	}
}

// penaltyOf returns a block's penalty. Unless it is given, it is what makes the best pairing the most probable.
func (r *Reduction) penaltyOf(block int) float64 {
	if given := r.Problem.MovePenalty; given != nil {
		return *given / r.scale / r.scale
	}
	size := float64(r.BlockStart[block+1] - r.BlockStart[block])
	share := r.Average.Share
	logOdds := math.Log((1-share)*size) - math.Log(share)
	return 2 * r.Average.Variance * max(logOdds, 0)
}

// AsGiven returns the pairing that moves no row.
func (r *Reduction) AsGiven() *pairing.Candidate { return r.Evaluate(r.Model.First(), "start") }

// Averaged returns Average in the problem's rows and units, or nil without one.
func (r *Reduction) Averaged() *model.Averaged {
	a := r.Average
	if a == nil {
		return nil
	}
	right := slices.Repeat([]float64{math.NaN()}, r.Problem.Rows())
	for i, row := range r.designRows {
		right[row] = a.Right[i]
	}
	noise := r.scale * math.Sqrt(a.Variance)
	return &model.Averaged{Fits: r.Fits(a.Point), NoiseSD: noise, Mismatched: a.Share, Right: right}
}

// CommonPenalty returns what a moved row adds to the objective, or nil if that differs between blocks.
func (r *Reduction) CommonPenalty() *float64 {
	if given := r.Problem.MovePenalty; given != nil {
		return new(*given)
	}
	var distinct []float64
	for b, penalty := range r.MovePenalty {
		if canMove := r.BlockStart[b+1]-r.BlockStart[b] > 1; canMove {
			distinct = append(distinct, penalty)
		}
	}
	switch distinct = slices.Compact(distinct); len(distinct) {
	case 0:
		return new(0.0)
	case 1:
		return new(r.RSS(distinct[0]))
	}
	return nil
}

// Moved counts the rows to which a pairing gives a response that differs from their own.
func (r *Reduction) Moved(rows []int32) (moved int) {
	for i, j := range rows {
		if r.Moves(i, int(j)) {
			moved++
		}
	}
	return moved
}

// withoutIdleMoves returns a pairing in which each row that got the equal of its own response has its own.
func (r *Reduction) withoutIdleMoves(rows []int32) []int32 {
	rows = slices.Clone(rows)
	holder := make([]int32, len(rows))
	for i, j := range rows {
		holder[j] = int32(i)
	}
	for i, j := range rows {
		if !r.Moves(i, int(j)) {
			other := holder[i]
			rows[other], holder[j] = j, other
			rows[i], holder[i] = int32(i), int32(i)
		}
	}
	return rows
}
