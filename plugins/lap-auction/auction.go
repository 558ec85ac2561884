// Package auction is Bertsekas's auction algorithm with ε-scaling. Its
// assignment is only near the best, so its bound comes from the prices.
package auction

import (
	"context"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/dense"
	"github.com/ccvmin/ccvmin/framework/sparse"
)

// Plugin is lap-auction.
var Plugin = contract.Plugin{
	Name: "auction",
	Doc:  "auction with ε-scaling, bounded by its dual prices; for any number of responses",
	Options: []contract.Option{
		{Name: "scaling", Default: contract.Float(6), Min: 1.5, Max: 100,
			Doc: "factor by which ε falls from phase to phase"},
		{Name: "early_stop", Default: contract.Bool(true), Doc: "stop once it is known whether the box is excluded"},
		{Name: "warm_start", Default: contract.Bool(true), Doc: "start from the previous problem's prices"},
	},
	Models: []contract.Model{contract.ModelPairs, contract.ModelPenalty},
	New: contract.NewAssigner(func(s *contract.Setup) (contract.Assigner, error) {
		configured := solver{
			scaling:   s.Options["scaling"].Float(),
			earlyStop: s.Options["early_stop"].Bool(),
			warmStart: s.Options["warm_start"].Bool(),
		}
		if s.Instance.MovePenalty != nil {
			return sparse.NewAssigner(s.Instance, &mover{configured})
		}
		return dense.NewAssigner(s.Instance, &configured)
	}),
}

const none = -1

type solver struct {
	scaling              float64
	earlyStop, warmStart bool
	owner, waiting       []int32
}

func (s *solver) Solve(ctx context.Context, p *dense.Problem) error {
	largest := 0.0
	for _, cost := range p.Cost {
		if cost > largest {
			largest = cost
		}
	}
	if p.Size == 1 || largest == 0 {
		for i := range p.Size {
			p.Column[i], p.Price[i] = int32(i), 0
		}
		return nil
	}
	epsilon := largest / 16
	if p.Warm && s.warmStart {
		epsilon /= 16
	} else {
		clear(p.Price)
	}
	// Prices stay within a few times the largest cost, so a step of this size
	// is never lost to rounding.
	finest := max(largest*0x1p-49, math.SmallestNonzeroFloat64)
	for {
		highest := slices.Max(p.Price)
		for j, price := range p.Price {
			p.Price[j] = max(price-highest, -largest)
		}
		if err := s.phase(ctx, p, max(epsilon, finest)); err != nil {
			return err
		}
		if epsilon <= finest || s.isDone(p.Total(), p.DualBound(), p.Target, finest*float64(p.Size)) {
			return nil
		}
		epsilon /= s.scaling
	}
}

// isDone reports whether an assignment's cost and its bound settle the target, or are close enough.
func (s *solver) isDone(total, bound, target, tolerance float64) bool {
	settled := s.earlyStop && (bound >= target || total < target)
	return settled || total-bound <= tolerance
}

// phase lets rows bid until each has a column within ε of its best.
func (s *solver) phase(ctx context.Context, p *dense.Problem, epsilon float64) error {
	s.owner, s.waiting = s.owner[:0], s.waiting[:0]
	for i := range p.Size {
		s.owner, s.waiting = append(s.owner, none), append(s.waiting, int32(i))
	}
	price := p.Price
	for bids, last := 1, p.Size-1; last >= 0; bids++ {
		if bids%1024 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		row := s.waiting[last]
		best := 0
		least := math.Inf(1)
		second := math.Inf(1)
		for j, cost := range p.Row(int(row)) {
			if reduced := cost - price[j]; reduced < second {
				if second = reduced; reduced < least {
					best, least, second = j, reduced, least
				}
			}
		}
		price[best] -= second - least + epsilon
		s.waiting[last] = s.owner[best]
		s.owner[best] = row
		p.Column[row] = int32(best)
		if s.waiting[last] == none {
			last--
		}
	}
	return nil
}
