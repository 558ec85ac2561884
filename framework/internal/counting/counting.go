// Package counting looks for the number of pairs with the most evidence. It runs short
// searches with the configured plugins at a few counts. Each fit that they find gives an RSS for every other count.
package counting

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/diagnosis"
	"github.com/ccvmin/ccvmin/framework/internal/models"
	"github.com/ccvmin/ccvmin/framework/internal/models/pairs"
	"github.com/ccvmin/ccvmin/framework/internal/models/pairs/evidence"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/internal/search"
	"github.com/ccvmin/ccvmin/framework/internal/verdict"
	"github.com/ccvmin/ccvmin/framework/model"
)

// A Scout tries the counts of one problem.
type Scout struct {
	pairs.Survey
	// Work is that of all its searches.
	Work verdict.History
	// Failed is the result of the search in which a plugin failed, if one did.
	Failed *model.Result

	problem  *model.Problem
	options  search.Options
	searches int64
	// spent is the work of all searches, and overrun that of the first if it took more than its share.
	spent, overrun float64
}

// NewScout takes the options of the run that it is part of.
func NewScout(problem *model.Problem, options search.Options) *Scout {
	trial := search.Options{
		Config: options.Config, Registry: options.Registry, Start: options.Start, Verify: options.Verify,
	}
	return &Scout{problem: problem, options: trial}
}

// Each pass over the counts takes this share of search.counting. The first is that of the heuristics alone.
var passes = []float64{1.0 / 64, 1.0 / 8, 55.0 / 64}

// Choose tries counts until one has strong evidence, or the work or the time is spent.
// It reports whether one has any, and it was not stopped.
func (s *Scout) Choose(ctx context.Context) (settled bool, err error) {
	err = s.explore(ctx, len(passes), 0)
	return ctx.Err() == nil && pairs.HasEvidence(s.Best().PairCount), err
}

// Doubt looks briefly for a count below that of a result, unless its own evidence is strong. It warns if it finds one.
func (s *Scout) Doubt(ctx context.Context, result *model.Result) error {
	if *result.Evidence >= evidence.Strong || result.Config.Search.SkipRivals || ctx.Err() != nil {
		return nil //nolint:nilerr // a run that is stopped keeps its result
	}
	began := time.Now()
	s.options.Start = model.Start{}
	err := s.explore(ctx, 1, pairs.CountOf(result))
	pairs.WarnOfBetterCount(result, &s.Survey, false)
	all := verdict.History{Plugins: result.Plugins, Stages: result.Stages, Counters: result.Counters}.Plus(s.Work)
	result.Plugins, result.Stages, result.Counters = all.Plugins, all.Stages, all.Counters
	result.Seconds += time.Since(began).Seconds()
	if _, refused := errors.AsType[*contract.InputError](err); refused { // the problem as given was not
		return nil
	}
	if err != nil {
		result.Status, result.Certified, result.LowerBound = model.StatusFailed, false, 0
	}
	return err
}

// explore makes so many passes, over the counts below an end unless that is 0.
func (s *Scout) explore(ctx context.Context, most, end int) error {
	cases, err := s.presolve(ctx, presolve.Choice{}, false)
	if err != nil || cases[0].Partial {
		return err
	}
	capacity, config := cases[0].PairsMade(), s.options.Config
	if made := madeBy(s.options.Start); made > capacity {
		return &contract.InputError{Err: fmt.Errorf("start: it makes %d pairs, but the rows allow %d", made, capacity)}
	}
	counts := ladder(cases[0].FreeCoefficients(), capacity, madeBy(s.options.Start))
	counts = slices.DeleteFunc(counts, func(count int) bool { return end > 0 && count >= end })
	budget := budgetFor(config, cases[0])
	if end > 0 { // a mere doubt is not worth more
		budget = float64(config.Search.Counting)
	}
	mostSpent := budget * floats.Sum(passes[:min(most+1, len(passes))]) // so a pass may overrun into the next

	// A short tree does more than the heuristics only for short lists.
	const mostForTree = 20
	hasHeuristics := len(s.options.Registry.PassOver(config, []contract.Model{contract.ModelPairs}).Heuristics) > 0
	for pass, share := range passes[:most] {
		withTree := len(config.Bounds) > 0 && (!hasHeuristics || pass > 0 && capacity <= mostForTree)
		for _, count := range counts {
			best := s.Best()
			// A few pairs may be the part of a wrong fit that happens to be right, so they get a longer look.
			isSettled := best.Evidence >= evidence.Strong && (3*best.Pairs >= capacity || pass == len(passes)-1)
			if ctx.Err() != nil || isSettled || s.spent > mostSpent && best.Pairs > 0 {
				return nil //nolint:nilerr // a run that is stopped takes the best count so far
			}
			// If a single round takes more than a count's share, a few longer searches try more than many alike.
			work := max(share*budget/float64(len(counts)), 2*s.overrun, 1)
			if err := s.try(ctx, count, int64(work), withTree); err != nil {
				return err
			}
		}
	}
	return nil
}

