package framework

import (
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// Boxes is a batch of boxes in the space of points, in flat buffers.
type Boxes struct {
	Dim int
	// Ends holds, for each box in turn, its Dim lower ends and its Dim upper ends.
	Ends []float64
	Info []Info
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
	centre, hi = centre[:len(lo)], hi[:len(lo)]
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

// Add appends a box about which nothing is known yet.
func (b *Boxes) Add(lo, hi []float64) {
	b.Ends = append(append(b.Ends, lo...), hi...)
	b.Info = append(b.Info, Info{Lower: math.Inf(-1), Guess: math.Inf(1), Edge: -1})
}

// Truncate keeps the first n boxes, and the buffers.
func (b *Boxes) Truncate(n int) { b.Ends, b.Info = b.Ends[:2*n*b.Dim], b.Info[:n] }

func (b *Boxes) ends(i int) []float64 { return b.Ends[2*i*b.Dim:][: 2*b.Dim : 2*b.Dim] }

func (b *Boxes) appendFrom(from *Boxes, i int) {
	b.Ends, b.Info = append(b.Ends, from.ends(i)...), append(b.Info, from.Info[i])
}

func (b *Boxes) appendAll(from *Boxes) {
	b.Ends, b.Info = append(b.Ends, from.Ends...), append(b.Info, from.Info...)
}

func (b *Boxes) grow(n int) { b.Ends, b.Info = slices.Grow(b.Ends, 2*n*b.Dim), slices.Grow(b.Info, n) }

// slice returns a view of the boxes from first up to end.
func (b *Boxes) slice(first, end int) *Boxes {
	return &Boxes{b.Dim, b.Ends[2*first*b.Dim : 2*end*b.Dim], b.Info[first:end]}
}

// lowest returns the least lower bound, or +Inf without boxes.
func (b *Boxes) lowest() float64 {
	lowest := math.Inf(1)
	for _, info := range b.Info {
		lowest = min(lowest, info.Lower)
	}
	return lowest
}

// exclude removes the boxes that hold no residual below the cutoff.
func (b *Boxes) exclude(cutoff float64) {
	kept := 0
	for i, info := range b.Info {
		if max(info.Lower, 0) < cutoff {
			b.set(kept, b, i)
			kept++
		}
	}
	b.Truncate(kept)
}

func (b *Boxes) set(i int, from *Boxes, j int) {
	copy(b.ends(i), from.ends(j))
	b.Info[i] = from.Info[j]
}

func (b *Boxes) reverse() {
	for i, j := 0, b.Len()-1; i < j; i, j = i+1, j-1 {
		first, second := b.ends(i), b.ends(j)
		for k := range first {
			first[k], second[k] = second[k], first[k]
		}
		b.Info[i], b.Info[j] = b.Info[j], b.Info[i]
	}
}

// Children collects the boxes that a Brancher makes.
type Children struct {
	Boxes
	// Parent holds each child's index in the batch of parents. It never decreases.
	Parent []int32
}

// Copy appends a copy of parent i as its child, and returns the child's ends
// for the caller to move. They are valid until the next call.
func (c *Children) Copy(parents *Boxes, i int) (lo, hi []float64) {
	c.appendFrom(parents, i)
	c.Parent = append(c.Parent, int32(i))
	return c.Box(c.Len() - 1)
}

// Split cuts parent i in two, where coordinate edge equals at.
func (c *Children) Split(parents *Boxes, i, edge int, at float64) {
	_, hi := c.Copy(parents, i)
	hi[edge] = at
	lo, _ := c.Copy(parents, i)
	lo[edge] = at
}

// Truncate keeps the first n children, and the buffers.
func (c *Children) Truncate(n int) {
	c.Boxes.Truncate(n)
	c.Parent = c.Parent[:n]
}

// guessFrom returns a box's Guess from the cost of a pairing at its centre:
// the cost of that pairing at the best multiple of the centre.
func guessFrom(cost float64, centre []float64) float64 {
	square := numeric.Dot(centre, centre)
	if square < 1e-6 {
		return cost
	}
	// As cost = ‖c‖² − 2c·z + 1, this is ‖c‖² − c·z. The form 1 − (c·z)²/‖c‖² would
	// cancel for a close fit.
	excess := (square - 1 + cost) / 2
	return cost - excess*excess/square
}
