package verdict

import (
	"math"
	"testing"

	"github.com/ccvmin/ccvmin/framework/internal/models"
	"github.com/ccvmin/ccvmin/framework/internal/presolve"
	"github.com/ccvmin/ccvmin/framework/model"
)

// criterion has a TSS of 100, so that an RSS is a hundred times its residual.
func criterion(t *testing.T) Criterion {
	t.Helper()
	cases, err := models.All.Cases(presolve.NewClock(t.Context()), &model.Problem{
		Design:    []model.Column{{Values: []float64{1, 2, 4}}, {Values: []float64{1, 0, 1}}},
		Responses: []model.Column{{Values: []float64{6, 0, 8}}},
	}, presolve.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return Criterion{Reduction: cases[0], Gap: 0.1, HasBounds: true}
}

// With a best residual of 0.5 and a gap of 0.1, the cutoff is 0.4505.
func TestEachKindOfEvidenceHasItsVerdict(t *testing.T) {
	const atCutoff = 45.05
	for name, c := range map[string]struct {
		change func(*Evidence, *Criterion)
		status model.Status
		bound  float64
	}{
		"every box excluded":  {func(*Evidence, *Criterion) {}, model.StatusOptimal, atCutoff},
		"open boxes above it": {func(e *Evidence, _ *Criterion) { e.Open = 0.46 }, model.StatusOptimal, atCutoff},
		"time ends with the proof": {func(e *Evidence, _ *Criterion) { e.Stop = OutOfTime }, model.StatusOptimal,
			atCutoff},
		"open boxes below it": {func(e *Evidence, _ *Criterion) { e.Open = 0.2 }, model.StatusNodeLimit, 20},
		"open boxes within the gap": {func(e *Evidence, _ *Criterion) { e.Open = 0.4502 },
			model.StatusNodeLimit, 45.02},
		"an open root": {func(e *Evidence, _ *Criterion) { e.Open = math.Inf(-1) }, model.StatusNodeLimit, 0},
		"out of time": {func(e *Evidence, _ *Criterion) { e.Stop, e.Open = OutOfTime, 0.2 }, model.StatusTimeLimit,
			20},
		"interrupted": {func(e *Evidence, _ *Criterion) { e.Stop, e.Open = Interrupted, 0.2 },
			model.StatusInterrupted, 20},
		"too deep": {func(e *Evidence, _ *Criterion) { e.Unresolved.DepthLimit = 0.3 }, model.StatusDepthLimit, 30},
		"too tiny": {func(e *Evidence, _ *Criterion) { e.Unresolved.Precision = 0.3 }, model.StatusPrecision, 30},
		"tiny, but within the gap": {func(e *Evidence, _ *Criterion) { e.Unresolved.Precision = 0.4502 },
			model.StatusOptimal, 45.02},
		"a part": {func(e *Evidence, _ *Criterion) { e.Part, e.Elsewhere = true, 0.1 }, model.StatusPartFinished, 10},
		"a part whose siblings are empty": {func(e *Evidence, _ *Criterion) { e.Part = true },
			model.StatusPartFinished, atCutoff},
		"a missing part": {func(e *Evidence, _ *Criterion) { e.Stop, e.Elsewhere = Incomplete, 0.1 },
			model.StatusIncomplete, 10},
		"a failed plugin": {func(e *Evidence, _ *Criterion) { e.Stop = Failed }, model.StatusFailed, 0},
		"no bound":        {func(_ *Evidence, c *Criterion) { c.HasBounds = false }, model.StatusHeuristic, 0},
		"no bound or time": {func(e *Evidence, c *Criterion) { e.Stop, c.HasBounds = OutOfTime, false },
			model.StatusTimeLimit, 0},
		"half a presolve": {func(e *Evidence, c *Criterion) { e.Stop, c.Reduction.Partial = OutOfTime, true },
			model.StatusTimeLimit, 0},
	} {
		evidence := Evidence{
			Stop:       Ended,
			Best:       0.5,
			PairedTSS:  100,
			Open:       math.Inf(1),
			Unresolved: AllResolved(),
			Elsewhere:  math.Inf(1),
		}
		criterion := criterion(t)
		c.change(&evidence, &criterion)
		got := criterion.Judge(evidence)
		certified := c.status == model.StatusOptimal
		if got.Status != c.status || got.Certified != certified || math.Abs(got.LowerBound-c.bound) > 1e-9 {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func TestBoxesElsewhereForbidACertificateWhateverElseIsSaid(t *testing.T) {
	evidence := Evidence{Stop: Ended, Best: 0.5, Open: math.Inf(1), Unresolved: AllResolved(), Elsewhere: 0.1}
	if got := criterion(t).Judge(evidence); got.Certified {
		t.Errorf("got %+v", got)
	}
}

func TestOnlyARealImprovementContradictsABound(t *testing.T) {
	c := criterion(t)
	if err := c.Contradiction(math.Nextafter(0.5, 0), 0.5); err != nil {
		t.Errorf("one rounding: %v", err)
	}
	if c.Contradiction(0.4999, 0.5) == nil {
		t.Error("a better pairing passes")
	}
}

func TestOnlyThePairedResponsesSetTheAbsoluteGap(t *testing.T) {
	for pairedTSS, certified := range map[float64]bool{100: true, 1: false} {
		evidence := Evidence{Best: 1e-13, PairedTSS: pairedTSS, Open: math.Inf(1), Unresolved: AllResolved(), Elsewhere: math.Inf(1)}
		evidence.Unresolved.Precision = 0
		if got := criterion(t).Judge(evidence); got.Certified != certified {
			t.Errorf("with a TSS of %g: %+v", pairedTSS, got)
		}
	}
}

func TestTheBoxesOfAnotherCaseCountToo(t *testing.T) {
	for status, change := range map[model.Status]func(*Evidence){
		model.StatusNodeLimit:  func(e *Evidence) { e.Open = 0.2 },
		model.StatusDepthLimit: func(e *Evidence) { e.Unresolved.DepthLimit = 0.2 },
		model.StatusPrecision:  func(e *Evidence) { e.Unresolved.Precision = 0.2 },
		model.StatusIncomplete: func(e *Evidence) { e.Stop, e.Elsewhere = Incomplete, 0.2 },
	} {
		ended := Evidence{Best: 0.5, Open: math.Inf(1), Unresolved: AllResolved(), Elsewhere: math.Inf(1)}
		leader := Report{Criterion: criterion(t), Evidence: ended}
		other := leader
		other.Evidence.Best = 0.9
		change(&other.Evidence)
		all, _ := sumUp([]Report{other, leader})
		if got := all.Criterion.Judge(all.Evidence); got.Status != status || math.Abs(got.LowerBound-20) > 1e-9 {
			t.Errorf("%s: got %+v", status, got)
		}
	}
}
