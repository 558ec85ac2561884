package schedule

import "github.com/ccvmin/ccvmin/framework/internal/checkpoint"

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
	residual float64 // of the incumbent that it assumed
	due      int64   // the node count at which the next one is due
	pending  bool    // a sample is under way
	base     int64   // the node count when that was drawn
	spent    int64   // nodes bounded by all samples
}

// stale reports whether a far better incumbent has shrunk the tree since.
func (f *forecast) stale(best float64) bool { return f.total > 0 && best < staleResidual*f.residual }

func (f *forecast) account(outcome Outcome) {
	f.pending = false
	f.spent += outcome.Nodes
	if outcome.TreeSize > 0 && !outcome.CutShort {
		f.total = checkpoint.ClampForJSON(float64(f.base) + outcome.TreeSize)
		f.residual = outcome.ToBeat
	}
}

func (s *Schedule) forecastIfDue() (Order, bool) {
	f := &s.forecast
	if f.pending || s.Nodes < f.due && !f.stale(s.standing.ToBeat()) {
		return Order{}, false
	}
	// The heuristics' work counts too, or a run that they dominate would never
	// learn that its tree has become small.
	work := s.Nodes
	if s.params.Responses > 1 { // each of a sample's nodes gets an assignment
		work = int64(float64(work) * s.NodeWork() / fullNodeWork)
	}
	for _, account := range s.rounds {
		work += account.work / fullNodeWork
	}
	affordable := int64(forecastShare*float64(work)) - f.spent
	nodesPerBox := int64(2 * levelsPerCoordinate * s.params.Dim) // each has two children on each level
	size := affordable / nodesPerBox
	if size < leastSample {
		return Order{}, false
	}
	return s.Forecast(int(min(size, mostSample))), true
}

// Forecast orders one whose sample keeps so many boxes on each level.
func (s *Schedule) Forecast(size int) Order {
	f := &s.forecast
	f.pending = true
	f.base = s.Nodes
	f.due = s.Nodes + s.Nodes/2
	return Order{Kind: Sample, SampleSize: size}
}

// NodesLeft returns the forecast of the nodes to come, or 0 without one.
func (s *Schedule) NodesLeft() float64 {
	f := &s.forecast
	if f.total == 0 || f.stale(s.standing.ToBeat()) {
		return 0
	}
	return max(f.total-float64(s.Nodes), leastLeft*float64(s.Nodes))
}

// SecondsFor returns the time that further nodes would take at the pace so far.
func (s *Schedule) SecondsFor(nodes float64, threads int) float64 {
	if s.Nodes == 0 {
		return 0
	}
	return nodes * s.treeTime.Seconds() / float64(s.Nodes) / float64(threads)
}
