package search

import (
	"context"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
)

// repair gives a search with a penalty its first good pairing. It descends from
// the averaged fit or, without one, from the fit as given.
func (s *state) repair(ctx context.Context) error {
	point, source := s.found.Best.Point, "start"
	if average := s.params.reduction.Average; average != nil {
		point, source = average.Point, "averaged"
	}
	return s.descend(ctx, point, source)
}

// descend alternates between the best pairing and its fit, for as long as that gains and is affordable.
func (s *state) descend(ctx context.Context, point []float64, source string) error {
	const affordableEffort, mostSteps, roughSteps = 100_000_000, 30, 5
	p := s.params
	batch := &contract.Assignments{}
	batch.Resize(1, p.dim())
	batch.Pairings = make([]int32, p.reduction.Rows)
	steps := min(max(affordableEffort/p.effort, 1), mostSteps)
	if p.effort > affordableEffort && p.reduction.Responses == 1 && p.reduction.MovePenalty != nil {
		// Any pairing settles this target, so the assigner may give its first. Among so many rows that is a good one.
		batch.Target = []float64{math.MaxFloat32}
		steps = roughSteps
	}
	previous := math.Inf(1)
	for range steps {
		copy(batch.Points, point)
		if err := s.idleWorker().assigner.Assign(ctx, batch); err != nil {
			return err
		}
		next := p.reduction.Evaluate(slices.Clone(batch.Pairings), source)
		if next.Residual >= previous {
			break
		}
		s.improve(next)
		point, previous = next.Point, next.Residual
	}
	return nil
}
