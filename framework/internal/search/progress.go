package search

import (
	"slices"
	"time"

	"github.com/ccvmin/ccvmin/framework/model"
)

const (
	reportInterval = 100 * time.Millisecond
	// With millions of open boxes, looking at them all takes a while. Reports
	// are then further apart, by this multiple of what one takes.
	reportSpacing = 100
)

// tell tells an observer, which may be nil, the progress if that is due.
func (s *state) tell(observer func(model.Progress)) {
	p := s.params
	now := time.Since(p.began)
	if observer == nil || now < p.reportDue || s.err != nil {
		return
	}
	progress := s.progress()
	for _, other := range p.resting {
		progress.Nodes += other.Nodes
		progress.Open += other.Open
		progress.RSS = min(progress.RSS, other.RSS)
		progress.LowerBound = min(progress.LowerBound, other.LowerBound)
		progress.NodesLeft += other.NodesLeft
		progress.SecondsLeft += other.SecondsLeft
	}
	p.reportDue = now + max(reportInterval, reportSpacing*(time.Since(p.began)-now))
	observer(progress)
}

func (e *engine) progress() model.Progress {
	s, unlock := e.lock()
	defer unlock()
	return s.progress()
}

func (s *state) progress() model.Progress {
	p := s.params
	progress := model.Progress{
		Seconds:     s.seconds(),
		Nodes:       s.nodes,
		Open:        s.countOpen(),
		RSS:         p.reduction.RSS(s.found.Best.Residual),
		NodesLeft:   s.nodesLeft(),
		SecondsLeft: s.secondsFor(s.nodesLeft()),
		Averaged:    p.averaged,
		MostlyPaired: slices.ContainsFunc(p.reduction.Warnings, func(w model.Warning) bool {
			return w.Code == model.WarnMostlyPaired
		}),
	}
	// A search for ranges closes boxes that it has not excluded, so it proves no bound.
	if p.rangeTarget == nil {
		progress.LowerBound = p.criterion.Judge(s.evidence()).LowerBound
	}
	return progress
}
