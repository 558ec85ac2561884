package contract

import (
	"math"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// Boxes is a batch of boxes in the space of points, in flat buffers.
type Boxes struct {
	// Dim is the number of coordinates of a point.
	Dim int
	// Ends holds, for each box in turn, its Dim lower ends and its Dim upper ends.
	Ends []float64
	// Info has an entry for each box.
	Info []Info
	// Nodes has an entry for each box that the search gives a plugin with Plugin.Tracks.
	Nodes []Node
}

// Info is what the search knows about a box.
type Info struct {
	// Lower bounds the residual of every pairing in the box that is below the
	// cutoff. At or above the cutoff, the box is excluded.
	Lower float64
	// Guess estimates the residual of the best pairing for the box's centre, or
	// is +Inf. A child starts with its parent's. It orders boxes and flags
	// candidates; no proof rests on it.
	Guess float64
	// Depth counts the splits since the root.
	Depth int32
	// Edge is the coordinate that a bound would like split next, or −1.
	Edge int32
}

// Len returns the number of boxes.
func (b *Boxes) Len() int { return len(b.Info) }

// Box returns the ends of box i. Writing to them changes the box.
func (b *Boxes) Box(i int) (lo, hi []float64) {
	ends := b.ends(i)
	return ends[:b.Dim:b.Dim], ends[b.Dim:]
}

// Centre fills centre with the middle of box i, and returns the square of a
// radius that reaches from there to all of the box, rounding included.
func (b *Boxes) Centre(i int, centre []float64) (squaredRadius float64) {
	lo, hi := b.Box(i)
	centre, hi = centre[:len(lo)], hi[:len(lo)] // spares the loop its bounds checks
	for k, low := range lo {
		middle := (low + hi[k]) / 2
		halfWidth := (hi[k]-low)/2 + numeric.Unit*math.Abs(middle)
		centre[k] = middle
		squaredRadius += halfWidth * halfWidth
	}
	return squaredRadius * (1 + float64(b.Dim+6)*numeric.Unit)
}

// Holds reports whether box i, widened by margin on every side, contains a point.
func (b *Boxes) Holds(i int, point []float64, margin float64) bool {
	lo, hi := b.Box(i)
	for k, z := range point {
		if !(lo[k]-margin <= z && z <= hi[k]+margin) {
			return false
		}
	}
	return true
}

// Raise lifts box i's lower bound to lower, if that is higher. +Inf excludes
// the box. NaN is kept, so that the search reports it.
func (b *Boxes) Raise(i int, lower float64) {
	if !(lower <= b.Info[i].Lower) {
		b.Info[i].Lower = lower
	}
}

// Add appends a box about which nothing is known yet. It gets no Node.
func (b *Boxes) Add(lo, hi []float64) {
	b.Ends = append(append(b.Ends, lo...), hi...)
	b.Info = append(b.Info, Info{Lower: math.Inf(-1), Guess: math.Inf(1), Edge: -1})
}

// Truncate keeps the first n boxes, and the buffers.
func (b *Boxes) Truncate(n int) {
	b.Ends = b.Ends[:2*n*b.Dim]
	b.Info = b.Info[:n]
	b.Nodes = b.Nodes[:min(n, len(b.Nodes))]
}

func (b *Boxes) ends(i int) []float64 { return b.Ends[2*i*b.Dim:][: 2*b.Dim : 2*b.Dim] }
