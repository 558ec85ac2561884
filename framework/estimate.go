package framework

import (
	"context"
	"errors"
	"time"
)

// A Forecast says how much work a proof would take.
type Forecast struct {
	Version int `json:"version"`
	// Finished says that the search ended during the trial, so that Nodes and
	// Seconds were measured.
	Finished bool `json:"finished"`
	// Partial says that the budget ended before any sample reached the bottom of
	// the tree. Nodes and Seconds then cover only its top, and may be far too low.
	Partial bool    `json:"partial"`
	Nodes   float64 `json:"nodes"`
	Seconds float64 `json:"seconds"`
	Threads int     `json:"threads"`
	// RSS is that of the best fit in the trial, which the forecast takes for
	// the optimum. A better fit would make the proof shorter.
	RSS float64 `json:"rss"`
}

const (
	// trialShare is the share of an estimate's budget that goes into searching.
	trialShare = 0.7
	// leastSampling is the time that the first sample may take, however short the budget.
	leastSampling = 300 * time.Millisecond
	// largestSample is the most boxes that a sample keeps on each level.
	largestSample = 1 << 15
)

// Estimate predicts the size and time of the search that Solve would run
// without its time and node limits. It searches for most of the budget, and then
// samples the rest of the tree. It keeps to the budget, except that presolve and
// the first sample may always take 0.3 s. It ignores the settings Save, SaveEvery
// and Exchange.
func Estimate(ctx context.Context, problem Problem, settings Settings, budget time.Duration) (forecast *Forecast, err error) {
	if len(settings.Config.Bounds) == 0 {
		return nil, &InputError{errors.New("no bound is configured, so there is no proof to estimate")}
	}
	settings.Config.Search.NodeLimit = 0
	r, err := newRun(ctx, &problem, settings, max(budget, leastSampling))
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, r.close()) }()
	forecast = &Forecast{Version: ResultVersion, Threads: r.parallelism(), RSS: r.rss(r.best.residual)}
	if r.partial {
		forecast.Partial = true
		forecast.Seconds = r.seconds()
		return forecast, nil
	}
	trial, cancel := context.WithDeadline(ctx, r.began.Add(time.Duration(trialShare*float64(budget))))
	defer cancel()
	if err := r.begin(trial, settings, r.plantRoot); err != nil {
		return nil, err
	}
	r.work(trial)
	forecast.Finished = r.schedule.finished
	forecast.Nodes = float64(r.nodes)
	forecast.Seconds = r.seconds()
	if !forecast.Finished && r.err == nil {
		r.sampleRest(ctx, r.began.Add(budget), forecast)
	}
	if err := errors.Join(r.err, ctx.Err()); err != nil {
		return nil, err
	}
	forecast.RSS = r.rss(r.best.residual)
	return forecast, nil
}

// sampleRest adds to a forecast the nodes and seconds that the open boxes will
// take. It starts with a small sample, and then takes what the deadline allows.
func (r *run) sampleRest(ctx context.Context, deadline time.Time, forecast *Forecast) {
	ctx, cancel := context.WithTimeout(ctx, max(time.Until(deadline), leastSampling))
	defer cancel()
	var nodes, weight float64
	var spent tally
	for size := r.firstSampleSize(); r.err == nil; {
		began := time.Now()
		estimate, cost := r.sampleOnce(ctx, size)
		cut := ctx.Err() != nil
		if cut && weight > 0 {
			break
		}
		// Weighting by the square of the size lets the largest sample decide.
		share := float64(size * size)
		nodes += share * estimate
		weight += share
		spent.add(cost)
		forecast.Partial = cut
		affordable := 0.9 * float64(size) * time.Until(deadline).Seconds() / time.Since(began).Seconds()
		next := min(affordable, float64(16*size), largestSample)
		if cut || next < float64(size+1) {
			break
		}
		size = int64(next)
	}
	nodes /= weight
	forecast.Nodes += nodes
	if r.nodes < spent.items/4 { // too little of the tree was seen to tell its pace
		forecast.Seconds += nodes * spent.time.Seconds() / float64(spent.items) / float64(r.parallelism())
	} else {
		forecast.Seconds += r.secondsFor(nodes)
	}
}

// firstSampleSize is a batch of boxes on each level, or two where boxes cost so
// much that a batch would be unlikely to reach the bottom in time.
func (p *plan) firstSampleSize() int64 {
	if p.Responses > 1 && p.effort() > 10_000 {
		return 2
	}
	return int64(min(p.batch, 64))
}

// sampleOnce has each thread sample the tree with so many boxes on each level.
// It returns their mean estimate of its size, and what they cost together.
func (r *run) sampleOnce(ctx context.Context, size int64) (estimate float64, cost tally) {
	var tasks []*task
	for range r.parallelism() {
		t := r.newTask(estimateTask)
		t.budget = size
		r.sampleOpen(t)
		tasks = append(tasks, t)
	}
	r.schedule.paused = true
	r.work(ctx)
	for _, t := range tasks {
		estimate += t.size / float64(len(tasks))
		cost.add(tally{items: t.nodes, time: t.elapsed})
	}
	return estimate, cost
}
