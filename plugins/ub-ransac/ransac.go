// Package ransac is algorithm B of Tsakiris and Peng's "Homomorphic sensing".
// It fixes n responses. For each ordered choice of n design rows it solves for
// the coefficients that fit those exactly, and scores them by sorting.
package ransac

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/fit"
	"github.com/ccvmin/ccvmin/framework/kernel"
)

// Plugin is ub-ransac.
var Plugin = contract.Plugin{
	Name: "ransac",
	Doc:  `algorithm B of "Homomorphic sensing": fits n responses to each ordered choice of n rows`,
	Options: []contract.Option{
		{Name: "budget", Default: contract.Int(1_000_000), Max: math.Inf(1),
			Doc: "choices to sample in a round if there are more than this; 0 always tries all"},
	},
	New: contract.NewHeuristic(func(s *contract.Setup) (contract.Heuristic, error) {
		if err := fit.OneResponse(s.Instance); err != nil {
			return nil, err
		}
		in := s.Instance
		return ransac{in, kernel.NewMatcher(s.Kernel, in.U, in.Y, in.BlockStart), s.Options["budget"].Int()}, nil
	}),
}

type ransac struct {
	*contract.Instance
	matcher *kernel.Matcher
	budget  int64
}

// choices counts through the ways to give each fixed response a row of its block.
type choices struct{ first, end, rows []int }

func (c choices) count() float64 {
	count := 1.0
	for k, first := range c.first {
		free := c.end[k] - first
		for _, earlier := range c.first[:k] {
			if earlier == first {
				free--
			}
		}
		count *= float64(free)
	}
	return count
}

// next steps to the next choice, and reports false after the last.
func (c choices) next() bool {
	for k := range c.rows {
		if c.rows[k]++; c.rows[k] < c.end[k] {
			return true
		}
		c.rows[k] = c.first[k]
	}
	return false
}

func (r ransac) Propose(ctx context.Context, request *contract.Request, out *contract.Proposals) error {
	rng, n := rand.New(rand.NewPCG(request.Seed, 0)), r.Rank
	responses := rng.Perm(r.Rows)[:n]
	var c choices
	for _, j := range responses {
		block, _ := slices.BinarySearch(r.BlockStart, j+1)
		c.first, c.end = append(c.first, r.BlockStart[block-1]), append(c.end, r.BlockStart[block])
	}
	c.rows = slices.Clone(c.first)
	exhaustive := r.budget == 0 || c.count() <= float64(r.budget)

	const batch = 4 * kernel.Lanes
	points, system := make([]float64, 0, batch*n), make([]float64, n*(n+1))
	lower := make([]float64, batch)
	costs := make([]float64, batch)
	least := math.Inf(1)
	for tried, more := int64(1), true; more; tried++ {
		distinct := true
		for k, j := range responses {
			if !exhaustive {
				c.rows[k] = c.first[k] + rng.IntN(c.end[k]-c.first[k])
			}
			distinct = distinct && !slices.Contains(c.rows[:k], c.rows[k])
			copy(system[k*(n+1):], r.U[c.rows[k]*n:][:n])
			system[k*(n+1)+n] = r.Y[j]
		}
		if distinct && fit.Solve(system, points[len(points):][:n]) {
			points = points[:len(points)+n]
		}
		if more = tried < r.budget; exhaustive {
			more = c.next()
		}
		if count := len(points) / n; count == batch || !more {
			r.matcher.Bound(points, lower[:count], costs[:count])
			for i, cost := range costs[:count] {
				if cost < least {
					least, out.Points = cost, append(out.Points[:0], points[i*n:][:n]...)
				}
			}
			points, out.Work = points[:0], out.Work+int64(count)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}
