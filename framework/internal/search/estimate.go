package search

import (
	"context"
	"time"
)

// LeastSampling is the time that the first sample may take, however near the deadline.
const LeastSampling = 300 * time.Millisecond

// A Rest is an estimate of the work that the open boxes will take.
type Rest struct {
	Nodes, Seconds float64
	// Partial says that no sample reached the bottom of the tree.
	Partial bool
}

// Threads returns the number of threads that really run at once.
func (r *Relay) Threads() int { return r.engines[0].params.parallelism() }

// SampleRest estimates the rest of the search, after Run. The unfinished cases share the time.
func (r *Relay) SampleRest(ctx context.Context, deadline time.Time) (all Rest) {
	waiting := r.unfinished()
	for i, e := range waiting {
		share := time.Until(deadline) / time.Duration(len(waiting)-i)
		rest := e.sampleRest(ctx, time.Now().Add(share))
		all = Rest{all.Nodes + rest.Nodes, all.Seconds + rest.Seconds, all.Partial || rest.Partial}
	}
	return all
}

// sampleRest starts with a small sample, and then takes larger ones while the deadline allows.
func (e *engine) sampleRest(ctx context.Context, deadline time.Time) Rest {
	const (
		usedTime      = 0.9 // of what is left, so that the last sample ends in time
		mostGrowth    = 16
		largestSample = 1 << 15
	)
	ctx, cancel := context.WithTimeout(ctx, max(time.Until(deadline), LeastSampling/time.Duration(e.params.cases)))
	defer cancel()
	s, unlock := e.lock()
	defer unlock()
	var rest Rest
	var spent tally
	weight := 0.0
	size := e.params.firstSampleSize()
	for s.err == nil {
		began := time.Now()
		estimate, cost := e.sampleOnce(ctx, size)
		cutShort := ctx.Err() != nil
		if cutShort && weight > 0 {
			break
		}
		// Weighting by the square of the size lets the largest sample decide.
		share := float64(size * size)
		rest.Nodes += share * estimate
		rest.Partial = cutShort
		weight += share
		spent.add(cost)

		affordable := usedTime * float64(size) * time.Until(deadline).Seconds() / time.Since(began).Seconds()
		next := min(affordable, float64(mostGrowth*size), largestSample)
		if cutShort || next < float64(size+1) {
			break
		}
		size = int(next)
	}
	rest.Nodes /= weight
	rest.Seconds = s.secondsAfterSampling(rest.Nodes, spent)
	return rest
}

// secondsAfterSampling takes the pace from the tree or, if too little of that was seen, from the samples.
func (s *state) secondsAfterSampling(nodes float64, samples tally) float64 {
	if s.nodes >= samples.items/4 {
		return s.secondsFor(nodes)
	}
	return nodes * samples.time.Seconds() / float64(samples.items) / float64(s.params.parallelism())
}

// firstSampleSize is a batch of boxes on each level, or two where boxes cost so
// much that a batch would be unlikely to reach the bottom in time.
func (p *searchParams) firstSampleSize() int {
	const costly, largest = 10_000, 64
	if p.reduction.Responses > 1 && p.effort > costly {
		return 2
	}
	return min(p.batch, largest)
}

// sampleOnce has each thread sample the tree with so many boxes on each level.
// It returns their mean estimate of its size, and what they cost together. The
// mutex must be held.
func (e *engine) sampleOnce(ctx context.Context, size int) (estimate float64, cost tally) {
	s := &e.state
	var tasks []*task
	s.schedule.paused = true
	for range e.params.parallelism() {
		tasks = append(tasks, s.makeSample(size))
	}
	e.runTasks(ctx)
	for _, t := range tasks {
		estimate += t.treeSize / float64(len(tasks))
		cost.add(tally{items: t.nodes, time: t.elapsed})
	}
	return estimate, cost
}
