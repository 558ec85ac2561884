package worker

import (
	"fmt"
	"math"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/search/roster"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// playRound lets a heuristic choose its own starts.
func (r *taskRun) playRound() {
	r.propose(r.task.Heuristic, nil)
	r.task.Work = max(1, r.proposals.Work)
	r.task.Exhausted, r.task.Conclusive = r.proposals.Exhausted, r.proposals.Conclusive
}

// runHeuristics starts each heuristic from the centres of the children whose turn it is.
func (r *taskRun) runHeuristics(children *contract.Children) {
	for h, heuristic := range r.params.Heuristics {
		every := heuristic.Every
		if every == 0 || r.err != nil {
			continue
		}
		// The seed shifts the count, or tasks shorter than Every would get no turn.
		position := int64((r.task.Seed + uint64(r.task.Nodes)) % uint64(every))
		step := min(every, math.MaxInt32) // which cannot overflow
		r.starts = r.starts[:0]
		for i := every - 1 - position; i < int64(children.Len()); i += step {
			children.Centre(int(i), r.centre)
			r.starts = append(r.starts, r.centre...)
		}
		if len(r.starts) > 0 {
			r.propose(h, r.starts)
		}
	}
}

// propose calls a heuristic and tries its proposals, also those of a call that
// the context cut short.
func (r *taskRun) propose(h int, starts []float64) {
	t := r.task
	slot := r.params.firstHeuristic + h
	r.proposals = contract.Proposals{Points: r.proposals.Points[:0]}
	r.request = contract.Request{
		Starts:   starts,
		Round:    t.Round,
		Seed:     r.rng.Uint64(),
		Best:     t.Best.Point,
		Residual: t.Best.Residual,
	}
	err := r.plugins.Call(slot, 0, func() error { return r.heuristics[h].Propose(r.ctx, &r.request, &r.proposals) })
	if roster.UnlessStopped(r.ctx, err) == nil {
		r.tryProposals(slot, r.params.Heuristics[h].Name)
	}
	if r.err == nil {
		r.err = err
	}
}

// tryProposals tries the first even if the context has ended.
func (r *taskRun) tryProposals(slot int, name string) {
	points, dim := r.proposals.Points, r.params.Dim
	if len(points)%dim != 0 || !numeric.Finite(numeric.Dot(points, points)) {
		err := fmt.Errorf("its %d numbers are not points of %d finite coordinates (NaN?)", len(points), dim)
		r.err = r.plugins.Blame(slot, err)
		return
	}
	work := &r.plugins.Plugins[slot]
	work.Items += r.proposals.Work
	for at := 0; at < len(points) && (at == 0 || !r.stopped()); at += dim {
		before := r.task.Best
		r.try(points[at:at+dim], name)
		if r.err != nil {
			r.err = r.plugins.Blame(slot, r.err)
		}
		if r.task.Best != before {
			work.Successes++
		}
	}
}
