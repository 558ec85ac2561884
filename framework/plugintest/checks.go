package plugintest

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

func (c *testCase) checkAssigner(assigner framework.Assigner) error {
	dim := c.Dim()
	for trial, count := range []int{1, 3, 3, 3, 20, 35, 18, 17} {
		var batch framework.Assignments
		batch.Resize(count, dim)
		least := make([]float64, count)
		for i := range count {
			w := batch.Points[i*dim:][:dim]
			switch i % 5 {
			case 1:
				copy(w, c.somePairing().Point)
			case 2:
				w[c.rng.IntN(dim)] = float64(c.rng.IntN(3) - 1)
			default:
				copy(w, c.randomPoint())
			}
			if _, least[i] = c.best(w); trial&1 != 0 {
				batch.Target = append(batch.Target, least[i]*(1+c.rng.NormFloat64()*math.Pow(10, -8*c.rng.Float64())))
			}
		}
		if trial&2 == 0 {
			batch.Pairings = make([]int32, count*c.Rows)
		}
		points := slices.Clone(batch.Points)
		if err := assigner.Assign(c.ctx, &batch); err != nil {
			return err
		}
		c.transcript.add(slices.Concat(batch.Lower, batch.Cost)...)
		c.transcript.addInts(batch.Pairings)
		if !slices.Equal(points, batch.Points) || batch.Len() != count {
			return errors.New("it changed the points or their number")
		}
		for i := range count {
			if err := c.checkAnswer(&batch, i, least[i]); err != nil {
				return fmt.Errorf("at the point %.6g, whose least cost is %v: %w", points[i*dim:][:dim], least[i], err)
			}
		}
	}
	return nil
}

func (c *testCase) checkAnswer(batch *framework.Assignments, i int, least float64) error {
	lower, cost := batch.Lower[i], batch.Cost[i]
	near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-4*(b+math.Sqrt(b))+1e-10 }
	settled := len(batch.Target) > 0 && (lower >= batch.Target[i] || least < batch.Target[i]+1e-12)
	switch {
	case !numeric.Finite(lower, cost):
		return fmt.Errorf("NaN or Inf: the bound is %v and the cost %v", lower, cost)
	case lower > least+rounding(least):
		return fmt.Errorf("the bound %v is too high", lower)
	case !settled && lower < least-1e-11*(1+least):
		return fmt.Errorf("the bound %v is too low for the search to end", lower)
	case cost < least && !near(cost, least):
		return fmt.Errorf("no pairing costs as little as the reported %v", cost)
	case len(batch.Pairings) == 0:
		return nil
	}
	pairing := batch.Pairings[i*c.Rows:][:c.Rows]
	if err := c.CheckPairing(pairing); err != nil {
		return fmt.Errorf("the pairing %v is %w", pairing, err)
	}
	actual := c.Cost(batch.Points[i*c.Dim():][:c.Dim()], pairing)
	if !near(cost, actual) || !settled && !near(actual, least) {
		return fmt.Errorf("the pairing %v costs %v, and is reported at %v", pairing, actual, cost)
	}
	return nil
}

func (c *testCase) checkBound(bound framework.Bound) error {
	for trial := range 24 {
		around := c.somePairing()
		cutoff := around.Residual + []float64{1e-6, 0.05, 3}[trial%3]*around.Residual + 1e-12
		c.show(around, cutoff)
		boxes := c.boxesAround(around.Point, []int{1, 9, 70, 33}[trial%4])
		if err := c.boundOnce(bound, boxes, cutoff); err != nil {
			return err
		}
		// What a bound hands down is used only in the boxes' descendants.
		for generation := 0; generation < 2 && c.plugin.Tracks; generation++ {
			boxes = c.halvesOf(boxes, cutoff)
			if err := c.boundOnce(bound, boxes, cutoff); err != nil {
				return fmt.Errorf("below a box that it had bounded before, %w", err)
			}
		}
	}
	return nil
}

