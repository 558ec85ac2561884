// Package dense makes a contract.Assigner from an algorithm for square cost
// matrices. It builds each block's matrix, and derives the proven bound from
// the algorithm's dual prices, so a fault in the algorithm can weaken a bound
// but never make it false.
package dense

import (
	"context"
	"math"

	"github.com/ccvmin/ccvmin/internal/base/memory"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// MaxRows is the largest block that is accepted. Its matrix takes 1.15 GB in
// each thread.
const MaxRows = memory.MostDenseRows

// A Problem is one square assignment problem, to be minimised.
type Problem struct {
	Size int
	// Cost is Size×Size, stored by rows. It is finite and not negative. A solver must not keep it.
	Cost []float64
	// Target, unless it is NaN, lets the solver stop once it knows whether the
	// least cost reaches it.
	Target float64
	// Column receives each row's column.
	Column []int32
	// Price receives a dual value for each column: each row's column should
	// minimise its cost less the price.
	Price []float64
	// Warm says that Price holds the answer to this block's previous problem.
	Warm bool
}

// Row returns the costs of row i.
func (p *Problem) Row(i int) []float64 { return p.Cost[i*p.Size:][:p.Size] }

// TwoBest returns a row's two cheapest columns at the present prices, and their costs less those.
func (p *Problem) TwoBest(row int) (best, next int32, least, second float64) {
	least, second = math.Inf(1), math.Inf(1)
	price := p.Price[:p.Size]
	for j, cost := range p.Row(row) {
		if reduced := cost - price[j]; reduced < second {
			if reduced < least {
				next = best
				second = least
				best = int32(j)
				least = reduced
			} else {
				next, second = int32(j), reduced
			}
		}
	}
	return best, next, least, second
}

// Total returns the cost of the assignment in Column.
func (p *Problem) Total() float64 {
	total := 0.0
	for i, j := range p.Column {
		total += p.Cost[i*p.Size+int(j)]
	}
	return total
}

// DualBound returns a proven lower bound on the least cost. Any prices give
// one: an assignment pays every price once, so it costs at least
// Σ_j price_j + Σ_i min_j (cost_ij − price_j).
func (p *Problem) DualBound() float64 {
	var sum numeric.Sum
	size := 0.0
	for i, price := range p.Price {
		least := math.Inf(1)
		for j, cost := range p.Row(i) {
			if reduced := cost - p.Price[j]; reduced < least {
				least = reduced
			}
		}
		sum.AddProduct(1, price)
		sum.AddProduct(1, least)
		size += math.Abs(least) + math.Abs(price)
	}
	// Each minimum was rounded once, and the sum is as if rounded once.
	return sum.Value() - 4*numeric.Unit*size
}

// A Solver is an algorithm for square assignment problems.
type Solver interface {
	Solve(ctx context.Context, p *Problem) error
}
