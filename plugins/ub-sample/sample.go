// Package sample finds fits where rows have no partner. Alternating steps soon
// stall there, since leaving rows out makes many poor fits look good nearby. So
// it scores many starts, which is cheap in vector lanes, and takes such steps
// only from the best.
package sample

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/kernel"
)

// Plugin is ub-sample.
var Plugin = contract.Plugin{
	Name: "sample",
	Doc:  "descends from the best of many fits to a few random pairs, or to the responses' spread; survives outliers",
	Options: []contract.Option{
		{Name: "starts", Default: contract.Int(0), Max: 1 << 20,
			Doc: "starts in a round; 0 chooses by the problem's size"},
	},
	Schedule: contract.Schedule{Rounds: 1, Share: 0.03},
	Models:   []contract.Model{contract.ModelPairs, contract.ModelLimits},
	New:      contract.NewHeuristic(build),
}

const (
	// kept is the number of points that go on to the next generation, and followed those that end in a descent.
	kept, followed = 8, 2
	// A generation is spread about its parents by these multiples of the roots of their costs.
	firstSpread, lastSpread = 2.0, 0.5
	mostSteps               = 30
)

type sampler struct {
	instance *contract.Instance
	matcher  *contract.Matcher
	starter  *starter

	starts, generations int
	// The work of drawing and scoring a point, and of a step of a descent, in sorts.
	scoreWork, stepWork int

	points, costs []float64
	best          []scored // the cheapest first
}

type scored struct {
	point []float64
	cost  float64
}

func build(s *contract.Setup) (contract.Heuristic, error) {
	in := s.Instance
	h := &sampler{instance: in, matcher: s.NewMatcher(), starter: newStarter(in)}
	h.starts, h.scoreWork, h.stepWork = 2*kept, 1, 1
	if in.Responses == 1 { // in vector lanes, a score costs far less than a step
		h.starts = kernel.Lanes * passesFor(in)
		h.generations = 4
		h.scoreWork, h.stepWork = 4, 2*kernel.Lanes
	}
	h.starts = cmp.Or(int(s.Options["starts"].Int()), h.starts)
	return h, nil
}

// passesFor returns the passes of the lanes that a round's starts take. More
// coordinates need more starts, and more rows make each dearer.
func passesFor(in *contract.Instance) int {
	const mostDoublings, usualRows = 6, 100
	atUsualRows := 1 << min(in.Rank+1, mostDoublings)
	return min(max(atUsualRows*usualRows/in.Rows, 1), 1<<mostDoublings)
}

func (h *sampler) Propose(ctx context.Context, request *contract.Request, out *contract.Proposals) error {
	rng := rand.New(rand.NewPCG(request.Seed, 0))
	h.best = h.best[:0]
	h.points = append(h.points[:0], request.Starts...)
	if len(h.points) == 0 {
		for i := 0; i < h.starts && ctx.Err() == nil; i++ {
			h.points = h.starter.appendStart(h.points, rng)
		}
	}
	if err := h.score(ctx, out); err != nil {
		return err
	}
	for g := range h.generations {
		h.breed(firstSpread*math.Pow(lastSpread/firstSpread, float64(g)/float64(h.generations-1)), rng)
		if err := h.score(ctx, out); err != nil {
			return err
		}
	}
	for _, start := range h.best[:min(followed, len(h.best))] {
		_, steps, err := h.matcher.Descend(ctx, start.point, mostSteps)
		out.Work += int64(steps * h.stepWork)
		out.Points = append(out.Points, start.point...)
		if err != nil {
			return err
		}
	}
	return nil
}

// score lets the present points compete for a place among the best.
func (h *sampler) score(ctx context.Context, out *contract.Proposals) error {
	dim := h.instance.Dim()
	count := len(h.points) / dim
	h.costs = slices.Grow(h.costs[:0], count)[:count]
	if err := h.matcher.Costs(ctx, h.points, h.costs); err != nil {
		return err
	}
	out.Work += int64(count * h.scoreWork)
	for i, cost := range h.costs {
		point := h.points[i*dim:][:dim]
		// This is about what moving the point inside the limits would add.
		excess := max(0, h.instance.Excess(point))
		cost += excess * excess
		place, _ := slices.BinarySearchFunc(h.best, cost, func(s scored, cost float64) int {
			return cmp.Compare(s.cost, cost)
		})
		if place < kept {
			h.best = slices.Insert(h.best, place, scored{slices.Clone(point), cost})
			h.best = h.best[:min(kept, len(h.best))]
		}
	}
	return nil
}

// breed replaces the points by a quarter as many as there were starts, scattered about the best.
func (h *sampler) breed(spread float64, rng *rand.Rand) {
	h.points = h.points[:0]
	for i := range max(kernel.Lanes, h.starts/4) {
		parent := h.best[i%len(h.best)]
		deviation := spread * math.Sqrt(parent.cost/float64(len(parent.point)))
		for _, x := range parent.point {
			h.points = append(h.points, x+deviation*rng.NormFloat64())
		}
	}
}
