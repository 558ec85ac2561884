package envelope

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework/contract"
)

// unit is the largest relative error of one rounding.
const unit = 0x1p-53

// A cut is what one assignment proves for the whole search: a pairing with the
// point z has a residual of at least depth − ‖z − point‖².
//
// Below the cutoff, z is then outside a ball. If every row has a partner, ‖z‖ ≤ 1
// too, and so z lies in the half-space point·z ≤ (1 + ‖point‖² − depth + cutoff)/2.
type cut struct {
	point  []float64
	square float64 // ‖point‖²
	depth  float64
	guess  float64 // as in contract.Info
}

// A cut is stored as its point, its depth and its guess.
const numbersBesidePoint = 2

func readCut(numbers []float64) cut {
	dim := len(numbers) - numbersBesidePoint
	return cut{numbers[:dim], floats.Dot(numbers[:dim], numbers[:dim]), numbers[dim], numbers[dim+1]}
}

// reaches reports whether the cut may take anything from a box.
func (c *cut) reaches(lo, hi []float64, cutoff float64) bool {
	nearest := 0.0
	for k, w := range c.point {
		gap := math.Abs(2*w-lo[k]-hi[k]) - (hi[k] - lo[k])
		gap += math.Abs(gap) // four times the distance, or 0
		nearest += gap * gap
	}
	return nearest < 16*(c.depth-cutoff)
}

// bound returns the cut's bound on a box, and the squared distance to the box's centre.
func (c *cut) bound(lo, hi []float64) (lower, toCentre float64) {
	farthest := 0.0
	for k, w := range c.point {
		below, above := w-lo[k], hi[k]-w
		farthest += max(below*below, above*above)
		toCentre += (above - below) * (above - below)
	}
	return c.depth - farthest*(1+float64(len(lo)+6)*unit), toCentre / 4
}

// shrink shrinks a box to the half-space. It returns false if the box misses that.
func (c *cut) shrink(lo, hi []float64, cutoff float64) bool {
	least, size := 0.0, 1+c.square+math.Abs(c.depth)+cutoff
	for k, w := range c.point {
		least += min(w*lo[k], w*hi[k])
		size += math.Abs(w) * (math.Abs(lo[k]) + math.Abs(hi[k]))
	}
	// The margin covers the sums and, below, a division and an addition.
	room := (1+c.square-c.depth+cutoff)/2 - least + float64(len(lo)+8)*unit*size
	if room < 0 {
		return false
	}
	for k, w := range c.point {
		switch {
		case math.Abs(w)*(hi[k]-lo[k]) <= room:
		case w > 0:
			hi[k] = min(hi[k], lo[k]+room/w)
		default:
			lo[k] = max(lo[k], hi[k]+room/w)
		}
	}
	return true
}

// covering sets lo and hi to the smallest box that holds all of a batch.
func covering(boxes *contract.Boxes, lo, hi []float64) {
	for i := range boxes.Len() {
		ownLo, ownHi := boxes.Box(i)
		if i == 0 {
			copy(lo, ownLo)
			copy(hi, ownHi)
		}
		for k := range lo {
			lo[k], hi[k] = min(lo[k], ownLo[k]), max(hi[k], ownHi[k])
		}
	}
}
