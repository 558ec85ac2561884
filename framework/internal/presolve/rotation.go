package presolve

import (
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// Any orthonormal basis gives the same problem, but not the same tree, since
// the boxes lie along its axes. These turns choose one that suits the bounds.
const (
	// Beyond mostTurned columns no proof ends, and below leastEvened the tree is too small to gain.
	leastEvened, mostTurned = 5, 16
	// Evening looks at so many rows, goes over all pairs of axes so often, and tries so many angles for each.
	evenedRows, evenSweeps, evenAngles = 256, 4, 16
	// leastMean is the size of the constant's part in the span below which its slab is no help.
	leastMean = 1e-4
)

// chooseAxes rotates the basis of a problem in which any two rows can pair. The vectors of fixed columns stay.
func (b *basis) chooseAxes() {
	if first := slices.IndexFunc(b.sources, func(j int) bool { return b.columns[j].fixed }); first >= 0 {
		free := basis{vectors: b.vectors[:first], weights: b.weights[:first]}
		free.chooseAxes()
		b.turns += free.turns
		return
	}
	if len(b.vectors) < 2 || len(b.vectors) > mostTurned {
		return
	}
	first := 0
	if b.alignWithMean() {
		first = 1
	}
	if len(b.vectors) >= leastEvened {
		b.even(first)
	}
}

// turn rotates vectors i and j in their plane.
func (b *basis) turn(i, j int, cos, sin float64) {
	rotate(b.vectors[i], b.vectors[j], cos, sin)
	rotate(b.weights[i], b.weights[j], cos, sin)
	b.turns++
}

// alignWithMean leaves all vectors but the first with a mean of zero. The search
// can then confine the first coordinate to a thin slab. It reports whether it did.
func (b *basis) alignWithMean() bool {
	var mean []float64
	for _, v := range b.vectors {
		mean = append(mean, numeric.ConstantParts(v, 1)[0])
	}
	if !(numeric.Norm(mean) > leastMean) {
		return false
	}
	for j := 1; j < len(mean); j++ {
		if math.Abs(mean[j]) > numeric.Unit {
			whole := math.Hypot(mean[0], mean[j])
			b.turn(j, 0, mean[0]/whole, mean[j]/whole)
			mean[0] = whole
		}
	}
	return true
}

// even turns the vectors from first on so as to lessen Σ_i ‖U_i‖₁². In a cube, row
// i's prediction moves by up to ‖U_i‖₁ radii, and the smooth bound pays for that.
func (b *basis) even(first int) {
	step := (len(b.vectors[0]) + evenedRows - 1) / evenedRows
	sample := make([][]float64, len(b.vectors))
	for j := first; j < len(sample); j++ {
		for rows := range slices.Chunk(b.vectors[j], step) {
			sample[j] = append(sample[j], rows[0])
		}
	}
	lengths := make([]float64, len(sample[first]))
	for _, v := range sample[first:] {
		addSizes(lengths, 1, v)
	}
	for range evenSweeps {
		for i := first; i < len(sample); i++ {
			for j := i + 1; j < len(sample); j++ {
				addSizes(lengths, -1, sample[i], sample[j])
				if angle := bestAngle(sample[i], sample[j], lengths); angle != 0 {
					sin, cos := math.Sincos(angle)
					rotate(sample[i], sample[j], cos, sin)
					b.turn(i, j, cos, sin)
				}
				addSizes(lengths, 1, sample[i], sample[j])
			}
		}
	}
}

func addSizes(lengths []float64, sign float64, vectors ...[]float64) {
	for _, v := range vectors {
		for i, value := range v {
			lengths[i] += sign * math.Abs(value)
		}
	}
}

// bestAngle tries turns of two vectors, given the rows' lengths without them. A quarter turn only swaps the two.
func bestAngle(x, y, others []float64) (best float64) {
	least := math.Inf(1)
	for k := range evenAngles {
		angle := float64(k) * math.Pi / (2 * evenAngles)
		sin, cos := math.Sincos(angle)
		sum := 0.0
		for i, rest := range others {
			length := rest + math.Abs(cos*x[i]-sin*y[i]) + math.Abs(sin*x[i]+cos*y[i])
			sum += length * length
		}
		if sum < least {
			best, least = angle, sum
		}
	}
	return best
}