// budgetFor returns search.counting, or more if a case's fit is harder to find than a curve or a map.
func budgetFor(config model.Config, r *presolve.Reduction) float64 {
	const perCoefficient, mostCoefficients = 4, 3
	beyond := r.FreeCoefficients() - min(r.Responses, 3) - 2
	return float64(config.Search.Counting) * math.Pow(perCoefficient, float64(min(max(beyond, 0), mostCoefficients)))
}

// ladder lists the counts to try, in order. A search finds the true fit best
// a little below the true count, and not at all far above it.
func ladder(coefficients, capacity, ofStart int) (counts []int) {
	const leastSpare = 2 // pairs beyond the coefficients
	add := func(count int) {
		if !slices.Contains(counts, count) {
			counts = append(counts, count)
		}
	}
	if ofStart > 0 {
		add(ofStart)
	}
	for _, percent := range []int{45, 80, 90, 100, 70, 60, 25} {
		add(min(max(capacity*percent/100, coefficients+leastSpare), capacity))
	}
	return counts
}

// madeBy counts the pairs of a start's assignment.
func madeBy(start model.Start) int {
	return len(slices.DeleteFunc(slices.Clone(start.Assignment), func(j int) bool { return j == contract.Unpaired }))
}

// StartAt returns a start without its assignment, unless that makes so many pairs.
func StartAt(start model.Start, count int) model.Start {
	if madeBy(start) != count {
		start.Assignment = nil
	}
	return start
}

func (s *Scout) presolve(ctx context.Context, choice presolve.Choice, withTree bool) ([]*presolve.Reduction, error) {
	problem := *s.problem
	problem.Pairs = model.AutoPairs
	how := presolve.Options{Rotate: s.options.Config.Search.Rotate, Choice: choice, Rootless: !withTree}
	began := time.Now()
	cases, err := models.All.Cases(presolve.NewClock(ctx), &problem, how)
	stage := model.Stage{Name: "presolve", Calls: 1, Seconds: time.Since(began).Seconds()}
	s.Work = s.Work.Plus(verdict.History{Stages: []model.Stage{stage}})
	if errors.Is(err, presolve.ErrStopped) {
		return []*presolve.Reduction{{Partial: true}}, nil
	}
	return cases, err
}

// try searches one count, for about so many sorts.
func (s *Scout) try(ctx context.Context, count int, work int64, withTree bool) error {
	if s.At(count).Status == model.StatusOptimal {
		return nil
	}
	options := s.options
	options.Began, options.Work = time.Now(), work
	options.Config.Search.Seed += s.searches // or each pass would repeat the one before
	if !withTree {
		options.Config.Bounds, options.Config.Search.Stall = nil, math.MaxInt64
	}
	options.Start = StartAt(options.Start, count)
	if options.Start.Fits == nil {
		options.Start.Fits = s.At(count).Fits
	}
	cases, err := s.presolve(ctx, presolve.Choice{Pairs: count}, withTree)
	if err != nil || cases[0].Partial {
		return nil //nolint:nilerr // the most pairs have passed presolve, so only this count is too few for float64
	}
	relay, err := search.New(ctx, cases, options)
	if err != nil {
		return err
	}
	if err := relay.Begin(ctx); err != nil {
		return errors.Join(err, relay.Close())
	}
	relay.Run(ctx)
	if err := errors.Join(relay.Err(), relay.Close()); err != nil {
		s.Failed = diagnosis.Result(relay.Reports())
		return err
	}
	s.spent += relay.Spent()
	if s.searches == 0 && relay.Spent() > float64(work) {
		s.overrun = relay.Spent()
	}
	s.Take(relay.Reports())
	return nil
}

// Take adds what a search has found, and books its work.
func (s *Scout) Take(reports []verdict.Report) {
	began := time.Now()
	result, leader := verdict.Result(reports)
	for _, report := range reports {
		status := model.StatusHeuristic
		if report.Criterion == leader.Criterion {
			status = result.Status
		}
		s.Survey.Take(report.Criterion.Reduction, report.Findings.Best, report.Findings.Pool, status)
	}
	h := leader.History
	own := model.Stage{Name: "counting", Calls: 1, Items: h.Nodes, Seconds: time.Since(began).Seconds()}
	s.searches++
	s.Work = s.Work.Plus(verdict.History{
		Plugins: h.Plugins, Stages: append(h.Stages, own), Counters: h.Counters, StartupSeconds: h.StartupSeconds,
	})
}
