package presolve

import (
	"maps"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/internal/reach"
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
func (p *presolver) setFarResponsesAside(rows selection) selection {
	for _, far := range p.farResponses(rows) {
		narrower := rows
		narrower.withoutResponses = union(nil, far)
		if !p.allows(narrower) {
			continue
		}
		if p.canExchange(far, narrower) {
			return narrower
		}
		if narrower.floor = p.floorWith(far, narrower); narrower.floor > 0 {
			return narrower
		}
	}
	return rows
}

// farResponses returns the sets of responses that are far from the others, the largest set first.
func (p *presolver) farResponses(rows selection) (sets [][]int32) {
	_, responses := rows.pairable(p.blocks)
	if len(responses) == p.pairs {
		return nil
	}
	medians := make([]float64, len(p.problem.Responses))
	for k, column := range p.problem.Responses {
		medians[k] = median(column.Values, responses)
	}
	// If most responses are codes, so is the median.
	for _, levels := range [][]float64{medians, make([]float64, len(medians))} {
		sized := make([]sizedRow, len(responses))
		for i, row := range responses {
			sized[i].row = row
			for k, column := range p.problem.Responses {
				sized[i].size = math.Hypot(sized[i].size, column.Values[row]-levels[k])
			}
		}
		sets = append(sets, farSets(sized, farGap, p.pairs)...)
	}
	slices.SortStableFunc(sets, func(a, b []int32) int { return len(b) - len(a) })
	return sets
}

// floorWith bounds the RSS of the pairings that use some of the far responses, which
// the selection lacks. It returns 0 unless that shows some other pairing to be better.
//
// Such a pairing still has enough pairs of ordinary rows and ordinary responses
// to hold its fit in a box, and with it every prediction. If that takes a region,
// the presolver keeps it.
func (p *presolver) floorWith(far []int32, rows selection) float64 {
	farRows := slices.Concat(rows.required...)
	ordinary := selection{withoutRows: union(rows.withoutRows, farRows), withoutResponses: rows.withoutResponses}
	if ordinary.capacity(p.blocks) < p.pairs {
		farRows, ordinary.withoutRows = nil, rows.withoutRows
	}
	r := p.tryToReduce(ordinary, p.pairs-len(far)-len(farRows))
	if r == nil {
		return 0
	}
	// A row that r lacks may pair with a far response too: it is far itself, or its block has no other.
	pairable, _ := selection{withoutRows: rows.withoutRows}.pairable(p.blocks)
	held := union(nil, r.designRows)
	floor := p.floorBy(r, far, slices.DeleteFunc(pairable, func(row int32) bool { return held[row] }))
	if floor == 0 || len(r.added) > len(p.region) && !r.dwarfedBy(far) {
		return 0
	}
	if p.adoptRegion(r); p.lacksRegion(r) {
		return p.floorWith(far, rows)
	}
	return floor
}

// floorBy is floorWith for the pairings that hold one of r's pairings, and give
// a far response to one of its rows or of some others. It may add to r's Region.
func (p *presolver) floorBy(r *Reduction, far, others []int32) float64 {
	if r.Trivial() {
		return 0
	}
	roots := make([]float64, len(far)) // of the RSS with each far response
	attainable := 0.0                  // the root of an RSS that some pairing without them has
	for k := range r.Responses {
		box := r.enclose(p.clock, k, p.ordinary)
		if box == nil || r.Partial {
			return 0
		}
		radius := r.scale * r.query(k).Radius
		attainable = math.Hypot(attainable, radius)
		prediction := r.largestPrediction(k, box, others)
		for i, row := range far {
			// With the RSS f, the box and the predictions grow by at most the factor 1 + √f/radius,
			// and the response is within √f of one. The factor of 2 is for rounding.
			distance := math.Abs(p.problem.Responses[k].Values[row]/2 - r.means[k]/2)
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
func (p *presolver) canExchange(far []int32, rows selection) bool {
	if len(far) > 1 || len(p.blocks) > 1 || rows.required != nil {
		return false
	}
	// These are the dummies that all the other pairs can just avoid.
	design, _ := rows.pairable(p.blocks)
	var dummies [][]int32
	for j, column := range p.problem.Design {
		nonzero := slices.DeleteFunc(slices.Clone(design), func(row int32) bool { return column.Values[row] == 0 })
		limits := func(i interval) bool { return i.coefficient == j }
		isFree := !slices.ContainsFunc(p.given, limits) && !slices.ContainsFunc(p.region, limits)
		if isFree && len(design)-len(nonzero) == p.pairs-1 {
			dummies = append(dummies, nonzero)
		}
	}
	if len(dummies) == 0 || !distinctBelow(p.problem.Rows(), slices.Concat(dummies...)) {
		return false
	}
	// If they avoid one, the far response has one of its rows. Otherwise it must be out of reach.
	rows.required = dummies
	r := p.tryToReduce(rows, p.pairs-1)
	return r != nil && p.allows(rows) && len(dummies) < p.pairs &&
		p.floorBy(r, far, nil) > 0 && len(r.added) == len(p.region)
}

// largestPrediction bounds how far from a response's level the points near a box
// predict it, on the instance's rows and on some others of the problem.
//
// It adds up the size of the box's centre and its reach from there, so it grows
// at most in proportion if the box is enlarged about that centre.
func (r *Reduction) largestPrediction(response int, box *reach.Box, others []int32) float64 {
	size := r.scale * (box.Norm() + 2*numeric.Norm(r.query(response).Centre))
	largest := size // no row of U is longer than 1
	if len(others) == 0 {
		return largest
	}
	bounds := make([]float64, len(r.Problem.Design)+1) // of the coefficients
	for j := range bounds {
		bounds[j] = math.Abs(r.Offset(response, j)) + size*r.gradientOf(j).length
		if slices.ContainsFunc(r.dependences, func(d slide) bool { return d.moves(j) }) { // the box does not hold it
			lower, upper := r.LimitsOn(response, j)
			bounds[j] = min(max(-lower, upper), math.MaxFloat64)
		}
	}
	for _, row := range others {
		sum := math.Abs(r.means[response]) + bounds[len(r.Problem.Design)]
		for j, column := range r.Problem.Design {
			sum += math.Abs(column.Values[row]) * bounds[j]
		}
		largest = max(largest, min(sum, math.MaxFloat64))
	}
	return largest
}

// dwarfedBy reports whether each of some responses is regionGap times all of the instance's.
func (r *Reduction) dwarfedBy(far []int32) bool {
	return !slices.ContainsFunc(far, func(row int32) bool {
		distance := 0.0
		for k, column := range r.Problem.Responses {
			distance = math.Hypot(distance, column.Values[row]-r.means[k])
		}
		return distance < regionGap*r.scale
	})
}

// Floor bounds the RSS of the pairings that use a response which was set aside. None is better than the best.
func (r *Reduction) Floor() float64 {
	if len(r.selection.withoutResponses) == 0 {
		return math.Inf(1)
	}
	return r.selection.floor
}

// setAside lists those responses.
func (r *Reduction) setAside() []int32 { return slices.Sorted(maps.Keys(r.selection.withoutResponses)) }
