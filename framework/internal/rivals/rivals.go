// Package rivals looks, after the search, for good fits far from the best. It starts from
// the best fit's mirror image, which catches exact symmetries, and from random points.
package rivals

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/fit"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/internal/search"
	"github.com/ccvmin/ccvmin/framework/internal/search/roster"
	"github.com/ccvmin/ccvmin/framework/internal/verdict"
)

// rivalSteps is the length of a walk from one start.
const rivalSteps = 30

// scatterPerStart is the points that stand in for one walk where rows are left out.
const scatterPerStart = 4

// Seek offers the search the rivals that it finds, unless the given order is part of the costs.
// Far from the best fit, nearly every row would then be out of place.
func Seek(ctx context.Context, relay *search.Relay, cases []*presolve.Reduction) {
	if cases[0].Has(presolve.Unordered) {
		relay.Lend(ctx, roster.Rivals, func(loan search.Loan) error { return seek(ctx, loan) })
	}
}

func seek(ctx context.Context, loan search.Loan) (err error) {
	const mostPolishing = 10 // steps of alternating minimisation
	r, randomStarts := loan.Reduction, affordableStarts(loan)
	if isQuick(r) { // so even a stopped run gets its rivals
		ctx = context.WithoutCancel(ctx)
	}
	var rough verdict.Pool
	if r.Has(contract.ScaleFree) {
		rough, err = walkAway(ctx, loan, randomStarts)
	} else {
		rough, err = scatter(ctx, loan, randomStarts*scatterPerStart)
	}
	for i := 0; i < len(rough) && err == nil; i++ {
		if _, _, err = loan.Matcher.Descend(ctx, rough[i].Point, min(1+randomStarts, mostPolishing)); err == nil {
			loan.Offer(r.Evaluate(slices.Clone(loan.Matcher.Pairing()), "rivals"))
		}
	}
	return err
}

// isQuick reports whether the hunt calls no plugin, and takes little time.
func isQuick(r *presolve.Reduction) bool {
	const mostWork = 1_000_000
	work := len(r.U)
	if !r.Has(contract.Projected) { // each fit solves equations
		work += r.Rank * r.Rank * r.Rank
	}
	return r.Responses == 1 && r.Has(contract.Complete|contract.Sortable) && work <= mostWork
}

// affordableStarts allows a millisecond or two, and a share of the work that the tree took.
func affordableStarts(loan search.Loan) int {
	const (
		freeEffort        = 25_600
		freePerCoordinate = 32
		shareOfTree       = 0.01
		most              = 4096
	)
	free := min(freeEffort/loan.Reduction.Effort(), freePerCoordinate*loan.Reduction.Dim())
	earned := int(shareOfTree*loan.TreeWork) / rivalSteps
	return min(free+earned, most)
}

// walkAway returns the best points that walks meet among those clearly different from the best fit.
func walkAway(ctx context.Context, loan search.Loan, randomStarts int) (verdict.Pool, error) {
	r, matcher, best := loan.Reduction, loan.Matcher, loan.Best
	dim := len(best)
	rng := rand.New(rand.NewPCG(loan.Seed, 2))
	points := floats.ScaleTo(make([]float64, dim), -1, best)
	for range randomStarts * dim {
		points = append(points, rng.NormFloat64())
	}
	steps := rivalSteps
	if randomStarts == 0 { // even one sort is costly
		steps = 1
	}
	paired := make([]float64, len(points))     // the points of their best pairings
	found := slices.Clone(points)              // the best of each walk
	longest := make([]float64, randomStarts+1) // their squared norms
	for point := range slices.Chunk(points, dim) {
		floats.Scale(1/(floats.Norm(point, 2)+1e-300), point)
	}
	velocity := make([]float64, dim)
	for step := range steps {
		if err := matcher.Project(ctx, points, paired); err != nil {
			return nil, err
		}
		for walk := range longest {
			point, next := points[walk*dim:][:dim], paired[walk*dim:][:dim]
			// Walks differ in stride, since small data want shorter steps than Gaussian designs.
			firstStride := 1 + float64(walk%4*dim)/2
			square := fit.Stride(point, velocity, next, math.Pow(firstStride, 1-float64(step)/rivalSteps), 0)
			if square > longest[walk] && pairing.Apart(next, best, r.NoiseReach(1-square)) {
				longest[walk] = square
				copy(found[walk*dim:], next)
			}
		}
	}
	var rough verdict.Pool
	for walk, square := range longest {
		rough = rough.With(r, pairing.Candidate{Point: found[walk*dim:][:dim], Residual: 1 - square})
	}
	return rough, nil
}
