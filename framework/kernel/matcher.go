package kernel

import (
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// A Matcher finds, for a point w, the pairing Π that minimises the cost
// ‖Uw − Πy‖². By the rearrangement inequality that pairing matches the sorted
// predictions Uw to the sorted responses, block by block.
//
// A Matcher is not safe for concurrent use.
type Matcher struct {
	u          []float64
	rank       int
	blockStart []int
	normU      float64 // Frobenius norm, rounded up
	normY      float64
	sortedY    []float64
	yOrder     []int32 // sortedY[j] is y[yOrder[j]]

	sorter     sorter
	prediction []float64
	order      []int32

	routines *routines // nil on the float64 path
	lanes    *lanes    // built at first use
}

// NewMatcher prepares to match against y. The matrix u has len(y) rows, stored
// one after another, and block b is the rows from blockStart[b] up to
// blockStart[b+1]. The Matcher keeps u and blockStart. A kernel set that is
// not available falls back to Go.
func NewMatcher(isa ISA, u, y []float64, blockStart []int) *Matcher {
	return newMatcher(isa, u, y, blockStart, blockStart)
}

// newMatcher lets the responses have blocks of other sizes.
func newMatcher(isa ISA, u, y []float64, blockStart, responseStart []int) *Matcher {
	rows := blockStart[len(blockStart)-1]
	m := &Matcher{
		u: u, rank: len(u) / rows, blockStart: blockStart,
		normU:   1.01 * numeric.Norm(u),
		normY:   1.01 * numeric.Norm(y),
		sortedY: make([]float64, len(y)), yOrder: make([]int32, len(y)),
		prediction: make([]float64, rows), order: make([]int32, rows),
	}
	if resolved, err := isa.Resolve(); err == nil {
		m.routines = routinesFor[resolved]
	}
	m.sorter.orderBlocks(y, responseStart, m.yOrder)
	for j, row := range m.yOrder {
		m.sortedY[j] = y[row]
	}
	return m
}

// sortPredictions sets prediction and order. It returns how far rounding may
// move the root of a least cost.
func (m *Matcher) sortPredictions(w []float64) (shift float64) {
	for i := range m.prediction {
		m.prediction[i] = numeric.Dot(w, m.u[i*m.rank:])
	}
	m.sorter.orderBlocks(m.prediction, m.blockStart, m.order)
	// That root moves by no more than the predictions do. Each is a sum of rank products.
	return float64(m.rank) * numeric.Unit * m.normU * numeric.Norm(w)
}

// Match solves one point in float64. It returns a proven lower bound on the
// least cost, and the cost as computed. Unless pairing is nil, pairing[i]
// becomes the response row of design row i.
func (m *Matcher) Match(w []float64, pairing []int32) (lower, cost float64) {
	shift := m.sortPredictions(w)
	for j, row := range m.order {
		d := m.prediction[row] - m.sortedY[j]
		cost += d * d
	}
	if pairing != nil {
		for j, row := range m.order {
			pairing[row] = m.yOrder[j]
		}
	}
	return numeric.ShrinkSquare(cost, float64(len(m.order)+3)*numeric.Unit, shift), cost
}

// Bound fills lower and cost as Match would, for len(lower) points stored one
// after another. In vector lanes the bound is looser: its root is short by
// about 10⁻⁶.
func (m *Matcher) Bound(points, lower, cost []float64) {
	m.inPasses(points, lower, cost, m.boundLanes, m.Match)
}

// inPasses offers the points to the lanes, and takes those that they decline one by one.
func (m *Matcher) inPasses(
	points, lower, cost []float64,
	inLanes func(points, lower, cost []float64) bool,
	single func(w []float64, pairing []int32) (lower, cost float64),
) {
	for first := 0; first < len(lower); first += Lanes {
		end := min(first+Lanes, len(lower))
		if m.vectorise(end-first) && inLanes(points[first*m.rank:], lower[first:end], cost[first:end]) {
			continue
		}
		for i := first; i < end; i++ {
			lower[i], cost[i] = single(points[i*m.rank:][:m.rank], nil)
		}
	}
}

// Project sets z = UᵀΠy for each point's best pairing Π. Points and results
// are stored one after another. In vector lanes, predictions that nearly tie
// may be taken in the wrong order, so the result suits heuristics, not bounds.
func (m *Matcher) Project(points, z []float64) {
	for first := 0; first < len(points); first += Lanes * m.rank {
		end := min(first+Lanes*m.rank, len(points))
		if m.vectorise((end-first)/m.rank) && len(m.order) <= maxTaggedRows {
			m.projectLanes(points[first:end], z[first:end])
			continue
		}
		clear(z[first:end])
		for at := first; at < end; at += m.rank {
			m.Match(points[at:at+m.rank], nil)
			for j, row := range m.order {
				numeric.AddScaled(z[at:at+m.rank], m.sortedY[j], m.u[int(row)*m.rank:])
			}
		}
	}
}

// ProjectLanes is Project for a point in each lane, which spares a heuristic that
// works in lanes the conversions. The points' norms must be about 1.
func (m *Matcher) ProjectLanes(points, z []Row) {
	if m.vectorise(Lanes) && len(m.order) <= maxTaggedRows {
		m.projectRows(points[:m.rank])
		copy(z[:m.rank], m.lanes.z)
		return
	}
	w, projected := make([]float64, m.rank), make([]float64, m.rank)
	for lane := range Lanes {
		for k := range w {
			w[k] = float64(points[k][lane])
		}
		m.Project(w, projected)
		for k, value := range projected {
			z[k][lane] = float32(value)
		}
	}
}

// vectorise reports whether a pass over all lanes pays for count points.
func (m *Matcher) vectorise(count int) bool {
	if m.routines == nil || count == 1 || len(m.order) > maxLaneRows {
		return false
	}
	if m.lanes == nil {
		m.lanes = newLanes(m)
	}
	return true
}