func (c *testCase) boundOnce(bound framework.Bound, boxes *framework.Boxes, cutoff float64) error {
	if boxes.Len() == 0 {
		return nil
	}
	before := boxlist.Clone(boxes)
	if err := bound.Bound(c.ctx, boxes, cutoff); err != nil {
		return err
	}
	if !boxlist.SameSize(before, boxes) {
		return errors.New("it changed the number of boxes")
	}
	c.transcript.addBoxes(boxes)
	for i := range before.Len() {
		if err := c.checkBounded(before, boxes, i, cutoff); err != nil {
			lo, hi := before.Box(i)
			return fmt.Errorf("for the box from %.6g to %.6g and the cutoff %.6g: %w", lo, hi, cutoff, err)
		}
	}
	return nil
}

func (c *testCase) checkBounded(before, after *framework.Boxes, i int, cutoff float64) error {
	info := after.Info[i]
	lo, hi := after.Box(i)
	if math.IsNaN(info.Lower) || math.IsNaN(info.Guess) || !numeric.Finite(slices.Concat(lo, hi)...) {
		return fmt.Errorf("NaN: the bound is %v, the guess %v, and the box from %v to %v",
			info.Lower, info.Guess, lo, hi)
	}
	if info.Lower < cutoff && !(before.Holds(i, lo, 0) && before.Holds(i, hi, 0)) {
		return fmt.Errorf("the box grew, to reach from %.6g to %.6g", lo, hi)
	}
	if int(info.Edge) >= c.Dim() {
		return fmt.Errorf("there is no edge %d", info.Edge)
	}
	for _, p := range c.pairings {
		switch {
		case p.Residual+rounding(p.Residual) >= cutoff:
			return nil
		case !before.Holds(i, p.Point, -1e-13):
		case info.Lower > p.Residual+rounding(p.Residual):
			return fmt.Errorf("the bound %v is too high: the box holds the pairing %v, at %.6g, with the residual %v",
				info.Lower, p.Rows, p.Point, p.Residual)
		case !after.Holds(i, p.Point, 1e-13):
			return fmt.Errorf("shrinking the box cut off the pairing %v, at %.6g, with the residual %v",
				p.Rows, p.Point, p.Residual)
		}
	}
	return nil
}

// checkBrancher follows random paths down the tree.
func (c *testCase) checkBrancher(brancher framework.Brancher) error {
	const small = 1e-5
	parents, centre := c.boxesAround(c.somePairing().Point, 9), make([]float64, c.Dim())
	c.show(c.somePairing(), 1)
	for depth := 0; parents.Len() > 0; depth++ {
		if lo, hi := parents.Box(0); depth > 2000*c.Dim() {
			return fmt.Errorf("after %d splits a box still reaches from %.6g to %.6g: some edge never shrinks",
				depth, lo, hi)
		}
		children, err := c.branchOnce(brancher, parents)
		if err != nil {
			return err
		}
		parents.Truncate(0)
		for first, end := 0, 0; first < children.Len(); first = end {
			for end < children.Len() && children.Parent[end] == children.Parent[first] {
				end++
			}
			if child := first + c.rng.IntN(end-first); children.Centre(child, centre) > small*small {
				boxlist.Append(parents, &children.Boxes, child)
				info := &parents.Info[parents.Len()-1]
				info.Lower = min(info.Lower, 0) // as of a box that is open
				info.Edge = int32(c.rng.IntN(c.Dim()+1) - 1)
			}
		}
	}
	return nil
}

