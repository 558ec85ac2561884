package search

import (
	"time"

	"github.com/ccvmin/ccvmin/framework/internal/checkpoint"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/ranges"
	"github.com/ccvmin/ccvmin/framework/internal/search/worker"
	"github.com/ccvmin/ccvmin/framework/internal/verdict"
	"github.com/ccvmin/ccvmin/framework/model"
)

// A record is what the search of a case has found and proven, and why it stopped.
type record struct {
	params *worker.Params

	verdict.Findings
	known      *pairing.Candidate // for verifying; never an incumbent
	unresolved verdict.Unresolved
	extremes   ranges.Extremes
	lineage    checkpoint.Lineage // empty unless the run is of a part

	trace   []model.Improvement // the earlier runs' included
	earlier verdict.History     // of the runs and stages before this search
	began   time.Time
	ended   time.Time // zero until then

	outOfTime bool
	err       error  // the first failure
	void      string // the first wrong answer of a plugin
}

// These make it a schedule.Standing.
func (r *record) Cutoff() float64               { return r.params.Cutoff(r.Best) }
func (r *record) ToBeat() float64               { return r.params.ToBeat(r.Best) }
func (r *record) Incumbent() *pairing.Candidate { return r.Best }

func (r *record) HasClearWinner() bool {
	return len(r.Pool) > 1 && r.Pool[1].Residual > verdict.NearlyAsGood*r.Best.Residual
}

// mostRSS bounds the exact RSS of the best fit.
func (r *record) mostRSS() float64 { return r.params.Criterion.MostRSS(r.Best.Residual) }

// improve takes a pairing, which may be nil, into the pool, and as the incumbent if it is better.
func (r *record) improve(c *pairing.Candidate, nodes int64) {
	if c == nil || c == r.Best || c.IsForeign() {
		return
	}
	r.Pool = r.Pool.With(r.params.Reduction, *c)
	if pairing.Better(r.Best, c) != c {
		return
	}
	r.Best = c
	r.trace = append(r.trace, r.params.Reduction.Improvement(c, r.seconds(), nodes))
}

// hearOf lowers the cutoff to that of a better fit in another case.
func (r *record) hearOf(rss float64) {
	p := r.params
	if residual := p.Reduction.Residual(rss); residual < r.ToBeat() && p.RangeTarget == nil {
		p.Elsewhere = residual
		// This case's own best fit no longer says how much its excluded boxes prove.
		r.unresolved.Precision = min(r.unresolved.Precision, r.Cutoff())
	}
}

// evidence takes the least bound of the open boxes, and whether the schedule has come to its end.
func (r *record) evidence(open float64, finished bool) verdict.Evidence {
	stop := verdict.Interrupted
	switch {
	case r.err != nil:
		stop = verdict.Failed
	case finished:
		stop = verdict.Ended
	case r.outOfTime:
		stop = verdict.OutOfTime
	}
	return verdict.Evidence{
		Stop:       stop,
		Best:       r.Best.Residual,
		PairedTSS:  r.params.Reduction.PairedTSS(r.Best.Pairing),
		Open:       open,
		Unresolved: r.unresolved,
		Part:       len(r.lineage) > 0,
		Elsewhere:  r.lineage.Floor(),
	}
}

// seconds is the time of this run and of those that it goes on from, less the starting of processes.
func (r *record) seconds() float64 {
	now := r.ended
	if now.IsZero() {
		now = time.Now()
	}
	return r.earlier.Seconds + (now.Sub(r.began) - r.params.Starting.Total()).Seconds()
}
