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
	size := firstSampleSize(e.params)
	e.schedule.Paused = true
	if e.params.Policy != schedule.KeepWay { // the search would soon take the cheaper way
		e.makeTask(ctx, e.schedule.Forecast(size))
		e.runTasks(ctx)
	}

	var sum schedule.Size
	var spent samplingCost
	weight, isPartial := 0.0, false
	for e.record.err == nil {
		began := time.Now()
		estimate := e.sampleOnce(ctx, size, &spent)
		cutShort := ctx.Err() != nil
		if cutShort && weight > 0 {
			break
		}
		// Weighting by the square of the size lets the largest sample decide.
		share := float64(size * size)
		sum, weight, isPartial = sum.Plus(share, estimate), weight+share, cutShort

		affordable := usedTime * float64(size) * time.Until(deadline).Seconds() / time.Since(began).Seconds()
		next := min(affordable, float64(mostGrowth*size), largestSample)
		if cutShort || next < float64(size+1) {
			break
		}
		size = int(next)
	}

	// The pace is that of the tree or, if too little of it was seen, that of the samples.
	threads, work := e.crew.parallelism(), sum.Work(e.schedule.NodeWork())/weight
	rest := Rest{Nodes: sum.Nodes() / weight, Seconds: e.schedule.SecondsFor(work, threads), Partial: isPartial}
	if e.schedule.TreeWork() < spent.work/4 {
		rest.Seconds = work * spent.seconds / spent.work / float64(threads)
	}
	return rest
}

// A samplingCost is what some samples took, in sorts and over all threads.
type samplingCost struct{ work, seconds float64 }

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
func (e *engine) sampleOnce(ctx context.Context, size int, spent *samplingCost) (estimate schedule.Size) {
	var tasks []*worker.Task
	for range e.crew.parallelism() {
		tasks = append(tasks, e.makeTask(ctx, e.schedule.Sample(size)))
	}
	e.runTasks(ctx)
	for _, t := range tasks {
		estimate = estimate.Plus(1/float64(len(tasks)), t.Rest)
		spent.work += t.NodeWork * t.SampledBoxes(t.NodeWork)
		spent.seconds += t.Elapsed.Seconds()
	}
	return estimate
}
