package presolve

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// nearlyConstant is the angle within which a design counts as spanning the
// constant. Shares that add up to 1 miss it by their rounding.
const nearlyConstant = 1e-12

// reduceDesign sets U. If the design spans the constant, it returns the angle
// by which it may miss that.
func (r *Reduction) reduceDesign(clock *Clock, options Options) (constantError float64) {
	b := newBasis(r.workingColumns(), r.Problem.Intercept, clock)
	ones, constantError := r.findConstant(b)
	r.keepsConstant = ones != nil && !r.Has(MayCentre)
	if ones != nil && !r.keepsConstant {
		r.removeConstant(b)
	}
	if options.Rotate && r.Has(MayRotate) && len(r.BlockStart) == 2 && !clock.Spent {
		b.chooseAxes()
	}
	r.Rank = len(b.vectors)
	r.Slack = b.slack()
	r.U = make([]float64, r.Rows*r.Rank)
	for j, v := range b.vectors {
		for i, value := range v {
			r.U[i*r.Rank+j] = value
		}
	}
	r.setTerms(b, ones, clock)
	r.TermSizes = termSizes(b)
	r.warnOfCancellation()
	r.Partial = clock.Spent
	return constantError
}

// findConstant returns the column of ones as weights of the basis's columns, or
// nil if they do not span it, and the angle by which they miss it.
func (r *Reduction) findConstant(b *basis) (ones []float64, angle float64) {
	if r.Problem.Intercept {
		ones = make([]float64, len(b.columns))
		ones[0] = math.Ldexp(1, b.columns[0].exponent)
		return ones, 0
	}
	length := math.Sqrt(float64(r.Rows))
	ones, distance := b.project(slices.Repeat([]float64{1}, r.Rows))
	if distance > nearlyConstant*length {
		return nil, 0
	}
	return ones, distance / length
}

// removeConstant takes the constant direction out of a basis that spans it: no
// pairing changes the responses' part along it.
func (r *Reduction) removeConstant(b *basis) {
	if r.Problem.Intercept {
		b.remove(0)
		return
	}
	b.removeDirection(slices.Repeat([]float64{1 / math.Sqrt(float64(r.Rows))}, r.Rows))
}

// weightNoise is the share of a dependence below which a weight is rounding error.
const weightNoise = 1e-13

// A Slide is a direction in which the coefficients change no prediction.
type Slide struct {
	direction []float64
	Spare     int // the column that was dropped for it
}

func (s Slide) Moves(coefficient int) bool { return s.direction[coefficient] != 0 }

// IsAlone reports whether the spare column is zero, so that no other coefficient moves with its own.
func (s Slide) IsAlone() bool { return math.Abs(s.direction[s.Spare]) == numeric.SumAbs(s.direction) }

// setTerms turns weights of the working columns into coefficients of least
// norm, and notes and warns of dependent columns.
func (r *Reduction) setTerms(b *basis, ones []float64, clock *Clock) {
	var groups, dropped []string
	var directions [][]float64
	for _, d := range b.dropped {
		spare := b.columns[d.column].source
		if r.isHeldAtZero(spare) {
			continue
		}
		if !clock.Spend(len(d.weights) * (len(directions) + len(b.weights))) {
			break
		}
		// Noise in a weight would be magnified by unscaling, so drop it.
		var group []string
		noise := weightNoise * numeric.SumAbs(d.weights)
		smallest := math.MaxInt
		for j, w := range d.weights {
			if math.Abs(w) <= noise {
				d.weights[j] = 0
				continue
			}
			group = append(group, b.columns[j].name)
			smallest = min(smallest, b.columns[j].exponent)
		}
		groups = append(groups, "{"+strings.Join(group, ", ")+"}")
		dropped = append(dropped, b.columns[d.column].name)
		direction := coefficientsOf(b.columns, d.weights, smallest)
		directions = append(directions, removeDirections(direction, directions))
		r.Slides = append(r.Slides, Slide{direction, spare})
	}
	for _, w := range b.weights {
		r.Terms = append(r.Terms, removeDirections(coefficientsOf(b.columns, w, 0), directions))
	}
	if ones != nil {
		r.constant = removeDirections(coefficientsOf(b.columns, ones, 0), directions)
	}
	if len(groups) > 0 {
		r.Warnings = append(r.Warnings, model.Warning{Code: model.WarnRankDeficient, Message: fmt.Sprintf(
			"these columns are zero or linearly dependent: %s. "+
				"The search and its proof are for the design without %s. "+
				"The coefficients are not unique; those of least norm are shown",
			strings.Join(groups, ", "), strings.Join(dropped, ", "))})
	}
}

// removeDirections shifts coefficients along directions that change no
// prediction, to least norm. The intercept, which is last, is not counted in
// the norm. The directions must be orthogonal in the same sense.
func removeDirections(coefficients []float64, directions [][]float64) []float64 {
	for _, d := range directions {
		slopes := d[:len(d)-1]
		if square := numeric.Dot(slopes, slopes); square > 0 {
			numeric.AddScaled(coefficients, -numeric.Dot(slopes, coefficients)/square, d)
		}
	}
	return coefficients
}
