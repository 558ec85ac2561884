package search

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

func (f *forecast) account(t *task, residual float64) {
	f.pending = false
	f.spent += t.nodes
	if t.treeSize > 0 && !t.cutShort {
		f.total = checkpoint.ClampForJSON(float64(f.base) + t.treeSize)
		f.residual = residual
	}
}

func (s *state) makeForecastIfDue() bool {
	f := &s.schedule.forecast
	if f.pending || s.nodes < f.due && !f.stale(s.params.toBeat(s.found.Best)) {
		return false
	}
	// The heuristics' work counts too, or a run that they dominate would never
	// learn that its tree has become small.
	work := s.nodes
	if s.params.reduction.Responses > 1 { // each of a sample's nodes gets an assignment
		work = int64(float64(work) * s.nodeWork() / fullNodeWork)
	}
	for _, account := range s.schedule.rounds {
		work += account.work / fullNodeWork
	}
	affordable := int64(forecastShare*float64(work)) - f.spent
	nodesPerBox := int64(2 * levelsPerCoordinate * s.params.dim()) // each has two children on each level
	size := affordable / nodesPerBox
	if size < leastSample {
		return false
	}
	s.makeForecast(int(min(size, mostSample)))
	return true
}

// makeForecast starts one whose sample keeps so many boxes on each level.
func (s *state) makeForecast(size int) {
	s.makeSample(size)
	f := &s.schedule.forecast
	f.pending = true
	f.base = s.nodes
	f.due = s.nodes + s.nodes/2
}

// nodesLeft returns the forecast of the nodes to come, or 0 without one.
func (s *state) nodesLeft() float64 {
	f := &s.schedule.forecast
	if f.total == 0 || f.stale(s.params.toBeat(s.found.Best)) {
		return 0
	}
	return max(f.total-float64(s.nodes), leastLeft*float64(s.nodes))
}

// secondsFor returns the time that further nodes would take at the pace so far.
func (s *state) secondsFor(nodes float64) float64 {
	if s.nodes == 0 {
		return 0
	}
	return nodes * s.schedule.treeTime.Seconds() / float64(s.nodes) / float64(s.params.parallelism())
}
