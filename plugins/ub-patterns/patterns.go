// Package patterns registers points on a line, in a plane or in space, however many rows have no partner.
//
// Among d+2 points in d dimensions there is one affine dependence, and an affine map keeps it.
// So it gives each few neighbouring points such a code, and looks the design's codes up among
// those of the responses. Each hit is a map. The best maps are grown outwards, and refitted as they go.
package patterns

import (
	"context"
	"math/rand/v2"

	"github.com/ccvmin/ccvmin/framework/contract"
)

// Plugin is ub-patterns.
var Plugin = contract.Plugin{
	Name: "patterns",
	Doc:  "grows a fit from a few neighbours that look alike on both sides; for clocks, spectra and point clouds",
	Options: []contract.Option{
		{Name: "neighbours", Default: contract.Int(5), Min: 4, Max: 10,
			Doc: "a pattern is a point, and some of so many neighbours"},
		{Name: "hits", Default: contract.Int(30_000), Min: 1, Max: 1e7, Doc: "most hits that a round tries"},
	},
	Schedule: contract.Schedule{Rounds: 1},
	Models:   []contract.Model{contract.ModelPairs, contract.ModelLimits},
	Idle: func(in *contract.Instance, _ contract.Options) map[string]string {
		_, why := newSides(in)
		if why == "" {
			return map[string]string{"every": "it chooses its own starts"}
		}
		return map[string]string{contract.EveryKey: why}
	},
	New: contract.NewHeuristic(func(s *contract.Setup) (contract.Heuristic, error) {
		return &search{setup: *s}, nil
	}),
}

type search struct {
	setup contract.Setup

	// The rest is built in the first round, as most problems need none.
	sides             *sides
	design, responses *catalogue
	order             []int // in which the design's patterns are looked up
}

const (
	// A pattern is compared with so many more codes each time that its turn comes, up to mostTurns times.
	hitsPerTurn, mostTurns = 2, 8
	// The best of so many hits are grown together.
	batchHits = 3000
	// conclusive is a significance that no chance fit comes near.
	conclusive = 60
)

func (s *search) Propose(ctx context.Context, request *contract.Request, out *contract.Proposals) error {
	if len(request.Starts) > 0 {
		return nil
	}
	if s.sides == nil && !s.prepare() {
		out.Exhausted = true
		return nil
	}
	hits, all := s.setup.Options["hits"].Int(), int64(len(s.order))*hitsPerTurn*mostTurns
	first := min(request.Round, all/hits+1) * hits
	end := min(first+hits, all)
	out.Exhausted = end == all

	g := newGrower(s.sides)
	var best *seed
	for ; first < end && ctx.Err() == nil && !out.Conclusive; first += batchHits {
		seeds := s.lookUp(g, first, min(first+batchHits, end))
		if found := g.race(ctx, seeds); found != nil && (best == nil || found.significance > best.significance) {
			best, out.Conclusive = found, found.significance >= conclusive
		}
	}
	if best != nil {
		out.Points = append(out.Points, g.point(best)...)
	}
	out.Work = g.work()
	out.Exhausted = out.Exhausted || out.Conclusive
	return ctx.Err()
}

// prepare reports whether the method applies.
func (s *search) prepare() bool {
	sides, why := newSides(s.setup.Instance)
	if why != "" {
		return false
	}
	neighbours := int(s.setup.Options["neighbours"].Int())
	s.sides = sides
	s.design, s.responses = newCatalogue(sides.design, neighbours), newCatalogue(sides.responses, neighbours)
	s.responses.index()
	// The order is the same in every thread and round, so that no two rounds try the same hit.
	s.order = rand.New(rand.NewPCG(1, 1)).Perm(s.design.size())
	return true
}

// lookUp turns some hits into seeds. Hits are numbered by turn, then by pattern, and then by rank.
func (s *search) lookUp(g *grower, first, end int64) (seeds []*seed) {
	var found []int32
	for hit := first; hit < end; hit++ {
		visit := int(hit / hitsPerTurn)
		pattern, rank := s.order[visit%len(s.order)], visit/len(s.order)*hitsPerTurn+int(hit%hitsPerTurn)
		if hit == first || hit%hitsPerTurn == 0 {
			found = s.responses.alike(s.design.code(pattern), (rank/hitsPerTurn+1)*hitsPerTurn, found)
		}
		if rank >= len(found) {
			continue
		}
		if sown := g.sow(s.design.members(pattern), s.responses.members(int(found[rank]))); sown != nil {
			seeds = append(seeds, sown)
		}
	}
	return seeds
}
