package verdict

import (
	"cmp"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/model"
)

// This file joins the cases of a problem. Each has its own coordinates and units.

// sumUp returns the report of the case with the best fit, with the evidence and the work of all, and the other reports.
func sumUp(cases []Report) (all Report, others []Report) {
	for i, report := range cases {
		if i == 0 || report.mostRSS() < all.mostRSS() {
			all, others = report, slices.Concat(cases[:i], cases[i+1:])
		}
	}
	for _, other := range others {
		all.addEvidence(other)
		all.History = all.History.Beside(other.History)
		all.NodesLeft = min(all.NodesLeft+other.NodesLeft, math.MaxFloat64)
	}
	return all, others
}

// mostRSS ranks the cases, so that one with coarse rounding cannot lead by that alone.
func (r *Report) mostRSS() float64 { return r.Criterion.MostRSS(r.Evidence.Best) }

// addEvidence accounts for the boxes of another case too.
func (r *Report) addEvidence(other Report) {
	theirs := other.Evidence
	converted := func(bound float64) float64 {
		if bound >= math.MaxFloat64 { // it stands for no box
			return math.Inf(1)
		}
		return r.Criterion.Reduction.Residual(other.Criterion.Reduction.RSS(max(bound, 0)))
	}
	// Its excluded boxes count as closed on the cutoff, which may be a little below this case's.
	closed := min(other.Criterion.Cutoff(theirs.Best), theirs.Unresolved.Precision)
	e := &r.Evidence
	e.Stop = max(e.Stop, theirs.Stop)
	e.Elsewhere = min(e.Elsewhere, converted(theirs.Elsewhere))
	e.Unresolved.Precision = min(e.Unresolved.Precision, converted(closed))
	if max(theirs.Open, 0) < closed {
		e.Open = min(e.Open, converted(theirs.Open))
	}
	if max(theirs.Unresolved.DepthLimit, 0) < closed {
		e.Unresolved.DepthLimit = min(e.Unresolved.DepthLimit, converted(theirs.Unresolved.DepthLimit))
	}
}

// withRivalsFrom returns a result's pool, with those best fits of the other cases that are clearly different.
func withRivalsFrom(others []Report, result *model.Result) []model.Rival {
	onPairedRows := func(fitted [][]float64) (values []float64) {
		for k, column := range fitted {
			level := 0.0
			if result.Centred { // or any two fits of responses far from zero would seem alike
				level = result.Fitted[k][slices.Index(result.Assignment, slices.Max(result.Assignment))]
			}
			for i, j := range result.Assignment {
				if j != contract.Unpaired {
					values = append(values, column[i]-level)
				}
			}
		}
		return values
	}
	pool := result.Pool
	for _, other := range others {
		best := other.Findings.Best
		fitted := other.Criterion.Reduction.Fitted(best.Point)
		distance := pairing.Separation(onPairedRows(fitted), onPairedRows(result.Fitted))
		rival := model.Rival{Solution: other.Criterion.Reduction.Solution(best), Distance: distance}
		if distance > pairing.DistinctShare && !math.IsInf(distance, 1) && rival.RSS >= result.RSS {
			pool = append(pool, rival)
		}
	}
	slices.SortStableFunc(pool, func(a, b model.Rival) int { return cmp.Compare(a.Minimised(), b.Minimised()) })
	return pool[:min(len(pool), poolSize)]
}
