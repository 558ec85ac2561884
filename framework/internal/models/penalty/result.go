package penalty

import (
	"fmt"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/internal/models/shuffle"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/summary"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/display"
)

func (f *facet) Report(best *pairing.Candidate, result *model.Result) {
	moved := 0
	for i, j := range best.Pairing {
		if f.Moves(i, int(j)) {
			moved++
		}
	}
	result.Moved = &moved
	result.MovePenalty = f.commonPenalty()
	result.AsGiven = new(f.Solution(f.AsGiven()))
	result.Averaged = f.averaged()
}

// averaged returns the average in the problem's rows and units, or nil without one.
func (f *facet) averaged() *model.Averaged {
	a := f.average
	if a == nil {
		return nil
	}
	right := slices.Repeat([]float64{math.NaN()}, f.Problem.Rows())
	for i, row := range f.DesignIndex {
		right[row] = a.Right[i]
	}
	noise := f.Scale * math.Sqrt(a.Variance)
	return &model.Averaged{Fits: f.Fits(a.Point), NoiseSD: noise, Mismatched: a.Share, Right: right}
}

// commonPenalty returns what a moved row adds to the objective, or nil if that differs between blocks.
func (f *facet) commonPenalty() *float64 {
	if given := f.Problem.MovePenalty; given != nil {
		return new(*given)
	}
	var distinct []float64
	for b, penalty := range f.MovePenalty {
		if canMove := f.BlockStart[b+1]-f.BlockStart[b] > 1; canMove {
			distinct = append(distinct, penalty)
		}
	}
	switch distinct = slices.Compact(distinct); len(distinct) {
	case 0:
		return new(0.0)
	case 1:
		return new(f.RSS(distinct[0]))
	}
	return nil
}

// Tidy returns a pairing in which each row that got the equal of its own response has its own.
func (f *facet) Tidy(rows []int32) []int32 {
	rows = slices.Clone(rows)
	holder := make([]int32, len(rows))
	for i, j := range rows {
		holder[j] = int32(i)
	}
	for i, j := range rows {
		if !f.Moves(i, int(j)) {
			other := holder[i]
			rows[other], holder[j] = j, other
			rows[i], holder[i] = int32(i), int32(i)
		}
	}
	return rows
}

// NearlyAsGood goes by the odds. The penalties weigh the pairings, so a rise
// by d divides a pairing's probability by exp(d/2σ²).
func (f *facet) NearlyAsGood(best *pairing.Candidate) float64 {
	const odds = 20
	if f.MovePenalty == nil {
		return 0
	}
	variance := (best.Residual - best.Penalty) / float64(max(f.Freedom(), 1)*f.Responses)
	return best.Residual + 2*variance*math.Log(odds)
}

func (f *facet) Preview(progress *model.Progress) { progress.Averaged = f.averaged() }

func (*facet) Announce(progress model.Progress) (note string, fits []model.Fit) {
	if progress.Averaged == nil {
		return "", nil
	}
	return "these averaged coefficients are final. The search goes on only to prove the repaired table; " +
		"Ctrl-C ends it, and --config find skips it.", progress.Averaged.Fits
}

func (f *facet) Describe(result *model.Result, words *summary.Summary) {
	number := display.Number
	penalty := "a penalty that depends on the size of its block"
	if result.MovePenalty != nil {
		penalty = number(*result.MovePenalty)
	}
	words.Fit = [][]string{
		{"Objective", fmt.Sprintf("%s (the RSS, and for each moved row %s)", number(*result.Objective), penalty)},
		{"Lower bound", number(result.LowerBound)},
		{"RSS", number(result.RSS) + " (as given: " + number(result.AsGiven.RSS) + ")"},
	}
	words.Rows = [][]string{shuffle.DescribeRows(result, *result.Moved)}
	words.Undetermined, words.Remedies, words.HidesRivals = "the repaired table", "", true

	const givenAndRepaired = `"As given" is least squares on the file, and "Repaired" on the pairing that was found.`
	given := summary.Estimate{Name: "As given", Fits: result.AsGiven.Fits}
	repaired := summary.Estimate{Name: "Repaired", Fits: result.Fits}
	averaged := result.Averaged
	if averaged == nil {
		words.Estimates = []summary.Estimate{repaired, given}
		words.Advice = givenAndRepaired +
			" Use the repaired coefficients or, better, the averaged ones of --mismatched."
		return
	}
	words.Estimates = []summary.Estimate{{Name: "Averaged", Fits: averaged.Fits}, given, repaired}
	words.Advice = "Use the averaged coefficients: they weigh every pairing by its probability. " + givenAndRepaired
	source := "as you said"
	if f.Problem.Mismatched == model.AutoMismatched {
		source = "estimated; in noisy data that is often too low"
	}
	words.Rows = append(words.Rows,
		[]string{"Mismatched", fmt.Sprintf("%.3g%% (%s)", 100*averaged.Mismatched, source)},
		[]string{"Noise", fmt.Sprintf("%.4g (its standard deviation, estimated)", averaged.NoiseSD)})
}
