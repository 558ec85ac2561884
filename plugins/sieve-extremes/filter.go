package extremes

import (
	"math"
	"math/bits"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
)

// A tuning says how a filter weighs the residuals against the norm.
type tuning struct {
	// looseness is as in newPrior. A run's responses get a variance of runLooseness times their spread.
	looseness, runLooseness float64
	// It is used on lists of these lengths, less the number of columns.
	shortest, longest int
}

// A filter is a Kalman filter: an ellipsoid, cut down by one pick after another.
type filter[F real] struct {
	tuning
	kernels *kernelSet[F]
	prior   prior

	states []state[F] // by the number of picks
	known  int        // the states up to this one are of the present path
	factor []F        // a column for each pick

	// covariances holds the rows of C that were last needed, each in the place of its number's last bits.
	covariances [][]F
	cached      []int32

	// These are of the latest list, once its rows were held within their limits.
	room   float64
	mean   []F
	weight []F

	held []F // a buffer for the mean
	move move[F]
	tags []int32
}

// A state is a filter after some picks. The room is what is left for further costs.
type state[F real] struct {
	mean, variance []F
	room           float64
	// The latest run has added its allowance to the room, and further ones may add what is spare.
	allowance, spare float64
}

func newFilter[F real](t tuning, kernels *kernelSet[F], width, picks int) *filter[F] {
	const cacheEntries = 1 << 21
	f := &filter[F]{tuning: t, kernels: kernels, factor: make([]F, picks*width)}
	for range picks + 1 {
		f.states = append(f.states, state[F]{mean: make([]F, width), variance: make([]F, width)})
	}
	f.weight, f.held = make([]F, width), make([]F, width)
	for i := range width {
		f.tags = append(f.tags, int32(i))
	}
	tagBits := bits.Len(uint(width - 1))
	f.move.keep = math.MaxUint32 << tagBits
	places := 1 << min(tagBits, bits.Len(uint(cacheEntries/width)))
	f.covariances, f.cached = make([][]F, places), make([]int32, places)
	return f
}

// start readies the filter for a cutoff.
func (f *filter[F]) start(in *contract.Instance, cutoff float64, m margins) {
	f.prior = newPrior(in, cutoff, f.looseness)
	f.known = 0
	for place := range f.cached {
		f.cached[place] = -1
	}
	root := &f.states[0]
	root.spare = f.prior.whole * (1 + m.room())
	root.room = root.spare - f.prior.cost
	largest := max(slices.Max(in.Y), -slices.Min(in.Y))
	for i := range root.variance {
		root.variance[i] = 1 // for the padding
	}
	for i, mean := range f.prior.mean {
		if i == in.Rows {
			largest = 1 // of a coordinate
		}
		variance := f.prior.covariance(i, i)
		variance += m.forMeans(variance, mean, largest, 2*root.spare)
		root.mean[i], root.variance[i] = F(mean), F(variance*m.forCovariances())
	}
}

// covariance returns a row of C.
func (f *filter[F]) covariance(row int32) []F {
	place := int(row) & (len(f.cached) - 1)
	if f.cached[place] != row {
		f.compute(row, place)
	}
	return f.covariances[place]
}

func (f *filter[F]) compute(row int32, place int) {
	if f.covariances[place] == nil {
		f.covariances[place] = make([]F, len(f.tags))
	}
	for j := range f.prior.mean {
		f.covariances[place][j] = F(f.prior.covariance(int(row), j))
	}
	f.cached[place] = row
}

// pair takes the next pick, which is that of a level. It reports whether any room is left.
func (f *filter[F]) pair(l *level[F]) bool {
	from, to, row := &f.states[f.known], &f.states[f.known+1], l.row
	to.room, to.spare = from.room, from.spare
	own := from.variance[row]
	variance := float64(own)
	if l.squares > 0 {
		// The row gets the run's mean, and the difference is further noise. The whole run's costs the allowance.
		if l.begins {
			to.allowance = min(math.Sqrt(l.squares)/f.runLooseness, from.spare/2)
			to.room, to.spare = to.room+to.allowance, to.spare-to.allowance
		} else {
			to.allowance = from.allowance
		}
		variance += l.squares / to.allowance
	}
	scale := F(1 / math.Sqrt(variance))
	step := (l.response - from.mean[row]) * scale
	if to.room -= float64(step) * float64(step); to.room < 0 {
		return false
	}
	m := &f.move
	m.row, m.depth, m.scale, m.step = row, int32(f.known), scale, step
	from.variance[row] = F(math.Inf(1)) // so that it has no weight from now on
	f.kernels.pair(m, f.factor, f.covariance(row), from.mean, to.mean, f.weight, l.limits, f.tags,
		from.variance, to.variance)
	from.variance[row] = own
	f.known++
	return true
}

// hold follows pair. Each step takes the row that is furthest beyond its limits, and shrinks the
// ellipsoid to one around the part within them. It returns the steps, and whether any room is left.
func (f *filter[F]) hold(limits []F, mostSteps int) (steps int, open bool) {
	// A step that gains less than this share of the room is not worth its time.
	const leastGain = 0.05
	s, m := &f.states[f.known], &f.move
	f.room, f.mean = s.room, s.mean
	for ; f.known > 0; steps++ {
		row := int32(m.worst &^ m.keep)
		mean, low, high := f.mean[row], limits[row], limits[len(f.tags)+int(row)]
		excess := low - mean
		if mean > high {
			excess = high - mean
		} else if mean >= low {
			break
		}
		step := excess * f.weight[row]
		gain := float64(step) * float64(excess)
		if gain > f.room {
			return steps, false
		}
		if steps == mostSteps || gain <= leastGain*f.room {
			break
		}
		m.row, m.depth, m.step = row, int32(f.known), step
		f.kernels.hold(m, f.factor, f.covariance(row), f.mean, f.held, f.weight, limits, f.tags)
		f.room, f.mean = f.room-gain, f.held
	}
	return steps, f.room >= 0
}

// enclose sets a box to the coordinates' intervals, after hold.
func (f *filter[F]) enclose(lo, hi []float64) {
	mean, variance := f.mean[f.prior.rows:], f.states[f.known].variance[f.prior.rows:]
	for k := range lo {
		centre, half := float64(mean[k]), math.Sqrt(f.room*float64(variance[k]))
		lo[k], hi[k] = centre-half, centre+half
	}
}
