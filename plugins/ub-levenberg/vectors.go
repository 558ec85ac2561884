package levenberg

import (
	"cmp"
	"math"

	"github.com/ccvmin/ccvmin/framework/kernel"
)

// An algebra works on vectors of rows, and so on a vector in each lane.
type algebra struct {
	*routines
	scratch [1]row // what goes to a kernel must be on the heap already
}

func newAlgebra(isa kernel.ISA) *algebra { return &algebra{routines: cmp.Or(routinesFor[isa], plain)} }

var one, minusOne = kernel.EveryLane(1), kernel.EveryLane(-1)

func (a *algebra) dot(x, y []row) row {
	a.scratch[0] = row{}
	a.combine(a.scratch[:], x, y, 0)
	return a.scratch[0]
}

// addScaled adds factor·x to dst.
func (a *algebra) addScaled(dst, x []row, factor *row) {
	a.scratch[0] = *factor
	a.combine(dst, x, a.scratch[:], 1)
}

// scale multiplies x by a factor. It adds factor − 1 times x, so a tiny factor loses digits.
func (a *algebra) scale(x []row, factor row) {
	addMultiple(&factor, &minusOne, 1)
	a.addScaled(x, x, &factor)
}

// removeAlong leaves the part of x that lies across a unit vector.
func (a *algebra) removeAlong(x, unit []row) {
	var factor row
	along := a.dot(x, unit)
	addMultiple(&factor, &along, -1)
	a.addScaled(x, unit, &factor)
}

// normalise puts each point on the unit sphere. One that has broken down starts again on an axis.
func (a *algebra) normalise(x []row) {
	const shortest, longest = 1e-6, 1e6 // squared
	factor := a.dot(x, x)
	for lane, square := range &factor {
		if !(square > shortest && square < longest) {
			for k := range x {
				x[k][lane] = 0
			}
			x[0][lane], square = 1, 1
		}
		factor[lane] = 1 / float32(math.Sqrt(float64(square)))
	}
	a.scale(x, factor)
}
