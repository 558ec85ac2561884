package ranges

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// A PairFunc returns the best pairing for a point, or nil if it was cut short.
type PairFunc func(ctx context.Context, point []float64) *pairing.Candidate

// ErrOutside says that a real pairing contradicts what the tree has proven.
var ErrOutside = errors.New("a pairing that fits well enough lies outside the ranges that were proven")

// List returns the ranges, given extremes that cover every box which was not
// excluded. The list is empty if no pairing counts. On the way it looks for
// pairings near the ends, so that users can see how tight those are.
func (e Extremes) List(ctx context.Context, best *pairing.Candidate, pair PairFunc) ([]model.Range, error) {
	t := e.target
	found := e.Clone()
	found.Attain(best.Point, best.Residual)
	support := slices.Repeat([]float64{math.Inf(1)}, len(t.directions))
	if t.Reduction.Trivial() { // there was no tree, and the best pairing stands for all
		return found.list(support), nil
	}
	for d, direction := range t.directions {
		support[d] = found.stretch(ctx, direction, best, pair)
	}
	for d, direction := range t.directions {
		if found.attained[d] > e.outer[d]+t.valueError(direction) {
			return nil, ErrOutside
		}
	}
	return found.list(support), nil
}

// valueError covers the rounding of a pairing's value along a direction.
func (t *Target) valueError(direction []float64) float64 {
	return t.Reduction.PointError() * numeric.SumAbs(direction)
}

// stretch improves the attained values, by leaning the best point ever further
// along a direction. It returns the direction's greatest value over all
// pairings, which for a full shuffle of one response is one sort, or else +Inf.
func (e *Extremes) stretch(ctx context.Context, direction []float64, best *pairing.Candidate, pair PairFunc) float64 {
	const widest, growth = 8, 1.5 // of the lean
	unit := slices.Clone(direction)
	numeric.ScaleToUnit(unit)
	support := math.Inf(1)
	if in := e.target.Reduction; in.Responses == 1 && in.Has(contract.OnSphere) {
		if extreme := pair(ctx, unit); extreme != nil {
			e.Attain(extreme.Point, extreme.Residual)
			support = numeric.Dot(direction, extreme.Point) + e.target.valueError(direction)
		}
	}
	for lean := math.Sqrt(e.target.Cutoff) / widest; lean < widest && ctx.Err() == nil; lean *= growth {
		point := slices.Clone(best.Point)
		numeric.AddScaled(point, lean, unit)
		if leaning := pair(ctx, point); leaning != nil {
			e.Attain(leaning.Point, leaning.Residual)
		}
	}
	return support
}

func (e *Extremes) list(support []float64) []model.Range {
	// The way back from points to coefficients is rounded too, by far less than this share.
	const conversionError = 1e-9
	list := []model.Range{}
	if math.IsInf(e.outer[0], -1) {
		return list
	}
	reduction := e.target.Reduction
	columns := append(reduction.ColumnNames(), "(intercept)")
	reach := reduction.Reach()
	fitted := len(columns)
	if !reduction.Problem.Intercept {
		fitted--
	}
	for k, response := range reduction.ResponseNames() {
		for j := range fitted {
			offset := reduction.Offset(k, j)
			lowest, highest := reduction.LimitsOn(k, j)
			limited := func(x float64) float64 { return min(max(x, lowest), highest) }
			up := 2 * (k*len(columns) + j)
			down := up + 1
			margin := conversionError * (reach*numeric.SumAbs(e.target.directions[up]) + math.Abs(offset))
			item := model.Range{
				Response: response,
				Column:   columns[j],
				Lower:    limited(offset - min(e.outer[down], support[down]) - margin),
				Upper:    limited(offset + min(e.outer[up], support[up]) + margin),
			}
			if !math.IsInf(e.attained[up], -1) {
				item.AttainedLower = new(limited(offset - e.attained[down]))
				item.AttainedUpper = new(limited(offset + e.attained[up]))
			}
			list = append(list, item)
		}
	}
	return list
}

// Union returns the ranges that cover those of two cases. Either list may be empty.
func Union(a, b []model.Range) []model.Range {
	if len(a) == 0 {
		return b
	}
	all := slices.Clone(a)
	for i, other := range b {
		r := &all[i]
		r.Lower, r.Upper = min(r.Lower, other.Lower), max(r.Upper, other.Upper)
		if other.AttainedLower != nil {
			r.AttainedLower = new(min(*other.AttainedLower, *cmp.Or(r.AttainedLower, other.AttainedLower)))
			r.AttainedUpper = new(max(*other.AttainedUpper, *cmp.Or(r.AttainedUpper, other.AttainedUpper)))
		}
	}
	return all
}