// branchOnce returns the children as a Listener hears of them.
func (c *testCase) branchOnce(brancher framework.Brancher, parents *framework.Boxes) (*framework.Outcomes, error) {
	children := &framework.Children{Boxes: framework.Boxes{Dim: c.Dim()}}
	before := boxlist.Clone(parents)
	c.parents = before
	err := brancher.Branch(c.ctx, parents, children)
	c.parents = nil
	if err != nil {
		return nil, err
	}
	if err := children.Check(before); err != nil {
		return nil, err
	}
	if !slices.Equal(before.Ends, parents.Ends) {
		return nil, errors.New("it changed the parents")
	}
	c.transcript.add(children.Ends...)
	outcomes := c.outcomesOf(before, children)
	if listener, listens := brancher.(framework.Listener); listens {
		err = listener.Hear(c.ctx, parents, outcomes)
	}
	return outcomes, err
}

func (c *testCase) checkSelector(selector framework.Selector) error {
	var open []int32
	for step := range 60 {
		if step == 30 {
			selector.Reset(2)
			open = nil
		}
		if step%7 == 0 {
			c.show(c.somePairing(), 1)
		}
		boxes := c.boxesAround(c.somePairing().Point, 1+c.rng.IntN(2+step/2))
		var ids []int32
		for id := int32(0); len(ids) < boxes.Len(); id++ {
			if !slices.Contains(open, id) {
				info := &boxes.Info[len(ids)]
				info.Lower, info.Guess = min(c.rng.NormFloat64(), 0), c.rng.Float64()
				ids = append(ids, id)
			}
		}
		if open = append(open, ids...); step%30 == 0 {
			boxes.Info[0] = framework.Info{Lower: math.Inf(-1), Guess: math.Inf(1), Edge: -1} // as at the root
		}
		if err := selector.Push(c.ctx, ids, boxes); err != nil {
			return err
		}
		ids = make([]int32, 1+c.rng.IntN(min(len(open), 6)))
		if step%10 == 4 {
			ids = make([]int32, len(open))
		}
		given, err := selector.Pop(c.ctx, ids)
		if err != nil {
			return err
		}
		c.transcript.addInts(ids)
		if given != len(ids) {
			return fmt.Errorf("it loses nodes: it holds %v, but gave %d when asked for %d", open, given, len(ids))
		}
		for _, id := range ids {
			at := slices.Index(open, id)
			if at < 0 {
				return fmt.Errorf("it gave the nodes %v, but %d is not among the open ones, %v", ids, id, open)
			}
			open = slices.Delete(open, at, at+1)
		}
	}
	return nil
}

func (c *testCase) checkHeuristic(heuristic framework.Heuristic) error {
	for round := range int64(3) {
		best := c.pairings[len(c.pairings)-1]
		request := framework.Request{
			Round:    round,
			Seed:     c.rng.Uint64(),
			Best:     slices.Clone(best.Point),
			Residual: best.Residual,
		}
		if round == 2 {
			request.Round = 0
			request.Starts = slices.Concat(c.randomPoint(), make([]float64, c.Dim()), c.randomPoint())
		}
		c.show(best, best.Residual)
		starts := slices.Clone(request.Starts)
		var first, second framework.Proposals
		for _, out := range []*framework.Proposals{&first, &second} {
			reset(heuristic)
			if err := heuristic.Propose(c.ctx, &request, out); err != nil {
				return err
			}
		}
		c.transcript.add(first.Points...)
		c.transcript.add(float64(first.Work))
		switch {
		case !numeric.Finite(first.Points...):
			return fmt.Errorf("NaN or Inf in the proposals %v", first.Points)
		case len(first.Points)%c.Dim() != 0 || first.Work < 0:
			return fmt.Errorf("it gave %d numbers for points of %d coordinates, and %d units of work",
				len(first.Points), c.Dim(), first.Work)
		case !slices.Equal(request.Best, best.Point) || !slices.Equal(request.Starts, starts):
			return errors.New("it changed the request")
		case !slices.Equal(first.Points, second.Points):
			return fmt.Errorf("one request gave %.6g and then %.6g: random numbers must come from the seed",
				first.Points, second.Points)
		}
	}
	return nil
}
