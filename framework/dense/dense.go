// Package dense makes a contract.Assigner from an algorithm for square cost
// matrices. It builds each block's matrix, and derives the proven bound from
// the algorithm's dual prices, so a fault in the algorithm can weaken a bound
// but never make it false.
package dense

import (
	"context"
	"fmt"
	"math"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// MaxRows is the largest block that is accepted. Its matrix takes 1.15 GB in
// each thread.
const MaxRows = 12_000

// A Problem is one square assignment problem, to be minimised.
type Problem struct {
	Size int
	// Cost is Size×Size, stored by rows. It is finite and not negative.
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

type assigner struct {
	instance   *contract.Instance
	solver     Solver
	problem    Problem
	prediction []float64
	price      []float64
	pairing    []int32
	warm       bool
}

// NewAssigner wraps a solver. It refuses a block of more than MaxRows rows.
func NewAssigner(in *contract.Instance, solver Solver) (contract.Assigner, error) {
	largest := 0
	for b, end := range in.BlockStart[1:] {
		largest = max(largest, end-in.BlockStart[b])
	}
	if largest > MaxRows {
		gigabytes := 8e-9 * float64(largest) * float64(largest)
		return nil, fmt.Errorf("a dense cost matrix for %d rows takes %.1f GB in each thread, "+
			"and the limit is %d rows: divide the rows into blocks or, with one response, use lap-sort",
			largest, gigabytes, MaxRows)
	}
	return &assigner{
		instance: in, solver: solver, problem: Problem{Cost: make([]float64, largest*largest)},
		prediction: make([]float64, len(in.Y)), price: make([]float64, in.Rows), pairing: make([]int32, in.Rows),
	}, nil
}

func (a *assigner) Reset(uint64) { a.warm = false }

func (a *assigner) Assign(ctx context.Context, batch *contract.Assignments) error {
	in, p := a.instance, &a.problem
	for q := range batch.Len() {
		w, pairing := batch.Points[q*in.Dim():][:in.Dim()], a.pairing
		if len(batch.Pairings) > 0 {
			pairing = batch.Pairings[q*in.Rows:][:in.Rows]
		}
		size := numeric.Norm(w)
		if !(size < 1e150) {
			return fmt.Errorf("the costs of the point %v are not finite", w)
		}
		p.Target = math.NaN()
		if len(batch.Target) > 0 && len(in.BlockStart) == 2 {
			p.Target = batch.Target[q]
		}
		in.Predict(w, a.prediction)
		lower := 0.0
		cost := 0.0
		warm := a.warm
		a.warm = false // until every block has its prices
		for b, end := range in.BlockStart[1:] {
			first := in.BlockStart[b]
			a.fill(first, end)
			p.Column = pairing[first:end]
			p.Price = a.price[first:end]
			p.Warm = warm
			if err := a.solver.Solve(ctx, p); err != nil {
				return err
			}
			lower, cost = lower+max(0, p.DualBound()), cost+p.Total()
			for i := range p.Column {
				p.Column[i] += int32(first)
			}
		}
		a.warm = true
		// A cost is rounded a few times, relative to itself. The predictions are
		// sums of Rank products, and move the root of the least cost by their own error.
		rank := float64(in.Rank)
		batch.Lower[q] = numeric.ShrinkSquare(lower, float64(in.Responses+3+len(in.BlockStart))*numeric.Unit,
			1.01*rank*math.Sqrt(rank)*numeric.Unit*size)
		batch.Cost[q] = cost
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// fill computes the cost matrix of a block.
func (a *assigner) fill(first, end int) {
	p, width := &a.problem, a.instance.Responses
	p.Size = end - first
	p.Cost = p.Cost[:p.Size*p.Size]
	y := a.instance.Y[first*width : end*width]
	for i := range p.Size {
		row := p.Row(i)
		clear(row)
		for k, prediction := range a.prediction[(first+i)*width:][:width] {
			for j := range row {
				d := prediction - y[j*width+k]
				row[j] += d * d
			}
		}
	}
}
