package presolve_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/models"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
)

type mine struct{ presolve.Base }

func (mine) Applies() bool                 { return true }
func (mine) FirstFormat() int              { return 1 }
func (mine) Store() json.RawMessage        { return nil }
func (mine) Restore(json.RawMessage) error { return nil }

// withholding is a model that grants all but some properties.
type withholding struct {
	mine
	withheld contract.Property
}

func (w withholding) Grants() contract.Property { return ^w.withheld }

func generated(rows, columns int) *model.Problem {
	spec := synthetic.Default()
	spec.Rows, spec.Columns = rows, columns
	problem, _ := spec.Generate()
	return &problem
}

func reduce(problem *model.Problem, further ...func(*presolve.Reduction) presolve.Facet) (*presolve.Reduction, error) {
	all := slices.Concat(models.All, further)
	cases, err := all.Cases(presolve.NewClock(context.Background()), problem, presolve.Options{Rotate: true})
	if err != nil {
		return nil, err
	}
	return cases[0], nil
}

func without(t *testing.T, problem *model.Problem, withheld contract.Property) *presolve.Reduction {
	t.Helper()
	r, err := reduce(problem, func(r *presolve.Reduction) presolve.Facet {
		return withholding{mine{presolve.Base{Reduction: r}}, withheld}
	})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func ExampleBase() {
	_, err := reduce(generated(10, 2), func(r *presolve.Reduction) presolve.Facet {
		return mine{presolve.Base{Reduction: r}}
	})
	fmt.Println(err)
	// Output: none of this problem's models gives a box that holds every fit
}

func TestAShortcutStandsAsideUnlessEveryModelGrantsItsProperty(t *testing.T) {
	centred := generated(20, 1)
	centred.Intercept = true
	doubled := []model.Fit{{Coefficients: []float64{200, 0}}}
	for name, c := range map[string]struct {
		problem  *model.Problem
		property contract.Property
		isTaken  func(*presolve.Reduction) bool
	}{
		"taking out the constant": {centred, presolve.MayCentre, (*presolve.Reduction).LacksConstant},
		"solving without a tree":  {centred, contract.OnSphere, (*presolve.Reduction).Direct},
		"turning the axes": {generated(20, 2), presolve.MayRotate, func(r *presolve.Reduction) bool {
			return math.Abs(numeric.ConstantParts(r.U, r.Rank)[1]) < 1e-12
		}},
		"scaling a start": {generated(20, 2), contract.ScaleFree, func(r *presolve.Reduction) bool {
			direction, _ := r.Direction(doubled)
			return numeric.Norm(direction) <= 1
		}},
		"reporting no objective": {centred, presolve.PlainRSS, func(r *presolve.Reduction) bool {
			return r.Solution(r.AsGiven()).Objective == nil
		}},
	} {
		if granted, withheld := c.isTaken(without(t, c.problem, 0)), c.isTaken(without(t, c.problem, c.property)); !granted || withheld {
			t.Errorf("%s: %v if it is granted, and %v if not", name, granted, withheld)
		}
	}
}

func TestTheShufflesRootNeedsTheMomentsToo(t *testing.T) {
	_, err := reduce(generated(10, 2), func(r *presolve.Reduction) presolve.Facet {
		return withholding{mine{presolve.Base{Reduction: r}}, presolve.KeepsMoments}
	})
	if _, refused := errors.AsType[*contract.InputError](err); !refused {
		t.Errorf("got %v", err)
	}
}

// boxless claims a radius, and has forgotten the root.
type boxless struct{ mine }

func (boxless) Radius() float64 { return 1 }

func TestARadiusWithoutARootIsRefused(t *testing.T) {
	_, err := reduce(generated(10, 2), func(r *presolve.Reduction) presolve.Facet {
		return boxless{mine{presolve.Base{Reduction: r}}}
	})
	if _, refused := errors.AsType[*contract.InputError](err); !refused {
		t.Errorf("got %v", err)
	}
}

// unstorable has a part that JSON cannot hold.
type unstorable struct{ withholding }

func (unstorable) FirstFormat() int { return 2 }
func (unstorable) Store() json.RawMessage {
	return presolve.Encode(map[string]float64{"mine": math.NaN()})
}

func TestACaseIsNotRestoredWithoutAModelsPart(t *testing.T) {
	r, err := reduce(generated(10, 2), func(r *presolve.Reduction) presolve.Facet {
		return unstorable{withholding{mine: mine{presolve.Base{Reduction: r}}}}
	})
	if err != nil {
		t.Fatal(err)
	}
	outline, arrays := r.Export()
	if _, err := outline.Restore(models.All, slices.Concat(arrays...)); err == nil {
		t.Error("it comes back as a full shuffle")
	}
}

func TestAFitGoesBackToTheProblemsRowsAndUnits(t *testing.T) {
	problem := &model.Problem{
		Design:         []model.Column{{Values: []float64{1, 2, 3, 5, 8}}},
		Responses:      []model.Column{{Values: []float64{14, 12, 26, 20, 16}}}, // 10 + 2x
		Intercept:      true,
		DesignBlocks:   []string{"a", "b", "a", "b", "a"},
		ResponseBlocks: []string{"b", "a", "a", "b", "a"},
	}
	r, assignment := without(t, problem, 0), []int{1, 0, 4, 3, 2}
	rows, err := r.Pairing(assignment)
	if err != nil || !slices.Equal(r.Assignment(rows), assignment) {
		t.Fatalf("%v comes back as %v: %v", assignment, rows, err)
	}
	if s := r.Solution(r.Evaluate(rows, "")); s.RSS > 1e-20 || math.Abs(s.Fits[0].Intercept-10)+math.Abs(s.Fits[0].Coefficients[0]-2) > 1e-12 {
		t.Errorf("got %+v", s)
	}
	if _, err := r.Pairing([]int{0, 1, 4, 3, 2}); err == nil {
		t.Error("a pairing across blocks is taken")
	}
}
