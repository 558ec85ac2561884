package checkpoint

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/internal/sifting"
	"github.com/ccvmin/ccvmin/framework/internal/verdict"
	"github.com/ccvmin/ccvmin/framework/model"
)

// Bulk ranks boxes by the size of their trees. A box is excluded about when its
// squared radius falls below its Guess less the cutoff, so their ratio tells
// how much splitting it has ahead. The power of ¾ in place of 1 gives the best
// balance on generated problems: it favours the small boxes around a good fit.
// Sampling each box's tree tells far less, since most of a tree lies in a few
// small pockets that samples miss.
func Bulk(lo, hi []float64, info contract.Info, cutoff float64) float64 {
	const leastExcess = 1.0 / 16 // as a share of the cutoff
	square := 0.0
	for k, low := range lo {
		square += (hi[k] - low) * (hi[k] - low)
	}
	excess := max(min(info.Guess, 1)-cutoff, leastExcess*cutoff)
	return math.Sqrt(square*math.Sqrt(square)) / excess
}

// Deal divides the open boxes and lists into parts. It hands them out to and fro, the
// bulkiest first, so that every part gets an equal number of each size. Part k
// starts with the pace that paceOf gives it.
func (c *Checkpoint) Deal(count int, paceOf func(whole Pace, k int) Pace) []*Checkpoint {
	parts := make([]*Checkpoint, count)
	for k := range parts {
		parts[k] = &Checkpoint{Problem: c.Problem, State: c.State.withoutWork(), Open: contract.Boxes{Dim: c.Open.Dim}}
		parts[k].State.Pace = paceOf(c.State.Pace, k)
	}
	turns := 0
	next := func() *Checkpoint {
		k := turns % (2 * count)
		turns++
		part := parts[min(k, 2*count-1-k)]
		part.State.Pace.NodesLeft = c.State.Pace.NodesLeft / float64(min(count, c.countOpen()))
		return part
	}
	for _, i := range c.bulkiestFirst() {
		boxlist.Append(&next().Open, &c.Open, int(i))
	}
	lists := slices.Clone(c.Lists)
	sifting.SortByLength(lists)
	for _, list := range lists {
		part := next()
		part.Lists = append(part.Lists, list)
	}
	step := Descent{
		Split:  c.splitDigest(parts),
		Parts:  count,
		Floor:  ClampForJSON(c.lowest()),
		Before: c.State.History,
	}
	for k, part := range parts {
		step.Part = k + 1
		part.State.Lineage = append(slices.Clone(c.State.Lineage), step)
	}
	return parts
}

func (c *Checkpoint) bulkiestFirst() []int32 {
	cutoff := c.cutoff()
	bulks := make([]float64, c.Open.Len())
	for i, info := range c.Open.Info {
		lo, hi := c.Open.Box(i)
		bulks[i] = Bulk(lo, hi, info, cutoff)
	}
	order := pairing.Identity(len(bulks))
	slices.SortFunc(order, func(a, b int32) int { return cmp.Or(cmp.Compare(bulks[b], bulks[a]), cmp.Compare(a, b)) })
	return order
}

func (c *Checkpoint) splitDigest(parts []*Checkpoint) string {
	sum := sha256.New() // writing to it cannot fail
	_, _ = fmt.Fprintln(sum, c.Problem.Digest, c.cutoff(), c.State.History.Nodes, len(parts))
	for _, part := range parts {
		_ = writeBoxes(sum, &part.Open)
		sum.Write(appendLists(nil, part.Lists))
	}
	return digest(sum)
}

// withoutWork returns the state with which a part starts: the same findings, and no work of its own.
func (s State) withoutWork() State {
	last := s.History.Trace[len(s.History.Trace)-1]
	s.History = verdict.History{
		Trace:     []model.Improvement{{RSS: last.RSS, Objective: last.Objective, Source: s.Best.Source}},
		DependsOn: s.History.DependsOn,
	}
	return s
}

// rejoin returns the state of what was split, given those of its parts.
func rejoin(r *presolve.Reduction, parts []State, before verdict.History) State {
	leader := slices.MinFunc(parts, func(a, b State) int { return cmp.Compare(a.Best.Residual, b.Best.Residual) })
	s := leader
	s.Lineage = s.Lineage[:len(s.Lineage)-1]
	s.History = before
	s.Pace.NodesLeft = 0
	s.Pace.TreeTime = 0
	s.Pace.SiftWork = 0
	unresolved := verdict.AllResolved()
	for _, part := range parts {
		s.History = s.History.Plus(part.History)
		unresolved = unresolved.Plus(part.Unresolved)
		s.Pace.NodesLeft = ClampForJSON(s.Pace.NodesLeft + part.Pace.NodesLeft)
		s.Pace.TreeTime += part.Pace.TreeTime
		s.Pace.SiftWork += part.Pace.SiftWork
		for _, fit := range part.Pool {
			s.Pool = s.Pool.With(r, *fit)
		}
	}
	s.Unresolved = unresolved
	s.History.Trace = slices.Clone(before.Trace)
	for _, step := range leader.History.Trace[1:] { // the first is what the part started with
		step.Seconds += before.Seconds
		step.Nodes += before.Nodes
		s.History.Trace = append(s.History.Trace, step)
	}
	return s
}
