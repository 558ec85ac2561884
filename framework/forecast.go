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
	Finished bool    `json:"finished"`
	Nodes    float64 `json:"nodes"`
	Seconds  float64 `json:"seconds"`
	Threads  int     `json:"threads"`
	// RSS is that of the best fit in the trial, which the forecast takes for
	// the optimum. A better fit would make the proof shorter.
	RSS float64 `json:"rss"`
}

// Estimate predicts the size and time of the search that Solve would run
// without its time and node limits. It takes about as long as budget: it
// searches for most of that, and then samples the rest of the tree.
func Estimate(ctx context.Context, problem Problem, settings Settings, budget time.Duration) (forecast *Forecast, err error) {
	if len(settings.Config.Bounds) == 0 {
		return nil, &InputError{errors.New("no bound is configured, so there is no proof to estimate")}
	}
	settings.Config.Search.NodeLimit = 0
	r, err := newRun(ctx, &problem, settings)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, r.close()) }()
	trial, cancel := r.withTimeLimit(ctx, budget*7/10)
	defer cancel()
	if err := r.begin(trial, settings, r.plantRoot); err != nil {
		return nil, err
	}
	r.work(trial)
	forecast = &Forecast{Version: ResultVersion, Finished: r.schedule.finished, Nodes: float64(r.nodes),
		Seconds: time.Since(r.began).Seconds(), Threads: r.parallelism()}
	if !forecast.Finished && r.err == nil {
		nodes, seconds := r.sampleFor(ctx, budget*3/10)
		forecast.Nodes, forecast.Seconds = forecast.Nodes+nodes, forecast.Seconds+seconds
	}
	if err := errors.Join(r.err, ctx.Err()); err != nil {
		return nil, err
	}
	forecast.RSS = r.rss(r.best.residual)
	return forecast, nil
}

// sampleFor estimates the nodes and seconds that the open boxes will take. It
// starts with a small sample, and then takes what the time allows.
func (r *run) sampleFor(ctx context.Context, budget time.Duration) (nodes, seconds float64) {
	began, weight := time.Now(), 0.0
	var sampled tally
	for size := int64(min(r.batch, 64)); size > 0 && r.err == nil && ctx.Err() == nil; {
		var tasks []*task
		for range r.parallelism() {
			t := r.newTask(estimateTask)
			t.budget = size
			r.sampleOpen(t)
			tasks = append(tasks, t)
		}
		round := time.Now()
		r.schedule.paused = true
		r.work(ctx)
		for _, t := range tasks {
			// Weighting by the square of the size lets the largest sample decide.
			share := float64(size * size)
			nodes, weight = nodes+share*t.size, weight+share
			sampled.add(tally{items: t.nodes, time: t.elapsed})
		}
		affordable := int64(0.9 * float64(size) * (budget - time.Since(began)).Seconds() / time.Since(round).Seconds())
		if size = min(affordable, 16*size, 1<<15); affordable <= tasks[0].budget || tasks[0].budget == 1<<15 {
			size = 0
		}
	}
	nodes /= weight
	if r.nodes < sampled.items/4 { // too little of the tree was seen to tell its pace
		return nodes, nodes * sampled.time.Seconds() / float64(sampled.items) / float64(r.parallelism())
	}
	return nodes, r.secondsFor(nodes)
}
