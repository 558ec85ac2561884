package slabs

import (
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// mostFaces is the most that a Projector looks at for one ball.
const mostFaces = 64

// A Projector projects points on the faces of some slabs. A face is where each
// of some slabs is at one of its ends; with none, it is the whole space.
type Projector struct {
	list  []Slab // the fixed ones first
	fixed int
	// The buffers have room for a vector for each slab.
	frame frame
	path  []float64

	// These are of the present call.
	found          []float64
	radius, margin float64
	faces          int
}

// NewProjector returns a Projector for slabs in so many dimensions.
func NewProjector(list []Slab, dim int) *Projector {
	list = slices.Clone(list)
	fixed := numeric.PutFirst(list, Slab.Fixed)
	return &Projector{
		list:  list,
		fixed: fixed,
		frame: make(frame, 0, len(list)*dim),
		path:  make([]float64, len(list)*dim),
	}
}

// Append appends the projections of a centre that are within a radius of it and
// inside all slabs, either up to a margin. If the ball meets too many faces, it
// appends none and reports false.
func (p *Projector) Append(points, centre []float64, radius, margin float64) (_ []float64, ok bool) {
	p.found = points
	p.radius, p.margin = radius+margin, margin
	p.faces = 0
	p.visit(centre, 0, p.frame, 0)
	if p.faces > mostFaces {
		return points, false
	}
	return p.found, true
}

// visit takes the projection on one face, at some distance from the centre, and
// goes on to the faces inside it that add slabs from next on.
func (p *Projector) visit(point []float64, distance float64, face frame, next int) {
	last := next // a fixed slab holds every point, so no face is without it
	if next >= p.fixed {
		last = len(p.list) - 1
		p.faces++
		if !outside(p.list, point, p.margin) {
			p.found = append(p.found, point...)
		}
	}
	for j := next; j <= last && p.faces <= mostFaces; j++ {
		s := p.list[j]
		inner, direction, rate := face.with(s.Normal)
		value := numeric.Dot(s.Normal, point)
		for _, end := range slices.Compact([]float64{s.Low, s.High}) {
			step := (end - value) / rate
			if further := math.Hypot(distance, step); further <= p.radius {
				moved := p.path[len(face):len(inner)]
				copy(moved, point)
				numeric.AddScaled(moved, step, direction)
				p.visit(moved, further, inner, j+1)
			}
		}
	}
}
