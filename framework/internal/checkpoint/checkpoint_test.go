package checkpoint

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/models"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/internal/verdict"
	"github.com/ccvmin/ccvmin/framework/model"
)

// stored returns a search that has found nothing but its first pairing, and has eight open boxes.
func stored(t *testing.T, change func(*model.Problem)) Cases {
	t.Helper()
	problem := &model.Problem{
		Design:    []model.Column{{Name: "a", Values: []float64{1, 2, 4, 7, 3}}, {Name: "b", Values: []float64{1, 0, 1, -2, 5}}},
		Responses: []model.Column{{Name: "y", Values: []float64{6, 0, 8, 1, 2}}},
	}
	change(problem)
	clock := presolve.NewClock(t.Context())
	cases, err := models.All.Cases(clock, problem, presolve.Options{})
	if err != nil {
		t.Fatal(err)
	}
	r := cases[0]
	for _, facet := range r.Facets {
		facet.Estimate(clock)
	}
	c := &Checkpoint{Problem: EncodeProblem(r), Open: contract.Boxes{Dim: r.Dim()}}
	c.State.Config.Search, _ = model.NewSearch(nil)
	c.State.Config.Bounds = []model.Component{{Use: "envelope"}}
	c.State.Best = r.AsGiven()
	c.State.Unresolved = verdict.Unresolved{DepthLimit: math.MaxFloat64, Precision: math.MaxFloat64}
	c.State.History.Trace = []model.Improvement{r.Improvement(c.State.Best, 0, 0)}
	for i := range 8 {
		c.Open.Add([]float64{float64(i)/4 - 1, -1}, []float64{float64(i+1)/4 - 1, 1})
	}
	return Cases{c}
}

func TestEachModelIsWrittenInItsFirstVersionAndComesBackWhole(t *testing.T) {
	limit := []model.Limit{{Column: "a", Lower: 0, Upper: math.Inf(1)}}
	for name, c := range map[string]struct {
		version int
		change  func(*model.Problem)
	}{
		"the full shuffle":     {1, func(*model.Problem) {}},
		"pairs":                {2, func(p *model.Problem) { p.Pairs = 4 }},
		"all rows as pairs":    {2, func(p *model.Problem) { p.Pairs = model.AllPairs }},
		"limits":               {2, func(p *model.Problem) { p.Limits = limit }},
		"a penalty":            {3, func(p *model.Problem) { p.Mismatched = 0.1 }},
		"a penalty and limits": {3, func(p *model.Problem) { p.MovePenalty, p.Limits = new(0.5), limit }},
		"a dropped row":        {4, func(p *model.Problem) { p.Dropped = &model.LeftOut{Rows: []int{1}, Responses: []int{1}} }},
	} {
		before, file := stored(t, c.change), new(bytes.Buffer)
		if err := before.Write(file); err != nil || !strings.HasPrefix(file.String(), fmt.Sprint(formatMark, c.version, "\n")) {
			t.Errorf("%s: the file begins %.20q: %v", name, file, err)
		}
		after, err := Read(file)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		was, is := before[0].Problem.Reduction, after[0].Problem.Reduction
		if !reflect.DeepEqual(was.Problem, is.Problem) || !reflect.DeepEqual(was.Instance, is.Instance) || !reflect.DeepEqual(before[0].Open, after[0].Open) {
			t.Errorf("%s: %+v comes back as %+v", name, was.Instance, is.Instance)
		}
		if was.Reach() != is.Reach() || EncodeProblem(is).Digest != before.Digest() {
			t.Errorf("%s: it is written differently the second time", name)
		}
		for property := contract.Property(1); property != 0; property <<= 1 {
			if was.Has(property) != is.Has(property) {
				t.Errorf("%s: the property %b has changed", name, property)
			}
		}
	}
}

func TestAModelsDataWithoutTheModelAreRefused(t *testing.T) {
	for given, change := range map[string]func(*model.Problem){
		`"given_pairs":4`:     func(p *model.Problem) { p.Pairs = 4 },
		`"given_limits":[`:    func(p *model.Problem) { p.Limits = []model.Limit{{Column: "a", Upper: 1}} },
		`"given_penalty":0.5`: func(p *model.Problem) { p.MovePenalty = new(0.5) },
	} {
		problem := stored(t, change)[0].Problem
		outline := bytes.Replace(problem.outline, []byte(given), []byte(`"other_`+given[1:]), 1)
		if _, _, err := decodeProblem(outline, problem.numbers); !errors.Is(err, presolve.ErrSizes) {
			t.Errorf("without %s: %v", given, err)
		}
	}
}

func TestPartsHoldEachBoxOnceAndOnlyAllOfThemProve(t *testing.T) {
	whole := stored(t, func(*model.Problem) {})
	var merger Merger
	boxes := 0
	for k, part := range whole.Deal(3, func(pace Pace, _ int) Pace { return pace }) {
		boxes += part[0].Open.Len()
		part[0].Open.Truncate(0) // as if it had been searched
		if err := merger.Add(fmt.Sprint(k), part); err != nil {
			t.Fatal(err)
		}
		if r := merger.Result(); r.Certified != (k == 2) || k < 2 && r.LowerBound > 0 {
			t.Errorf("%d parts give %s, with the bound %g", k+1, r.Status, r.LowerBound)
		}
	}
	if boxes != whole[0].Open.Len() {
		t.Errorf("the parts hold %d boxes", boxes)
	}
}
