package framework_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
)

// rounds counts those of the heuristic that has had the most, beside the quick tries.
func rounds(r *framework.Result) (most int64) {
	for _, p := range r.Plugins {
		if slices.Contains([]string{"levenberg", "sample", "robust"}, p.Name) {
			most = max(most, p.Calls)
		}
	}
	return most
}

func TestFindReachesTheOptimumAndStopsByItself(t *testing.T) {
	pairs, _ := spoilt(40, 3, 34, 2, 1)
	penalised, _ := mostlyRight(60, 4, 0.3, 20, 1)
	for i, problem := range []framework.Problem{generated(50, 1, 1), generated(100, 4, 2), generated(100, 6, 3), pairs, penalised} {
		proven := solve(t, problem, settings(t, "default"))
		one, four := solve(t, problem, settings(t, "find", "search.threads=1")), solve(t, problem, settings(t, "find", "search.threads=4"))
		if one.Status != framework.StatusHeuristic || one.Certified || one.LowerBound != 0 || one.Nodes != 0 || one.Unpolished != nil {
			t.Errorf("problem %d: %+v", i, one)
		}
		if one.Minimised() > 1.1*proven.Minimised() || rounds(one) > 200 {
			t.Errorf("problem %d: %g after %d rounds, against %g", i, one.Minimised(), rounds(one), proven.Minimised())
		}
		if one.RSS != four.RSS || rounds(one) != rounds(four) {
			t.Errorf("problem %d: %g after %d rounds, but with four threads %g after %d", i, one.RSS, rounds(one), four.RSS, rounds(four))
		}
	}
}

func TestStallBoundsTheWorkWhereNoFitComesBack(t *testing.T) {
	problem := generated(100, 30, 1)
	taken := func(stall, opening string) int64 {
		return rounds(solve(t, problem, settings(t, "find", "search.stall="+stall, "heuristic.levenberg.rounds="+opening)))
	}
	if none, short, long := taken("0", "1"), taken("20000", "1"), taken("1000000", "1"); none != 1 || short < 2 || long < 2*short {
		t.Errorf("%d, %d and %d rounds", none, short, long)
	}
	if got := taken("20000", "100"); got > 50 {
		t.Errorf("it went on for %d of the opening rounds", got)
	}
}

func TestFindSeeksRivals(t *testing.T) {
	x := byRow(9, func(i int) float64 { return float64(i) })
	problem := framework.Problem{Design: columns(x), Responses: columns([]float64{8.1, 2, 4, 0, 6.1, 10, 16, 12.1, 14}), Intercept: true}
	if r := solve(t, problem, settings(t, "find")); !warns(r, framework.WarnAmbiguous) {
		t.Errorf("got %v", r.Warnings)
	}
}

func TestTrimmedFitsFindWhatTheFitAsGivenMisses(t *testing.T) {
	for seed := range int64(6) {
		problem, truth := mostlyRight([]int{100, 100, 2500}[seed%3], 4, 0.5, 40, seed)
		problem.Mismatched, problem.MovePenalty = 0, new(12*truth.NoiseSD*truth.NoiseSD)
		if r := solve(t, problem, settings(t, "find")); truth.Error(r.Fits) > 0.01 {
			t.Errorf("seed %d: the error is %g", seed, truth.Error(r.Fits))
		}
	}
}

func TestFindGoesOnWithoutAClearWinnerAndSaysHow(t *testing.T) {
	// Plain steps from random starts never come back to a fit, and the start is one that stands out.
	problem, truth := problemOf(func(s *synthetic.Spec) { s.Columns = 12 })
	s := settings(t, "find", "search.stall=200000", `heuristic=[{use="multistart",stride=0,starts=16}]`)
	lost := solve(t, problem, s)
	s.Start.Fits = truth.Fits
	won := solve(t, problem, s)
	if calls := func(r *framework.Result) int64 { return r.Plugins[3].Calls }; calls(lost) < 5*calls(won) {
		t.Errorf("%d rounds without a winner, and %d with one", calls(lost), calls(won))
	}
	if !strings.Contains(warning(lost, framework.WarnAmbiguous), "--set search.stall=2000000") || ambiguous(won) {
		t.Errorf("without a winner: %v; with one: %v", lost.Warnings, won.Warnings)
	}
}
