package contract

import (
	"cmp"
	"context"
	"math"
	"sync"

	"github.com/ccvmin/ccvmin/framework/kernel"
)

// A Matcher finds the best pairing for given points by the quickest route: it
// sorts where that finds it, and asks the run's Assigner otherwise. It
// serves heuristics and branching rules.
//
// If the instance PairsByNeighbours, all methods but LeastCost take that route. Near a good fit it
// finds the best pairing too. Far from one, with several responses and rows left out, it finds a fair one.
type Matcher struct {
	instance *Instance
	// sorter gives nil if sorting cannot serve. It is built at first use, as that sorts the responses.
	sorter     func() Sorter
	neighbours func() *neighbours // likewise
	assigner   Assigner
	batch      Assignments
	pairing    []int32 // the last that was found
}

// NewMatcher returns a Matcher for the plugin that is being set up.
func (s *Setup) NewMatcher() *Matcher {
	in, isa := s.Instance, s.Kernel
	sorter := sync.OnceValue(func() Sorter {
		sorter, _ := in.NewSorter(isa) // the Assigner stands in
		return sorter
	})
	return &Matcher{
		instance: in, sorter: sorter, neighbours: sync.OnceValue(in.newNeighbours),
		assigner: s.Assigner, pairing: make([]int32, in.Rows),
	}
}

// Match returns the best pairing for w, valid until the next call, and its cost.
func (m *Matcher) Match(ctx context.Context, w []float64) (pairing []int32, cost float64, err error) {
	cost, err = m.Pair(ctx, w)
	return m.pairing, cost, cmp.Or(err, ctx.Err())
}

// Pair is Match, but the end of the context is an error only if it cut the Assigner short.
func (m *Matcher) Pair(ctx context.Context, w []float64) (cost float64, err error) {
	if m.matchNeighbours(w) {
		return m.instance.Cost(w, m.pairing), nil
	}
	_, cost, err = m.LeastCost(ctx, w)
	return cost, err
}

// Pairing returns the pairing behind the last call to Match, Pair, LeastCost or
// Descend. It is valid until the next call of any method.
func (m *Matcher) Pairing() []int32 { return m.pairing }

// LeastCost finds the best pairing for w. It returns a proven lower bound on the
// least cost, and that pairing's cost. The end of the context is an error only
// if it cut the Assigner short.
func (m *Matcher) LeastCost(ctx context.Context, w []float64) (lower, cost float64, err error) {
	if sorter := m.sorter(); sorter != nil {
		lower, cost = sorter.Match(w, m.pairing)
		return lower, cost, nil
	}
	m.batch.Resize(1, len(w))
	copy(m.batch.Points, w)
	m.batch.Pairings = m.pairing
	if err := m.assigner.Assign(ctx, &m.batch); err != nil {
		return 0, 0, err
	}
	return m.batch.Lower[0], m.instance.Cost(w, m.pairing), nil
}

// Costs fills in the least cost of each of the points, which are stored one
// after another. It uses the vector kernels, and so is as coarse as float32.
func (m *Matcher) Costs(ctx context.Context, points, costs []float64) error {
	dim := m.instance.Dim()
	if m.neighbours() != nil {
		var err error
		for i := 0; i < len(costs) && err == nil; i++ {
			_, costs[i], err = m.Match(ctx, points[i*dim:][:dim])
		}
		return err
	}
	for first := 0; first < len(costs) && ctx.Err() == nil; first += kernel.Lanes {
		m.batch.Resize(min(kernel.Lanes, len(costs)-first), dim)
		copy(m.batch.Points, points[first*dim:])
		if sorter := m.sorter(); sorter != nil {
			sorter.Bound(m.batch.Points, m.batch.Lower, m.batch.Cost)
		} else if err := m.assigner.Assign(ctx, &m.batch); err != nil {
			return err
		}
		copy(costs[first:], m.batch.Cost)
	}
	return ctx.Err()
}

// Project sets z to the point of the best pairing for each of the points, all
// stored one after another. If every row has a partner, it ignores limits and
// uses the vector kernels, which may swap rows whose predictions nearly tie.
func (m *Matcher) Project(ctx context.Context, points, z []float64) error {
	if shuffle, ok := m.sorter().(*kernel.Matcher); ok {
		shuffle.Project(points, z)
		return ctx.Err()
	}
	fit := m.instance.project
	if !m.instance.Has(Complete) {
		fit = m.instance.refit
	}
	dim := m.instance.Dim()
	for at := 0; at < len(points); at += dim {
		if _, _, err := m.Match(ctx, points[at:at+dim]); err != nil {
			return err
		}
		fit(m.pairing, z[at:at+dim])
	}
	return nil
}

// Descend runs alternating minimisation from w, in float64, until it stops
// improving or has taken the given number of steps. It moves w to the point
// that it reached, and returns that point's residual and the steps taken.
func (m *Matcher) Descend(ctx context.Context, w []float64, limit int) (residual float64, steps int, err error) {
	previous := math.Inf(1)
	steps, err = m.DescendUntil(ctx, w, limit, func(cost float64) bool {
		gains := cost < previous
		previous = cost
		return !gains
	})
	if err != nil {
		return 0, steps, err
	}
	return m.instance.Cost(w, m.pairing), steps, nil
}

// DescendUntil is Descend with the caller's own rule for stopping. A step finds
// the best pairing for w, and moves w to that pairing's point. Then done is
// told what the pairing cost before the move.
func (m *Matcher) DescendUntil(
	ctx context.Context, w []float64, limit int, done func(cost float64) bool,
) (steps int, err error) {
	for steps < limit {
		pairing, cost, err := m.Match(ctx, w)
		if err != nil {
			return steps, err
		}
		m.instance.Point(pairing, w)
		steps++
		if done(cost) {
			break
		}
	}
	return steps, nil
}
