package framework

import (
	"runtime"
	"time"
)

// A report is when the observer is next told.
type report struct{ due time.Duration }

const reportInterval = 100 * time.Millisecond

func (r *run) report() {
	now := time.Since(r.began)
	if r.observer == nil || now < max(r.reported.due, reportInterval) || r.err != nil {
		return
	}
	_, open := r.lowestOpen()
	progress := Progress{
		Seconds: r.seconds(), Nodes: r.nodes, Open: open, RSS: r.rss(r.best.residual), LowerBound: r.provenRSS(),
		NodesLeft: r.nodesLeft(), SecondsLeft: r.secondsFor(r.nodesLeft()),
	}
	// With millions of open boxes, looking at them all takes a while.
	r.reported.due = now + max(reportInterval, 100*(time.Since(r.began)-now))
	r.observer(progress)
}

// secondsFor returns the time that further nodes would take at the pace so far.
func (r *run) secondsFor(nodes float64) float64 {
	if r.nodes == 0 {
		return 0
	}
	return nodes * r.schedule.treeTime.Seconds() / float64(r.nodes) / float64(r.parallelism())
}

// parallelism is the number of threads that really run at once.
func (p *plan) parallelism() int { return min(p.threads, runtime.GOMAXPROCS(0)) }
