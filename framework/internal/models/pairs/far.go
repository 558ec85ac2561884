package pairs

import (
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/internal/models/limits"
	"github.com/ccvmin/ccvmin/framework/internal/models/limits/reach"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// This file sets aside responses that no good fit can reach. A code like 1e20 would
// otherwise set the scale, and all that tells fits apart would be lost in its rounding.

const (
	// farGap is how many times the norm of all smaller responses a response must be, to be looked at as far.
	farGap = 100
	// regionGap is how far it must be for a region to be worth keeping the fits away from it.
	regionGap = 1000
)

// setFarResponsesAside returns a selection without the most responses that are provably of no use.
func (d *divider) setFarResponsesAside(rows selection) selection {
	for _, far := range d.farResponses(rows) {
		narrower := rows
		narrower.withoutResponses = union(nil, far)
		if !d.allows(narrower) {
			continue
		}
		if d.canExchange(far, narrower) {
			return narrower
		}
		if narrower.floor = d.floorWith(far, narrower); narrower.floor > 0 {
			return narrower
		}
	}
	return rows
}

// farResponses returns the sets of responses that are far from the others, the largest set first.
func (d *divider) farResponses(rows selection) (sets [][]int32) {
	_, responses := rows.pairable(d.Blocks)
	if len(responses) == d.pairs {
		return nil
	}
	medians := make([]float64, len(d.Problem.Responses))
	for k, column := range d.Problem.Responses {
		medians[k] = median(column.Values, responses)
	}
	// If most responses are codes, so is the median.
	for _, levels := range [][]float64{medians, make([]float64, len(medians))} {
		sized := make([]sizedRow, len(responses))
		for i, row := range responses {
			sized[i].row = row
			for k, column := range d.Problem.Responses {
				sized[i].size = math.Hypot(sized[i].size, column.Values[row]-levels[k])
			}
		}
		sets = append(sets, farSets(sized, farGap, d.pairs)...)
	}
	slices.SortStableFunc(sets, func(a, b []int32) int { return len(b) - len(a) })
	return sets
}

// floorWith bounds the RSS of the pairings that use some of the far responses, which
// the selection lacks. It returns 0 unless that shows some other pairing to be better.
//
// Such a pairing still has enough pairs of ordinary rows and ordinary responses
// to hold its fit in a box, and with it every prediction. If that takes a region,
// the divider keeps it.
func (d *divider) floorWith(far []int32, rows selection) float64 {
	farRows := slices.Concat(rows.required...)
	ordinary := selection{withoutRows: union(rows.withoutRows, farRows), withoutResponses: rows.withoutResponses}
	if ordinary.capacity(d.Blocks) < d.pairs {
		farRows, ordinary.withoutRows = nil, rows.withoutRows
	}
	f := d.tryToReduce(ordinary, d.pairs-len(far)-len(farRows))
	if f == nil {
		return 0
	}
	// A row that f lacks may pair with a far response too: it is far itself, or its block has no other.
	pairable, _ := selection{withoutRows: rows.withoutRows}.pairable(d.Blocks)
	held := union(nil, f.DesignIndex)
	floor := d.floorBy(f, far, slices.DeleteFunc(pairable, func(row int32) bool { return held[row] }))
	if floor == 0 || len(f.limits.Added) > len(d.region) && !f.dwarfedBy(far) {
		return 0
	}
	if d.region = f.limits.RegionForAll(); d.lacksRegion(f) {
		return d.floorWith(far, rows)
	}
	return floor
}

// floorBy is floorWith for the pairings that hold one of f's pairings, and give
// a far response to one of its rows or of some others. It may add to f's Region.
func (d *divider) floorBy(f *facet, far, others []int32) float64 {
	if f.Trivial() {
		return 0
	}
	f.takeSizesFrom(d.ordinary)
	roots := make([]float64, len(far)) // of the RSS with each far response
	attainable := 0.0                  // the root of an RSS that some pairing without them has
	for k := range f.Responses {
		box := f.limits.EncloseResponse(d.Clock, k)
		if box == nil || f.Partial {
			return 0
		}
		radius := f.Scale * f.limits.Query(k).Radius
		attainable = math.Hypot(attainable, radius)
		prediction := f.largestPrediction(k, box, others)
		for i, row := range far {
			// With an RSS of s², the box and the predictions grow by at most the factor 1 + s/radius,
			// and the response is within s of one. The factor of 2 is for rounding.
			distance := math.Abs(d.Problem.Responses[k].Values[row]/2 - f.Means[k]/2)
			roots[i] = max(roots[i], (distance-prediction)/(1+prediction/radius))
		}
	}
	if root := slices.Min(roots); root > attainable {
		return min(root*root, math.MaxFloat64)
	}
	return 0
}

// canExchange reports whether only dummies let a fit reach a single far response. A row
// that is the only one paired of a dummy fits any response, so a spare one does as well.
func (d *divider) canExchange(far []int32, rows selection) bool {
	if len(far) > 1 || len(d.Blocks) > 1 || rows.required != nil {
		return false
	}
	// These are the dummies that all the other pairs can just avoid.
	design, _ := rows.pairable(d.Blocks)
	var dummies [][]int32
	for j, column := range d.Problem.Design {
		nonzero := slices.DeleteFunc(slices.Clone(design), func(row int32) bool { return column.Values[row] == 0 })
		limited := func(i limits.Interval) bool { return i.Coefficient == j }
		isFree := !slices.ContainsFunc(d.given, limited) && !slices.ContainsFunc(d.region, limited)
		if isFree && len(design)-len(nonzero) == d.pairs-1 {
			dummies = append(dummies, nonzero)
		}
	}
	if len(dummies) == 0 || !presolve.DistinctBelow(d.Problem.Rows(), slices.Concat(dummies...)) {
		return false
	}
	// If they avoid one, the far response has one of its rows. Otherwise it must be out of reach.
	rows.required = dummies
	f := d.tryToReduce(rows, d.pairs-1)
	return f != nil && d.allows(rows) && len(dummies) < d.pairs &&
		d.floorBy(f, far, nil) > 0 && len(f.limits.Added) == len(d.region)
}

// largestPrediction bounds how far from a response's level the points near a box
// predict it, on the instance's rows and on some others of the problem.
//
// It adds up the size of the box's centre and its reach from there, so it grows
// at most in proportion if the box is enlarged about that centre.
func (f *facet) largestPrediction(response int, box *reach.Box, others []int32) float64 {
	size := f.Scale * (box.Norm() + 2*numeric.Norm(f.limits.Query(response).Centre))
	largest := size // no row of U is longer than 1
	if len(others) == 0 {
		return largest
	}
	bounds := make([]float64, len(f.Problem.Design)+1) // of the coefficients
	for j := range bounds {
		bounds[j] = math.Abs(f.Offset(response, j)) + size*f.limits.GradientOf(j).Length
		// The box does not hold a coefficient that slides.
		if slices.ContainsFunc(f.Slides, func(s presolve.Slide) bool { return s.Moves(j) }) {
			lower, upper := f.LimitsOn(response, j)
			bounds[j] = min(max(-lower, upper), math.MaxFloat64)
		}
	}
	for _, row := range others {
		sum := math.Abs(f.Means[response]) + bounds[len(f.Problem.Design)]
		for j, column := range f.Problem.Design {
			sum += math.Abs(column.Values[row]) * bounds[j]
		}
		largest = max(largest, min(sum, math.MaxFloat64))
	}
	return largest
}

// dwarfedBy reports whether each of some responses is regionGap times all of the instance's.
func (f *facet) dwarfedBy(far []int32) bool {
	return !slices.ContainsFunc(far, func(row int32) bool {
		distance := 0.0
		for k, column := range f.Problem.Responses {
			distance = math.Hypot(distance, column.Values[row]-f.Means[k])
		}
		return distance < regionGap*f.Scale
	})
}
