package dense

import (
	"context"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/kernel"
)

// An Auction lets the rows of a Problem bid for columns (Bertsekas). Phases with
// a falling ε bring the prices near their optimum far sooner than shortest paths
// do, where the costs are distances among thousands of points.
//
// Prices only fall, so a row that has once looked at all columns need only look
// at its cheapest few, until those have become dearer than the rest then were.
type Auction struct {
	// Kernel, if it is a set with vector lanes, speeds up the phases with a large ε.
	Kernel kernel.ISA

	problem *Problem
	largest float64 // of the costs

	owner, waiting []int32
	shortlists     []shortlist // by row; empty if the problem is too small to gain
	rough          roughCopy
	hasRough       bool // of the present problem
}

const (
	listed     = 16  // columns in a shortlist
	leastSize  = 100 // of a problem that has them
	none       = -1
	finestStep = 0x1p-49 // of the largest cost
)

type shortlist struct {
	columns [listed]int32
	costs   [listed]float64
	rest    float64 // no other column's cost less its price is lower; −Inf if that is unknown
}

// Begin starts on a problem, at the prices that it has. It returns the largest
// cost, and the least ε that is never lost to the rounding of a price.
func (a *Auction) Begin(p *Problem) (largest, finest float64) {
	for _, cost := range p.Cost {
		if cost > largest {
			largest = cost
		}
	}
	a.problem, a.largest = p, largest
	a.shortlists = a.shortlists[:0]
	if p.Size >= leastSize {
		a.shortlists = slices.Grow(a.shortlists, p.Size)[:p.Size]
		clear(a.shortlists) // they may name the columns of a larger problem
	}
	a.forget()
	a.rough.routines = routinesFor[a.Kernel]
	a.hasRough = a.rough.serves(p.Size, largest)
	if a.hasRough {
		a.rough.setCosts(p, largest)
	}
	return largest, max(largest*finestStep, math.SmallestNonzeroFloat64)
}

func (a *Auction) forget() {
	for i := range a.shortlists {
		a.shortlists[i].rest = math.Inf(-1)
	}
}

// Phase lets rows bid until each has a column within about ε of its best. The
// problem must have two rows or more.
func (a *Auction) Phase(ctx context.Context, epsilon float64) error {
	p := a.problem
	a.recentre()
	twoBest := a.twoBest
	isRough := a.hasRough && epsilon >= leastRoughStep*a.largest
	if isRough {
		twoBest = a.rough.twoBest
		for j, price := range p.Price {
			a.rough.setPrice(int32(j), price)
		}
	}
	a.owner, a.waiting = a.owner[:0], a.waiting[:0]
	for i := range p.Size {
		a.owner, a.waiting = append(a.owner, none), append(a.waiting, int32(i))
	}
	for bids, last := 1, p.Size-1; last >= 0; bids++ {
		if bids%1024 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		row := a.waiting[last]
		best, least, second := twoBest(int(row))
		p.Price[best] -= second - least + epsilon
		if isRough {
			a.rough.setPrice(best, p.Price[best])
		}
		a.waiting[last] = a.owner[best]
		a.owner[best] = row
		p.Column[row] = best
		if a.waiting[last] == none {
			last--
		}
	}
	return nil
}

// Gap returns about how far the last phase's assignment is above DualBound, at a fraction of the work.
func (a *Auction) Gap() (gap float64) {
	p := a.problem
	for i, j := range p.Column {
		_, least, _ := a.twoBest(i)
		gap += p.Row(i)[j] - p.Price[j] - least
	}
	return gap
}

// recentre keeps the prices within the largest cost of zero, where they round well.
func (a *Auction) recentre() {
	prices := a.problem.Price
	highest := slices.Max(prices)
	if slices.Min(prices)-highest < -a.largest {
		a.forget()
	}
	for j, price := range prices {
		prices[j] = max(price-highest, -a.largest)
	}
	for i := range a.shortlists {
		a.shortlists[i].rest += highest
	}
}

// twoBest returns a row's cheapest column at the present prices, what that
// costs, and what the others cost at least.
func (a *Auction) twoBest(row int) (best int32, least, second float64) {
	p := a.problem
	if len(a.shortlists) == 0 {
		best, _, least, second = p.TwoBest(row)
		return best, least, second
	}
	list := &a.shortlists[row]
	least, second = math.Inf(1), list.rest
	for k, j := range &list.columns {
		if reduced := list.costs[k] - p.Price[j]; reduced < least {
			best, least, second = j, reduced, min(second, least)
		} else if reduced < second {
			second = reduced
		}
	}
	if least <= list.rest {
		return best, least, second
	}
	least, second = list.fill(p.Row(row), p.Price)
	return list.columns[0], least, second
}

// fill looks at all of a row, and returns its two least costs less their prices.
func (s *shortlist) fill(costs, prices []float64) (least, second float64) {
	var cheapest [listed + 1]float64 // in order
	var columns [listed + 1]int32
	for k := range cheapest {
		cheapest[k] = math.Inf(1)
	}
	limit := math.Inf(1)
	prices = prices[:len(costs)]
	for j, cost := range costs {
		reduced := cost - prices[j]
		if reduced >= limit {
			continue
		}
		k := listed
		for ; k > 0 && reduced < cheapest[k-1]; k-- {
			cheapest[k], columns[k] = cheapest[k-1], columns[k-1]
		}
		cheapest[k], columns[k] = reduced, int32(j)
		limit = cheapest[listed]
	}
	for k := range s.columns {
		s.columns[k], s.costs[k] = columns[k], costs[columns[k]]
	}
	s.rest = limit
	return cheapest[0], cheapest[1]
}
