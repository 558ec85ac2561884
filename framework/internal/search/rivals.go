package search

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/verdict"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// rivalSteps is the length of a walk from one start.
const rivalSteps = 30

// scatterPerStart is the points that stand in for one walk where rows are left out.
const scatterPerStart = 4

// SeekRivals looks for good fits far from the best, after Run: from its mirror
// image, which catches exact symmetries, and by long steps from random starts.
func (r *Relay) SeekRivals(ctx context.Context) {
	e := r.leader()
	s, unlock := e.lock()
	defer unlock()
	if s.err != nil || e.params.keepsProposal() || e.params.needsNoSearch() {
		return
	}
	if e.params.reduction.MovePenalty != nil { // far from the best fit, nearly every row pays it
		return
	}
	// A stopped run still gets its rivals where they call no plugin, and take little time.
	const mostValues = 1_000_000
	in := e.params.reduction
	if in.Responses == 1 && in.Pairs == 0 && len(in.U)+in.Rank*in.Rank*len(in.Limits) <= mostValues {
		ctx = context.WithoutCancel(ctx)
	}
	s.failIf(unlessStopped(ctx, s.seekRivals(ctx)))
}

func (s *state) seekRivals(ctx context.Context) error {
	const mostPolishing = 10 // steps of alternating minimisation
	matcher := s.idleWorker().matcher
	randomStarts := s.rivalStarts()
	rough, err := s.roughRivals(ctx, matcher, randomStarts)
	if err != nil {
		return err
	}
	for _, fit := range rough {
		residual, _, err := matcher.Descend(ctx, fit.Point, min(1+randomStarts, mostPolishing))
		if err != nil {
			return err
		}
		paired := s.params.reduction.Evaluate(slices.Clone(matcher.Pairing()), "rivals")
		if paired.IsForeign() {
			continue
		}
		if residual < s.found.Best.Residual {
			s.admit(paired)
		}
		s.found.Pool = s.found.Pool.With(pairing.Candidate{Point: fit.Point, Residual: residual})
	}
	return nil
}

func (s *state) roughRivals(ctx context.Context, matcher *contract.Matcher, randomStarts int) (verdict.Pool, error) {
	best, seed := s.found.Best.Point, uint64(s.params.config.Search.Seed)
	if in := s.params.reduction.Instance; in.Pairs > 0 {
		return scatter(ctx, in, matcher, best, randomStarts*scatterPerStart, seed)
	}
	return walkAway(ctx, matcher, best, randomStarts, seed)
}

// rivalStarts allows a millisecond or two, and a share of the work that the tree took.
func (s *state) rivalStarts() int {
	const (
		freeEffort        = 25_600
		freePerCoordinate = 32
		shareOfTree       = 0.01
		most              = 4096
	)
	free := min(freeEffort/s.params.effort, freePerCoordinate*s.params.dim())
	earned := int(shareOfTree*s.nodeWork()*float64(s.nodes)) / rivalSteps
	return min(free+earned, most)
}

// walkAway returns the best points that walks meet among those clearly different from best.
func walkAway(
	ctx context.Context, matcher *contract.Matcher, best []float64, randomStarts int, seed uint64,
) (verdict.Pool, error) {
	dim := len(best)
	rng := rand.New(rand.NewPCG(seed, 2))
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
	for step := range steps {
		if err := matcher.Project(ctx, points, paired); err != nil {
			return nil, err
		}
		for walk := range longest {
			point, next := points[walk*dim:][:dim], paired[walk*dim:][:dim]
			if square := numeric.Dot(next, next); square > longest[walk] && verdict.Distinct(next, best) {
				longest[walk] = square
				copy(found[walk*dim:], next)
			}
			// Walks differ in stride, since small data want shorter steps than Gaussian designs.
			firstStride := 1 + float64(walk%4*dim)/2
			stepTowards(point, next, math.Pow(firstStride, 1-float64(step)/rivalSteps))
		}
	}
	var rough verdict.Pool
	for walk, square := range longest {
		rough = rough.With(pairing.Candidate{Point: found[walk*dim:][:dim], Residual: 1 - square})
	}
	return rough, nil
}

// stepTowards moves a point over the sphere, by stride times the part of next that is orthogonal to it.
func stepTowards(point, next []float64, stride float64) {
	const leastNorm = 1e-300
	floats.Scale(1/(floats.Norm(point, 2)+leastNorm), point)
	floats.Scale(1-stride*numeric.Dot(point, next), point)
	numeric.AddScaled(point, stride, next)
}
