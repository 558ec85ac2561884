package framework

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"slices"
)

const (
	maxParts = 10_000
	// A split itself bounds up to cuttingNodes boxes for each part, so that the
	// errors in the estimated sizes of a part's boxes average out. It does no
	// more than cuttingShare of the tree, unless the parts would get next to nothing.
	cuttingNodes = 2048
	cuttingShare = 1.0 / 4
	mostCutting  = 1 << 20
	// splitEffort caps the heuristics' work in a split, and the cutting, at some seconds.
	splitEffort = 5e9
)

// Split divides what is left of a search, or of a part, into parts of about
// equal estimated work. Each can be resumed on its own.
//
// It first gives the heuristics their share of the whole, up to some seconds,
// since every part would otherwise have to find the best fit for itself. The
// same checkpoint and settings give the same parts again, so a lost part can be
// replaced. Of the settings it uses Config, as Resume does, Registry and Verify.
func Split(ctx context.Context, whole *Checkpoint, parts int, settings Settings) ([]*Checkpoint, error) {
	if parts < 1 || parts > maxParts {
		return nil, &InputError{fmt.Errorf("the number of parts must be from 1 to %d, not %d", maxParts, parts)}
	}
	if len(whole.state.Config.Bounds) == 0 {
		return nil, &InputError{errors.New("no bound is configured, so there is no tree to split")}
	}
	r, err := whole.newRun(ctx, settings)
	if err != nil {
		return nil, err
	}
	if !whole.Finished() {
		err = r.cutUp(ctx, &whole.open, parts)
	}
	if err := errors.Join(err, r.err, r.close(), ctx.Err()); err != nil {
		return nil, err
	}
	return r.snapshot().deal(parts), nil
}

// bulk ranks boxes by the size of their trees. A box is excluded about when its
// squared radius falls below its Guess less the cutoff, so their ratio tells
// how much splitting it has ahead. The power of ¾ in place of 1 gave the best
// balance on generated problems: it favours the small boxes around a good fit.
// Sampling each box's tree tells far less, since most of a tree lies in a few
// small pockets that samples miss.
func bulk(lo, hi []float64, info Info, cutoff float64) float64 {
	square := 0.0
	for k, l := range lo {
		square += (hi[k] - l) * (hi[k] - l)
	}
	return math.Sqrt(square*math.Sqrt(square)) / max(min(info.Guess, 1)-cutoff, cutoff/16)
}

// cutUp goes on with the search for a little, always at the bulkiest boxes, so
// that the work left is in many small pieces.
func (r *run) cutUp(ctx context.Context, open *Boxes, parts int) error {
	var cutoff float64 // set while no task is under way
	r.observer, r.slots[selectSlot].New = nil, NewSelector(func(*Setup) (Selector, error) {
		return NewQueue(func(lo, hi []float64, info Info) float64 { return -bulk(lo, hi, info, cutoff) }), nil
	})
	if err := r.construct(ctx); err != nil {
		return err
	}
	r.reopen(ctx, open)
	r.seekIncumbent(ctx)
	// The boxes are ranked again, for the new incumbent.
	cutoff = r.cutoff(r.best)
	r.selected.reset(0)
	r.dived.reset(0)
	r.reopen(ctx, open)
	budget := min(cuttingNodes*float64(parts), cuttingShare*r.nodesLeft(), splitEffort/float64(nodeWork*r.effort()), mostCutting)
	r.search.NodeLimit, r.schedule.paused = r.nodes+max(int64(budget), 4*int64(parts)), false
	// Few and short tasks keep close to the order of bulk.
	r.search.Tasks, r.taskNodes = min(cmp.Or(r.search.Tasks, 4), 4), min(r.taskNodes, 256)
	r.work(ctx)
	return nil
}

// seekIncumbent runs rounds of the heuristics until they have had their share
// of the tree, and leaves a forecast of that.
func (r *run) seekIncumbent(ctx context.Context) {
	s := &r.schedule
	s.paused, s.forecast.total = true, 0
	for r.err == nil && ctx.Err() == nil && r.cutoff(r.best) > 0 {
		if r.nodesLeft() == 0 {
			r.makeForecast(int64(8 * r.batch))
			r.work(ctx)
		}
		for h, account := range s.rounds {
			due := min(r.schedules[h].Share*nodeWork*s.forecast.total, splitEffort/float64(r.effort()))
			if account.exhausted || account.made >= r.schedules[h].Rounds && float64(account.work) >= due {
				continue
			}
			if account.made < r.schedules[h].Rounds {
				r.makeOpeningRound()
				continue
			}
			for range min(1+account.made/4, 16) {
				r.makeRound(h)
			}
		}
		if len(r.window) == 0 {
			return
		}
		r.work(ctx)
	}
}

// deal hands the boxes out to and fro, the bulkiest first, so that every part
// gets an equal number of each size.
func (c *Checkpoint) deal(count int) []*Checkpoint {
	cutoff, order, bulks := c.plan().cutoff(c.state.Best), identity(c.open.Len()), make([]float64, c.open.Len())
	for i, info := range c.open.Info {
		lo, hi := c.open.Box(i)
		bulks[i] = bulk(lo, hi, info, cutoff)
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Or(cmp.Compare(bulks[b], bulks[a]), int(a-b)) })
	parts := make([]*Checkpoint, count)
	for k := range parts {
		parts[k] = &Checkpoint{data: c.data, state: c.state.offshoot(k), open: Boxes{Dim: c.open.Dim}}
	}
	for turn, i := range order {
		k := turn % (2 * count)
		part := parts[min(k, 2*count-1-k)]
		part.open.appendFrom(&c.open, int(i))
		part.state.Pace.NodesLeft = c.state.Pace.NodesLeft / float64(min(count, len(order)))
	}
	hash := sha256.New() // writing to it cannot fail
	_, _ = fmt.Fprintln(hash, c.data.digest, cutoff, c.state.History.Nodes, count)
	for _, part := range parts {
		_ = part.open.write(hash)
	}
	step := descent{Split: hex.EncodeToString(hash.Sum(nil)[:16]), Parts: count, Floor: bounded(c.open.lowest()), Before: c.state.History}
	for k, part := range parts {
		step.Part = k + 1
		part.state.Lineage = append(slices.Clone(c.state.Lineage), step)
	}
	return parts
}

// offshoot returns the state with which part k starts: the same findings, no
// work of its own, and seeds that no other part has.
func (s state) offshoot(k int) state {
	rss := s.History.Trace[len(s.History.Trace)-1].RSS
	s.History = history{Trace: []Improvement{{RSS: rss, Source: s.Best.source}}, DependsOn: s.History.DependsOn}
	s.Pace = pace{Made: mix(s.Pace.Made + uint64(k)), Rounds: s.Pace.Rounds}
	for _, played := range s.Pace.Rounds { // that work earns the part no estimates
		s.Pace.Sampled += int64(estimateShare * float64(played.Work/nodeWork))
	}
	return s
}
