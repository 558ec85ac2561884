// Package slabs has the geometry of a few linear limits on a point: the faces
// that they make, and least squares within them.
package slabs

import (
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// A Slab is the points w with Low ≤ Normal·w ≤ High. Normal has length 1, and
// either end may be infinite. The normals of a list of slabs must be independent,
// so such a list always has points in common.
type Slab struct {
	Normal    []float64
	Low, High float64
}

// Excess returns how far a point lies outside the slab, or a negative number if it is inside.
func (s Slab) Excess(w []float64) float64 {
	value := numeric.Dot(s.Normal, w)
	return max(s.Low-value, value-s.High)
}

// Fixed reports whether the slab allows a single value.
func (s Slab) Fixed() bool { return s.Low == s.High }

func outside(list []Slab, w []float64, margin float64) bool {
	return slices.ContainsFunc(list, func(s Slab) bool { return s.Excess(w) > margin })
}

// A frame is an orthonormal basis for the normals of some slabs, one vector after another.
type frame []float64

func frameOf(list []Slab) (f frame) {
	for _, s := range list {
		f, _, _ = f.with(s.Normal)
	}
	return f
}

// removeFrom leaves the part of v that changes the value of none of the frame's slabs.
func (f frame) removeFrom(v []float64) {
	for range 2 { // the second pass removes what the rounding of the first left
		for q := range slices.Chunk(f, len(v)) {
			numeric.AddScaled(v, -numeric.Dot(q, v), q)
		}
	}
}

// with returns the frame with a further normal. Its last vector is the direction
// that changes only that slab's value, and rate is by how much in a unit step.
func (f frame) with(normal []float64) (wider frame, direction []float64, rate float64) {
	before := len(f)
	f = append(f, normal...)
	direction = f[before:]
	f[:before].removeFrom(direction)
	rate = numeric.Norm(direction)
	for k := range direction {
		direction[k] /= rate
	}
	return f, direction, rate
}

// Duals returns, for each slab, the shortest move that raises its value by 1 and leaves the others' as they are.
func Duals(list []Slab) [][]float64 {
	duals := make([][]float64, len(list))
	var f frame
	for j, s := range list {
		wider, direction, rate := f.with(s.Normal)
		f = wider
		duals[j] = make([]float64, len(direction))
		numeric.AddScaled(duals[j], 1/rate, direction)
		// The earlier moves must now leave this slab's value alone too.
		for _, earlier := range duals[:j] {
			numeric.AddScaled(earlier, -numeric.Dot(s.Normal, earlier), duals[j])
		}
	}
	return duals
}

// Sensitivity bounds how far a point on any face moves if each slab moves by up to 1.
func Sensitivity(list []Slab) (sum float64) {
	for _, dual := range Duals(list) {
		sum += numeric.Norm(dual)
	}
	return sum
}

// Shrink cuts off parts of a box that lie outside the slab by more than a
// margin. It reports false if nothing is left.
func (s Slab) Shrink(lo, hi []float64, margin float64) bool {
	least, most, size := 0.0, 0.0, 0.0
	for k, weight := range s.Normal {
		a, b := weight*lo[k], weight*hi[k]
		least += min(a, b)
		most += max(a, b)
		size += math.Abs(a) + math.Abs(b)
	}
	// This covers the sums and, below, a division and an addition.
	margin += float64(len(lo)+8) * numeric.Unit * size
	rise := s.High - least + margin // from the box's lowest corner
	fall := most - s.Low + margin   // from its highest
	if rise < 0 || fall < 0 {
		return false
	}
	for k, weight := range s.Normal {
		low, high := lo[k], hi[k]
		if weight > 0 {
			lo[k], hi[k] = max(low, high-fall/weight), min(high, low+rise/weight)
		} else if weight < 0 {
			lo[k], hi[k] = max(low, high+rise/weight), min(high, low-fall/weight)
		}
		if lo[k] > hi[k] {
			return false
		}
	}
	return true
}
