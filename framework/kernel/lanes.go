package kernel

import (
	"math"
	"math/bits"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

type row = Row

// routines are the assembly kernels of one instruction set; tools/asmgen
// describes each. They do not check lengths.
type routines struct {
	multiply func(dst []row, panels []float32, x []row)
	sort     func(rows []row, program []step)
	distance func(sum *row, rows []row, y []float32)
	tag      func(rows []row, keep *uint32)
	scatter  func(dst, keys []row, y []float32, tags *uint32)

	pairRound func(table, outer, inner []row, width int)
}

const (
	// sumRows is the longest sum taken in float32. It keeps the rounding
	// margin from growing with the number of rows.
	sumRows = 256
	// maxTaggedRows leaves a key at least ten bits beside its row number.
	maxTaggedRows = 1 << 20
	// maxLaneRows keeps the offsets of a network within an int32.
	maxLaneRows = 1 << 24
)

// lanes is a Matcher's data in float32, padded with zero rows to whole tiles.
type lanes struct {
	u, transposed []float32 // in panels
	keyed         []float32 // u, scaled for tag
	y             []float32
	network       network
	longestRow    float64
	keep, tags    uint32 // the bits of a key that hold the value, and the row

	w, z, prediction, paired []row
	sum                      row
}

func wholeTiles(n int) int { return RoundUp(n, tile) }

func newLanes(m *Matcher) *lanes {
	rows := len(m.order)
	l := &lanes{
		u:          Panels(tile, rows, m.rank, func(i, k int) float64 { return m.u[i*m.rank+k] }),
		transposed: Panels(tile, m.rank, rows, func(k, i int) float64 { return m.u[i*m.rank+k] }),
		y:          make([]float32, wholeTiles(len(m.sortedY))),
		keep:       math.MaxUint32 << bits.Len(uint(rows-1)),
		w:          make([]row, m.rank),
		z:          make([]row, wholeTiles(m.rank)),
		prediction: make([]row, wholeTiles(rows)+1),
		network:    newNetwork(m.blockStart, wholeTiles(rows)),
	}
	l.tags = ^l.keep
	for i, y := range m.sortedY {
		l.y[i] = float32(y)
	}
	for i := range rows {
		l.longestRow = max(l.longestRow, numeric.Norm(m.u[i*m.rank:][:m.rank]))
	}
	return l
}

func (l *lanes) predict(r *routines, u []float32, w []row) {
	r.multiply(l.prediction[:l.network.infinity], u, w)
}

// sort sorts them. The row of +∞ is set each time, since a NaN could have taken its place.
func (l *lanes) sort(r *routines) {
	l.prediction[l.network.infinity] = unreachable
	r.sort(l.prediction, l.network.steps)
}

// sortLanes is sortPredictions for len(shift) points, one in each lane. It
// declines data that could overflow a float32.
func (m *Matcher) sortLanes(points, shift []float64) bool {
	l := m.lanes
	for lane := range shift {
		square := 0.0
		for k, w := range points[lane*m.rank:][:m.rank] {
			l.w[k][lane] = float32(w)
			square += w * w
		}
		if !(square < 1e20 && m.normU+m.normY < 1e6) {
			return false
		}
		// A prediction takes rank+2 roundings (of U, of w, and of each fused
		// step), and a response one. The last term covers underflow.
		size := math.Sqrt(square) * m.normU
		shift[lane] = numeric.Unit32*(float64(m.rank+2)*size+m.normY) + 1e-17
	}
	l.predict(m.routines, l.u, l.w)
	l.sort(m.routines)
	return true
}

// boundLanes is Bound for at most Lanes points, unless sortLanes declines them.
func (m *Matcher) boundLanes(points, lower, cost []float64) bool {
	l := m.lanes
	var shift [Lanes]float64
	if !m.sortLanes(points, shift[:len(lower)]) {
		return false
	}
	clear(cost)
	for first := 0; first < len(l.y); first += sumRows {
		m.routines.distance(&l.sum, l.prediction[first:min(first+sumRows, len(l.y))], l.y[first:])
		for lane := range cost {
			cost[lane] += float64(l.sum[lane])
		}
	}
	// A squared difference passes through at most sumRows/4+4 roundings.
	for lane := range lower {
		lower[lane] = numeric.ShrinkSquare(cost[lane], (sumRows/4+6)*numeric.Unit32, shift[lane])
	}
	return true
}

// projectLanes is Project for at most Lanes points.
func (m *Matcher) projectLanes(points, z []float64) {
	l := m.lanes
	count := len(points) / m.rank
	for lane := range count {
		w := points[lane*m.rank:][:m.rank]
		scale := 1 / (numeric.Norm(w) + 1e-300)
		for k, v := range w {
			l.w[k][lane] = float32(v * scale)
		}
	}
	m.projectRows(l.w)
	for lane := range count {
		out := z[lane*m.rank:][:m.rank]
		for k := range out {
			out[k] = float64(l.z[k][lane])
		}
	}
}

// projectRows sets the lanes' z, for points whose norms are about 1.
func (m *Matcher) projectRows(w []row) {
	l, rows := m.lanes, len(m.sortedY)
	if l.paired == nil {
		// Every tag has a row, whatever the keys hold.
		l.paired = make([]row, int(l.tags)+1)
		l.keyed = make([]float32, len(l.u))
		for i, u := range l.u {
			l.keyed[i] = float32(float64(u) / (l.longestRow + 1e-300) * (1 << 29))
		}
	}
	l.predict(m.routines, l.keyed, w)
	m.routines.tag(l.prediction[:rows], &l.keep)
	l.sort(m.routines)
	m.routines.scatter(l.paired, l.prediction[:rows], l.y, &l.tags)
	m.routines.multiply(l.z, l.transposed, l.paired[:rows])
}
