package pairs

import (
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/models/pairs/evidence"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/growth"
	"github.com/ccvmin/ccvmin/internal/base/quota"
)

const (
	// Up to fewPairs, one pair more or less moves a fit, so the counts near the best are each fitted afresh.
	fewPairs, nearCounts = 200, 2
	// A profile gives a survey about so many counts, evenly spaced.
	mostCounts = 40
)

// A profiler tries the fits of a case with every number of pairs. It calls no plugin.
type profiler struct {
	own *presolve.Reduction
	// loose is the same case, but any of its rows may be left out. The points here are of that one.
	loose *presolve.Reduction
	judge *evidence.Judge
	// coefficients counts those of one response that are free to fit the pairs.
	coefficients, capacity int

	grower     *growth.Grower
	prediction []float64
}

func newProfiler(r *presolve.Reduction) *profiler {
	p := &profiler{own: r, loose: r.Loosened(), judge: presolve.FacetOf[*facet](r).judge()}
	in := p.loose.Instance
	p.coefficients = r.FreeCoefficients()
	p.capacity = quota.Capacity(in.BlockStart, in.ResponseStart)
	p.grower = growth.New(in.Y, in.Responses, in.BlockStart, in.ResponseStart)
	p.prediction = make([]float64, in.Rows*in.Responses)
	return p
}

// entryOf takes a fit of the case itself.
func (p *profiler) entryOf(fit *pairing.Candidate, status model.Status) Entry {
	e := p.entry(fit.Pairing, p.loose.Widened(fit.Point), fit.Residual)
	e.Status = status
	return e
}

func (p *profiler) entry(rows []int32, point []float64, residual float64) Entry {
	tally := p.judge.NewTally(p.coefficients)
	count := model.PairCount{RSS: p.loose.RSS(residual), Status: model.StatusHeuristic}
	for _, j := range rows {
		if j != contract.Unpaired {
			tally.Add(int(p.loose.ResponseIndex[j]))
			count.Pairs++
		}
	}
	count.Evidence = tally.Evidence(count.RSS)
	return Entry{count, p.loose.Fits(point)}
}

// profile returns the evidence of a point with each number of pairs, from the least that
// leaves a residual. It may stop short of the largest, where they have none.
func (p *profiler) profile(point []float64) (counts []model.PairCount) {
	p.loose.Predict(point, p.prediction)
	p.grower.Explore(p.prediction, p.capacity)
	tally := p.judge.NewTally(p.coefficients)
	for made, step := range p.grower.Steps {
		tally.Add(int(p.loose.ResponseIndex[step.Response]))
		if rss := p.loose.RSS(step.Cost); made >= p.coefficients && !math.IsInf(rss, 0) {
			counts = append(counts, model.PairCount{
				Pairs: made + 1, RSS: rss, Evidence: tally.Evidence(rss), Status: model.StatusHeuristic,
			})
		}
	}
	return counts
}

// refit makes the best so many pairs for a point, and returns their own fit.
func (p *profiler) refit(point []float64, pairs int) (Entry, []float64) {
	in := *p.loose.Instance
	in.Pairs = pairs
	in.Predict(point, p.prediction)
	p.grower.Grow(p.prediction, pairs)
	next := make([]float64, len(point))
	in.Point(p.grower.Pairing, next)
	return p.entry(p.grower.Pairing, next, in.Cost(next, p.grower.Pairing)), next
}

// affordableSteps keeps a result from waiting much more than a second for profiles and their fits.
func (p *profiler) affordableSteps() int {
	const work, pairingPerRow, fewResponses, most = 3e8, 1500, 3, 12
	if p.own.Trivial() || p.own.Partial {
		return 0
	}
	in := p.loose.Instance
	perRow := pairingPerRow + in.Rank*in.Dim()
	if in.Responses > fewResponses { // a search for neighbours then looks at nearly all
		perRow += len(in.Y)
	}
	return int(min(work/float64(in.Rows)/float64(perRow), most))
}

// settle alternates between the count with the most evidence and its fit, and offers a survey all that it meets.
func (p *profiler) settle(s *Survey, fit *pairing.Candidate) {
	const leastGain = 0.5
	point, reached := p.loose.Widened(fit.Point), model.PairCount{Evidence: math.Inf(-1)}
	for range p.affordableSteps() {
		counts := p.profile(point)
		if len(counts) == 0 {
			return
		}
		fits, peak := p.loose.Fits(point), slices.MaxFunc(counts, byRank).Pairs
		for _, count := range counts {
			if (p.capacity-count.Pairs)%(1+p.capacity/mostCounts) == 0 {
				s.offer(Entry{count, fits})
			}
		}
		from, before := point, reached
		for _, pairs := range p.countsNear(peak) {
			e, next := p.refit(from, pairs)
			s.offer(e)
			if byRank(e.PairCount, reached) > 0 {
				point, reached = next, e.PairCount
			}
		}
		// Among many rows, steps from a chance fit are slow, and lead nowhere.
		isHopeless := reached.Evidence < 0 && p.capacity > fewPairs
		if isHopeless || math.Abs(reached.Evidence-before.Evidence) < leastGain {
			return
		}
	}
}

// countsNear lists those that are worth a fit of their own.
func (p *profiler) countsNear(peak int) (counts []int) {
	const veryFew = 16
	reach := 0
	switch {
	case p.capacity <= veryFew:
		reach = veryFew
	case p.capacity <= fewPairs:
		reach = nearCounts
	}
	for pairs := max(peak-reach, p.coefficients+1); pairs <= min(peak+reach, p.capacity); pairs++ {
		counts = append(counts, pairs)
	}
	return counts
}
