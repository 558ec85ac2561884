package schedule

import (
	"cmp"

	"github.com/ccvmin/ccvmin/framework/internal/checkpoint"
)

const (
	// staleResidual is the fall in the incumbent's residual that voids a forecast.
	staleResidual = 0.7
	// forecastShare is the work for forecasts, as a share of all other work.
	forecastShare = 0.02
	// A forecast's sample keeps from leastSample to mostSample boxes on each level.
	// Fewer would give no usable estimate.
	leastSample = 16
	mostSample  = 4096
	// levelsPerCoordinate gives roughly the number of levels that hold most of the tree.
	levelsPerCoordinate = 6
	// leastLeft is what is said to be left, as a share of the nodes so far, once a forecast is overrun.
	leastLeft = 0.01
)

// A forecast is the latest estimate of the tree's size.
type forecast struct {
	total    float64 // nodes, done and to do; 0 if unknown
	nodeWork float64 // of the nodes to do, on average; 0 if they are all boxes
	residual float64 // of the incumbent that it assumed
	due      int64   // the node count at which the next one is due
	pending  bool    // a sample is under way
	base     int64   // the node count when that was drawn
	spent    int64   // by all samples, in boxes
}

// stale reports whether a far better incumbent has shrunk the tree since.
func (f *forecast) stale(best float64) bool { return f.total > 0 && best < staleResidual*f.residual }

func (f *forecast) account(order Order, outcome Outcome) {
	f.pending = false
	f.spent += int64(outcome.SampledBoxes(order.NodeWork))
	if outcome.Rest.Nodes() > 0 && !outcome.CutShort {
		f.set(f.base, outcome.Rest, order.NodeWork, outcome.ToBeat)
	}
}

// SampledBoxes returns what a sample took, in boxes of so many sorts.
func (o Outcome) SampledBoxes(nodeWork float64) float64 {
	const listFactor = 4 // since a sampled list shares few picks with the one before it
	return float64(o.Nodes-o.Sifted) + listFactor*o.SiftWork/nodeWork
}

// set takes what was left after so many nodes. Without any, there is no forecast.
func (f *forecast) set(done int64, rest Size, boxWork, residual float64) {
	f.total, f.nodeWork, f.residual = 0, 0, residual
	if rest.Nodes() > 0 {
		f.total = checkpoint.ClampForJSON(float64(done) + rest.Nodes())
	}
	if rest.Lists > 0 {
		f.nodeWork = rest.Work(boxWork) / rest.Nodes()
	}
}

func (s *Schedule) forecastIfDue() (Order, bool) {
	f := &s.forecast
	if f.pending || s.Nodes < f.due && !f.stale(s.standing.ToBeat()) {
		return Order{}, false
	}
	// The heuristics' work counts too, or a run that they dominate would never
	// learn that its tree has become small.
	work := s.Nodes - s.Sifted + int64(s.siftWork/s.NodeWork())
	if s.params.Responses > 1 { // each of a sample's nodes gets an assignment
		work = int64(float64(work) * s.NodeWork() / fullNodeWork)
	}
	for _, account := range s.rounds {
		work += account.work / fullNodeWork
	}
	affordable := int64(forecastShare*float64(work)) - f.spent
	nodesPerBox := int64(2 * levelsPerCoordinate * s.params.Dim) // each has two children on each level
	if s.params.Policy != KeepWay {
		nodesPerBox += nodesPerBox / 2 // for a challenger, which is given up once it has lost
		least := leastSample * nodesPerBox
		if !s.forecastHolds() && float64(least) <= s.earlyShare()*float64(work) {
			affordable = max(affordable, least)
		}
	}
	size := affordable / nodesPerBox
	if size < leastSample {
		return Order{}, false
	}
	return s.Forecast(int(min(size, mostSample))), true
}

// forecastHolds reports whether there is one, which neither a better incumbent nor the sieve's nodes have refuted.
func (s *Schedule) forecastHolds() bool {
	f := &s.forecast
	isOverrun := f.nodeWork > 0 && float64(s.Nodes) > f.total
	return f.total > 0 && !f.stale(s.standing.ToBeat()) && !isOverrun
}

// earlyShare is what the least sample may take of all work so far, if there is a choice of ways and no
// forecast that holds. With few rows that is only a few milliseconds, and with many it must stay a small share.
func (s *Schedule) earlyShare() float64 {
	const least, most, usualEffort = 0.08, 0.3, 100
	return min(max(most*usualEffort/float64(s.params.Effort), least), most)
}

// Forecast orders one whose sample keeps so many boxes on each level.
func (s *Schedule) Forecast(size int) Order {
	f := &s.forecast
	f.pending = true
	f.base = s.Nodes
	f.due = s.Nodes + s.Nodes/2
	order := s.Sample(size)
	order.Challengers = s.challengers()
	return order
}

// Sample orders one of the present way alone.
func (s *Schedule) Sample(size int) Order {
	return Order{Kind: Sample, SampleSize: size, NodeWork: s.NodeWork()}
}

// SieveEnded says that only boxes are left, which calls for a new forecast.
func (s *Schedule) SieveEnded() { s.forecast.nodeWork, s.forecast.due = 0, s.Nodes }

// NodesLeft returns the forecast of the nodes to come, or 0 without one.
func (s *Schedule) NodesLeft() float64 {
	f := &s.forecast
	if f.total == 0 || f.stale(s.standing.ToBeat()) {
		return 0
	}
	return max(f.total-float64(s.Nodes), leastLeft*float64(s.Nodes))
}

// WorkLeft is NodesLeft in sorts.
func (s *Schedule) WorkLeft() float64 {
	return s.NodesLeft() * cmp.Or(s.forecast.nodeWork, s.NodeWork())
}

// SecondsFor returns the time that so many further sorts would take at the pace so far.
func (s *Schedule) SecondsFor(work float64, threads int) float64 {
	if s.TreeWork() == 0 {
		return 0
	}
	return work * s.treeTime.Seconds() / s.TreeWork() / float64(threads)
}
