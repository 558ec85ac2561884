package pairs

import (
	"fmt"
	"slices"

	"github.com/ccvmin/ccvmin/framework/internal/models/pairs/evidence"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/model"
)

// Weigh gives a result its evidence, and warns if chance or another number of pairs explains the data as well.
func (f *facet) Weigh(best *pairing.Candidate, result *model.Result) {
	survey, p := NewSurvey(f.choice.Counts), newProfiler(f.Reduction)
	p.settle(survey, best)
	own := p.entryOf(best, result.Status)
	survey.put(own) // so that the counts agree with the result
	result.Evidence = &own.Evidence
	if f.isAuto() {
		result.Counts = survey.Counts()
	}
	if f.Partial {
		return
	}
	if !HasEvidence(own.PairCount) {
		result.Warnings = append(result.Warnings, f.noEvidence(own.PairCount, result))
	}
	if !WarnOfBetterCount(result, survey, f.isAuto()) && !result.Config.Search.SkipRivals {
		p.warnOfShift(best, own.PairCount, result)
	}
}

func (f *facet) isAuto() bool { return f.Problem.Pairs == model.AutoPairs }

func (f *facet) noEvidence(own model.PairCount, result *model.Result) model.Warning {
	const ofNoise = "Noise that is as large as the gaps between responses also hides the evidence"
	finding := fmt.Sprintf("chance can explain %d pairs that are this close", own.Pairs)
	advice := "If rows are missing on both sides, give --pairs auto. " + ofNoise
	if f.isAuto() {
		finding = fmt.Sprintf("no number of pairs was found to beat chance, so do not rely on these %d", own.Pairs)
		advice = fmt.Sprintf("Limits (--within) or blocks may help, and --set search.counting=%d looks ten times "+
			"as long. %s: then give the number, or --pairs all", 10*max(result.Config.Search.Counting, 1), ofNoise)
	}
	if result.Status == model.StatusTimeLimit || result.Status == model.StatusInterrupted {
		advice = "The run was stopped, and may find more with more time. " + advice
	}
	return model.Warning{Code: model.WarnNoEvidence, Message: fmt.Sprintf(
		"%s: the evidence is %s, and it takes %v to count. %s",
		finding, evidence.Spell(own.Evidence), evidence.Slight, advice)}
}

// WarnOfBetterCount warns, and reports true, if a survey has fewer pairs than a result, with far more evidence.
// It replaces an earlier such warning. If the count was chosen, more pairs are a reason too.
func WarnOfBetterCount(result *model.Result, survey *Survey, wasChosen bool) bool {
	const farMore = 2 * evidence.Slight
	best, pairs := survey.Best(), CountOf(result)
	if best.Evidence < max(*result.Evidence+farMore, evidence.Slight) || best.Pairs >= pairs && !wasChosen {
		return false
	}
	warning := model.Warning{Code: model.WarnFewerPairs, Message: fmt.Sprintf(
		"%d pairs have far more evidence than these %d (%s against %s), so some of these are likely to be wrong. ",
		best.Pairs, pairs, evidence.Spell(best.Evidence), evidence.Spell(*result.Evidence))}
	advice := "--pairs auto chooses the number"
	if wasChosen {
		advice = fmt.Sprintf("The number was chosen before the best fit was known: solve again with --pairs %d",
			best.Pairs)
	}
	warning.Message += advice
	isEarlier := func(w model.Warning) bool { return w.Code == warning.Code }
	result.Warnings = slices.Insert(slices.DeleteFunc(result.Warnings, isEarlier), 0, warning)
	return true
}

// CountOf returns the pairs that a result makes.
func CountOf(result *model.Result) int { return len(result.Assignment) - len(result.LeftOut.Rows) }

// HasEvidence is false if chance explains a count's fit.
func HasEvidence(count model.PairCount) bool { return count.Evidence >= evidence.Slight }
