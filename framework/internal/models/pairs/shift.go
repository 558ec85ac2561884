package pairs

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/models/pairs/evidence"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/framework/near"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// This file looks for the rival that regular ticks and grids have: the same fit, one step off.
// It may make a few pairs fewer, at the ends. That says only where the lists happen to stop.

// warnOfShift puts such a rival first among a result's, if it has most of the evidence.
func (p *profiler) warnOfShift(best *pairing.Candidate, own model.PairCount, result *model.Result) {
	const shareLost, odds = 0.2, 20
	if p.affordableSteps() == 0 {
		return
	}
	point := p.loose.Widened(best.Point)
	rival, distance := Entry{}, 0.0
	rival.Evidence = own.Evidence - max(math.Log(odds), shareLost*own.Evidence)
	for _, shift := range p.likelyShifts(best) {
		counts := p.profile(p.shifted(point, shift))
		counts = slices.DeleteFunc(counts, func(c model.PairCount) bool { return 2*c.Pairs < own.Pairs })
		if len(counts) == 0 {
			continue
		}
		e, moved := p.refit(p.shifted(point, shift), slices.MaxFunc(counts, byRank).Pairs)
		noise := p.own.NoiseReach(max(best.Residual, p.own.Residual(e.RSS)))
		if e.Evidence > rival.Evidence && pairing.Apart(moved, point, noise) {
			rival, distance = e, pairing.Separation(moved, point)
		}
	}
	if rival.Pairs == 0 {
		return
	}
	found := model.Rival{Solution: model.Solution{RSS: rival.RSS, Fits: rival.Fits}, Distance: distance}
	if rival.Pairs != own.Pairs {
		found.Pairs = rival.Pairs
	}
	isSame := func(r model.Rival) bool { // as the hunt for rivals may have met it too
		return math.Abs(r.RSS-found.RSS) <= 1e-6*found.RSS && math.Abs(r.Distance-distance) <= 1e-6*distance
	}
	result.Pool = slices.Insert(slices.DeleteFunc(result.Pool, isSame), 1, found)
	isAmbiguity := func(w model.Warning) bool { return w.Code == model.WarnAmbiguous }
	result.Warnings = append(slices.DeleteFunc(result.Warnings, isAmbiguity), model.Warning{
		Code: model.WarnAmbiguous,
		Message: fmt.Sprintf("the data do not determine the pairing: shifted by a step, the fit makes %d pairs "+
			"with an evidence of %s, against %d with %s. A known pair, or limits on the intercept, would help",
			rival.Pairs, evidence.Spell(rival.Evidence), own.Pairs, evidence.Spell(own.Evidence)),
	})
}

// likelyShifts returns a few steps from a paired response to its neighbours, which take most others near one too.
func (p *profiler) likelyShifts(best *pairing.Candidate) (shifts [][]float64) {
	const anchors, mostSampled, mostShifts, timesNoise = 3, 64, 2, 5
	in := p.loose.Instance
	response := func(j int32) []float64 { return in.Y[int(j)*in.Responses:][:in.Responses] }
	paired := slices.DeleteFunc(slices.Clone(best.Pairing), func(j int32) bool { return j == contract.Unpaired })
	var sample []int32
	for some := range slices.Chunk(paired, 1+len(paired)/mostSampled) {
		sample = append(sample, some[0])
	}
	const rounding = 1e-24
	closeEnough := timesNoise*timesNoise*best.Residual/float64(max(p.own.Freedom(), 1)) + rounding
	tree := near.NewTree(in.Y, in.Responses)

	type step struct {
		shift []float64
		hits  int
	}
	var steps []step
	moved, nearest := make([]float64, in.Responses), make([]near.Entry, 1)
	for some := range slices.Chunk(sample, 1+len(sample)/anchors) {
		from := response(some[len(some)/2])
		for _, neighbour := range tree.Nearest(from, make([]near.Entry, 1+2*min(in.Responses, 3))) {
			s := step{shift: floats.SubTo(make([]float64, in.Responses), response(neighbour.Index), from)}
			isKnown := func(other step) bool {
				return floats.Distance(other.shift, s.shift, 2) <= math.Sqrt(closeEnough)
			}
			if neighbour.Distance <= closeEnough || slices.ContainsFunc(steps, isKnown) {
				continue
			}
			for _, j := range sample {
				if tree.Nearest(floats.AddTo(moved, response(j), s.shift), nearest)[0].Distance <= closeEnough {
					s.hits++
				}
			}
			steps = append(steps, s)
		}
	}
	slices.SortStableFunc(steps, func(a, b step) int { return cmp.Compare(b.hits, a.hits) })
	for _, s := range steps[:min(len(steps), mostShifts)] {
		if 2*s.hits >= len(sample) {
			shifts = append(shifts, s.shift)
		}
	}
	return shifts
}

// shifted returns the point that adds a shift to each prediction, as far as the design and the limits allow.
func (p *profiler) shifted(point, shift []float64) []float64 {
	in := p.loose.Instance
	point = slices.Clone(point)
	ones := numeric.ConstantParts(in.U, in.Rank)
	for k, by := range shift {
		numeric.AddScaled(point[k*in.Rank:][:in.Rank], by*math.Sqrt(float64(in.Rows)), ones)
	}
	in.Confine(point)
	return point
}
