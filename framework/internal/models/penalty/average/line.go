package average

import (
	"cmp"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
)

// A line is the kernel of one response. Predictions and responses are each spread
// over the two nearest nodes of a grid, and the Gaussian joins the nodes. A sweep
// is then linear in the rows. Only the nodes in use exist, so σ may be tiny.
type line struct {
	instance      *contract.Instance
	prediction    []float64
	rows, columns axis
	spacing       float64
	// far links the pairs of equal rank that are beyond the grid's reach, so that no row is left without any.
	far links
}

const (
	nodesPerSigma = 4
	// reach is in nodes. It goes a little beyond the bell's edge.
	reach = 6*nodesPerSigma + 2
	// Spreading a pair over the nodes adds a third of a squared spacing to the
	// variance, so the Gaussian between the nodes is narrower by that.
	narrowing = 1 - 1.0/(3*nodesPerSigma*nodesPerSigma)
)

// A profile has a value for each distance between nodes, from −reach to reach.
type profile [2*reach + 1]float64

// gaussianTimes[p] is the Gaussian times the distance to the power p.
var gaussianTimes = func() (profiles [3]profile) {
	for at := range profiles[0] {
		// Being narrower, it must be steeper and higher to give the same moments.
		distance := float64(at-reach) / narrowing
		gaussian := math.Exp(-narrowing*distance*distance/(2*nodesPerSigma*nodesPerSigma)) / math.Sqrt(narrowing)
		profiles[0][at] = gaussian
		profiles[1][at] = gaussian * distance
		profiles[2][at] = gaussian * (distance*distance - nodesPerSigma*nodesPerSigma*(1/narrowing-1))
	}
	return profiles
}()

func newLine(in *contract.Instance) *line {
	l := &line{instance: in, rows: newAxis(in.BlockStart), columns: newAxis(in.BlockStart)}
	l.columns.sort(in.Y)
	return l
}

func (l *line) set(prediction []float64, bell bell, spend func(int) bool) bool {
	const workPerRow = 100
	in := l.instance
	if !spend(in.Rows * (in.Rank + workPerRow)) {
		return false
	}
	l.prediction = prediction
	l.spacing = math.Sqrt(bell.variance) / nodesPerSigma
	l.rows.sort(prediction)
	l.rows.place(prediction, l.spacing)
	l.columns.place(in.Y, l.spacing)
	l.far = l.far[:0]
	for rank, row := range l.rows.order {
		column := l.columns.order[rank]
		if square := squaredDistance(in, prediction, int(row), int(column)); square > bell.edge {
			l.far = append(l.far, link{row, column, bell.at(square)})
		}
	}
	return true
}

func (l *line) byRow(columnScale, sums []float64) {
	l.columns.spread(columnScale)
	l.rows.collect(&l.columns, &gaussianTimes[0], sums)
	l.far.addByRow(columnScale, sums)
}

func (l *line) byColumn(rowScale, sums []float64) {
	l.rows.spread(rowScale)
	l.columns.collect(&l.rows, &gaussianTimes[0], sums)
	l.far.addByColumn(rowScale, sums)
}

func (l *line) expect(rowScale, columnScale, shift []float64) (squares float64) {
	l.columns.spread(columnScale)
	l.rows.collect(&l.columns, &gaussianTimes[2], shift)
	for i, sum := range shift {
		squares += rowScale[i] * sum * l.spacing * l.spacing
	}
	l.rows.collect(&l.columns, &gaussianTimes[1], shift)
	for i := range shift {
		shift[i] *= rowScale[i] * l.spacing
	}
	return squares + l.far.expect(l.instance, l.prediction, rowScale, columnScale, shift)
}

// An axis is one side's values on the grid.
type axis struct {
	blockStart []int
	order      []int32 // by block, and then by value

	below []int32   // for each value, the node below it; the next one is above it
	share []float64 // of the value, on the node above

	nodeStart []int     // as blockStart, for the nodes
	position  []int64   // of each node, in spacings
	mass      []float64 // on each node
}

func newAxis(blockStart []int) axis {
	rows := blockStart[len(blockStart)-1]
	return axis{
		blockStart: blockStart,
		order:      pairing.Identity(rows),
		below:      make([]int32, rows),
		share:      make([]float64, rows),
	}
}

func (a *axis) sort(values []float64) {
	for b, end := range a.blockStart[1:] {
		slices.SortFunc(a.order[a.blockStart[b]:end], func(i, j int32) int { return cmp.Compare(values[i], values[j]) })
	}
}

// place makes the nodes for values that were sorted.
func (a *axis) place(values []float64, spacing float64) {
	a.position, a.nodeStart = a.position[:0], append(a.nodeStart[:0], 0)
	for b, end := range a.blockStart[1:] {
		last := int64(math.MinInt64)
		for _, i := range a.order[a.blockStart[b]:end] {
			exact := values[i] / spacing
			floor := math.Floor(exact)
			for node := max(int64(floor), last+1); node <= int64(floor)+1; node++ {
				a.position = append(a.position, node)
				last = node
			}
			a.below[i] = int32(len(a.position) - 2)
			a.share[i] = exact - floor
		}
		a.nodeStart = append(a.nodeStart, len(a.position))
	}
	a.mass = slices.Grow(a.mass[:0], len(a.position))[:len(a.position)]
}

// spread puts a weight for each value on the nodes.
func (a *axis) spread(weights []float64) {
	clear(a.mass)
	for i, node := range a.below {
		a.mass[node] += (1 - a.share[i]) * weights[i]
		a.mass[node+1] += a.share[i] * weights[i]
	}
}

// collect sets, for each value, the sum over the other side's nodes of their mass times a profile.
func (a *axis) collect(other *axis, byDistance *profile, sums []float64) {
	for b, end := range a.nodeStart[1:] {
		first, last := other.nodeStart[b], other.nodeStart[b+1]
		for node := a.nodeStart[b]; node < end; node++ {
			lowest := a.position[node] - reach
			for first < last && other.position[first] < lowest {
				first++
			}
			sum := 0.0
			for j := first; j < last && other.position[j] <= lowest+2*reach; j++ {
				sum += other.mass[j] * byDistance[other.position[j]-lowest]
			}
			a.mass[node] = sum
		}
	}
	for i, node := range a.below {
		sums[i] = (1-a.share[i])*a.mass[node] + a.share[i]*a.mass[node+1]
	}
}
