package search

import (
	"context"
	"time"

	"github.com/ccvmin/ccvmin/framework/internal/search/schedule"
	"github.com/ccvmin/ccvmin/framework/internal/search/worker"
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
func (r *Relay) Threads() int { return r.engines[0].crew.parallelism() }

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
	ctx, cancel := context.WithTimeout(ctx, max(time.Until(deadline), LeastSampling/time.Duration(e.shared.cases)))
	defer cancel()
	e.mutex.Lock()
	defer e.mutex.Unlock()
	var rest Rest
	var spent schedule.Outcome
	weight := 0.0
	size := firstSampleSize(e.params)
	for e.record.err == nil {
		began := time.Now()
		estimate := e.sampleOnce(ctx, size, &spent)
		cutShort := ctx.Err() != nil
		if cutShort && weight > 0 {
			break
		}
		// Weighting by the square of the size lets the largest sample decide.
		share := float64(size * size)
		rest.Nodes += share * estimate
		rest.Partial = cutShort
		weight += share

		affordable := usedTime * float64(size) * time.Until(deadline).Seconds() / time.Since(began).Seconds()
		next := min(affordable, float64(mostGrowth*size), largestSample)
		if cutShort || next < float64(size+1) {
			break
		}
		size = int(next)
	}
	rest.Nodes /= weight
	// The pace is that of the tree or, if too little of it was seen, that of the samples.
	threads := e.crew.parallelism()
	rest.Seconds = e.schedule.SecondsFor(rest.Nodes, threads)
	if e.schedule.Nodes < spent.Nodes/4 {
		rest.Seconds = rest.Nodes * spent.Elapsed.Seconds() / float64(spent.Nodes) / float64(threads)
	}
	return rest
}

// firstSampleSize is a batch of boxes on each level, or two where boxes cost so
// much that a batch would be unlikely to reach the bottom in time.
func firstSampleSize(p *worker.Params) int {
	const costly, largest = 10_000, 64
	if p.Responses > 1 && p.Effort > costly {
		return 2
	}
	return min(p.Batch, largest)
}

// sampleOnce has each thread sample the tree with so many boxes on each level.
// It returns their mean estimate of its size, and adds what they cost to spent.
func (e *engine) sampleOnce(ctx context.Context, size int, spent *schedule.Outcome) (estimate float64) {
	var tasks []*worker.Task
	e.schedule.Paused = true
	for range e.crew.parallelism() {
		tasks = append(tasks, e.makeTask(ctx, schedule.Order{Kind: schedule.Sample, SampleSize: size}))
	}
	e.runTasks(ctx)
	for _, t := range tasks {
		estimate += t.TreeSize / float64(len(tasks))
		spent.Nodes += t.Nodes
		spent.Elapsed += t.Elapsed
	}
	return estimate
}
