package ranges

import (
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// Extremes holds the greatest value so far along each of a target's directions.
// The zero value, which a search without a target has, records nothing.
type Extremes struct {
	target   *Target
	attained []float64 // of the pairings that count
	outer    []float64 // of those, and of the boxes that were covered
}

// NewExtremes returns the extremes of nothing.
func (t *Target) NewExtremes() Extremes {
	none := slices.Repeat([]float64{math.Inf(-1)}, len(t.directions))
	return Extremes{target: t, attained: none, outer: slices.Clone(none)}
}

// Clone returns a copy that can change on its own.
func (e Extremes) Clone() Extremes {
	return Extremes{target: e.target, attained: slices.Clone(e.attained), outer: slices.Clone(e.outer)}
}

// Add widens the extremes by others of the same target.
func (e *Extremes) Add(other Extremes) {
	for d := range other.outer {
		e.attained[d] = max(e.attained[d], other.attained[d])
		e.outer[d] = max(e.outer[d], other.outer[d])
	}
}

// Attain records a pairing, if it counts.
func (e *Extremes) Attain(point []float64, residual float64) {
	if e.target == nil || !(residual <= e.target.limit) {
		return
	}
	for d, direction := range e.target.directions {
		value := numeric.Dot(direction, point)
		e.attained[d] = max(e.attained[d], value)
		e.outer[d] = max(e.outer[d], value)
	}
}

// Encloses reports whether no point of box i can widen the extremes.
func (e *Extremes) Encloses(boxes *contract.Boxes, i int) bool {
	lo, hi := boxes.Box(i)
	for d, direction := range e.target.directions {
		if greatest(direction, lo, hi) > e.outer[d] {
			return false
		}
	}
	return true
}

// Cover widens the extremes to enclose box i.
func (e *Extremes) Cover(boxes *contract.Boxes, i int) {
	lo, hi := boxes.Box(i)
	for d, direction := range e.target.directions {
		e.outer[d] = max(e.outer[d], greatest(direction, lo, hi))
	}
}

// greatest returns the greatest value along a direction in a box.
func greatest(direction, lo, hi []float64) float64 {
	sum := 0.0
	for k, weight := range direction {
		sum += max(weight*lo[k], weight*hi[k])
	}
	return sum
}
