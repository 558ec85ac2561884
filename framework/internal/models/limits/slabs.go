package limits

import (
	"cmp"
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
	"github.com/ccvmin/ccvmin/internal/base/slabs"
)

// This file turns intervals of coefficients into slabs in the space of points.

// A Gradient says how a coefficient depends on a response's predictions: it
// rises by Length as they move by a unit along the normal.
type Gradient struct {
	normal []float64
	Length float64
}

func (f *Facet) GradientOf(coefficient int) Gradient {
	g := Gradient{normal: make([]float64, f.Rank)}
	for j, term := range f.Terms {
		g.normal[j] = term[coefficient]
	}
	g.Length = floats.Norm(g.normal, 2)
	numeric.Divide(g.normal, cmp.Or(g.Length, 1))
	return g
}

// intervalsOf returns one response's limits, but for those on columns of zeros, which hold no fit back.
func (f *Facet) intervalsOf(response int) (list []Interval) {
	for _, i := range f.Intervals {
		if i.Response == response && f.Varies(i.Coefficient) {
			list = append(list, i)
		}
	}
	return list
}

// slabsOf returns one response's limits, for points that are its predictions over a scale.
func (f *Facet) slabsOf(response int, scale float64) (list []slabs.Slab) {
	for _, i := range f.intervalsOf(response) {
		g, offset := f.GradientOf(i.Coefficient), f.Offset(response, i.Coefficient)
		list = append(list, slabs.Slab{
			Normal: g.normal,
			Low:    (i.Lower - offset) / g.Length / scale,
			High:   (i.Upper - offset) / g.Length / scale,
		})
	}
	return list
}

// nearestPoint returns the point within some slabs that is nearest to the origin.
func (f *Facet) nearestPoint(list []slabs.Slab) []float64 {
	point := make([]float64, f.Rank)
	slabs.Confine(list, point)
	return point
}

// limitDistance returns the least norm of the predictions of a fit within the limits, less the means.
func (f *Facet) limitDistance() (distance float64) {
	for k := range f.Responses {
		distance = math.Hypot(distance, floats.Norm(f.nearestPoint(f.slabsOf(k, 1)), 2))
	}
	return distance
}

// scaleToLimits enlarges the scale if that is what it takes for some point of norm 1 to keep to the limits.
func (f *Facet) scaleToLimits() error {
	distance := f.limitDistance()
	if !(distance <= presolve.LargestScale) {
		return errors.New("the limits keep every fit so far from the responses that its RSS overflows a float64")
	}
	if distance > f.Scale {
		floats.Scale(f.Scale/distance, f.Y)
		f.Scale = distance
	}
	return nil
}

// limitError bounds how far the faces of a response's slabs are from the exact ones, near the unit ball.
//
// The weights behind the terms give the basis within its Slack, so a normal is
// off by as little, unless the way to the user's columns cancels. Nearly
// parallel slabs magnify that where they meet.
func (f *Facet) limitError(response int, list []slabs.Slab) float64 {
	worst := 0.0
	for _, i := range f.intervalsOf(response) {
		length := f.GradientOf(i.Coefficient).Length
		inNormal := 4 * f.Slack * max(1, f.TermSizes[i.Coefficient]/length)
		inOffset := 8 * numeric.Unit * math.Abs(f.Offset(response, i.Coefficient)) / length / f.Scale
		if !f.Problem.Intercept { // the constant is then a combination of columns, as the basis is
			inOffset += inNormal * math.Abs(f.Means[response]) * math.Sqrt(float64(f.Rows)) / f.Scale
		}
		worst = max(worst, inNormal+inOffset)
	}
	return worst * slabs.Sensitivity(list)
}
