package framework_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/kernel"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
)

// These tests count nodes and assignments, to show that each method saves what it is there for.

func problemOf(change func(*synthetic.Spec)) (framework.Problem, synthetic.Truth) {
	spec := synthetic.Default()
	change(&spec)
	return spec.Generate()
}

func assignments(r *framework.Result) int64 { return r.Plugins[0].Items }
func nodesOf(r *framework.Result) int64     { return r.Nodes }

func TestEachMethodSavesWorkAndChangesNoAnswer(t *testing.T) {
	twoResponses := func(s *synthetic.Spec) { s.Rows, s.Columns, s.Responses = 60, 2, 2 }
	manyRows := func(s *synthetic.Spec) { s.Rows, s.Columns = 600, 5 }
	for _, c := range []struct {
		without string
		problem func(*synthetic.Spec)
		work    func(*framework.Result) int64
		factor  float64
	}{
		{"search.rotate=false", func(s *synthetic.Spec) { s.Columns = 6 }, nodesOf, 1.5},
		{"bound.envelope.lazy=false", manyRows, assignments, 1.15},
		{"bound.smooth.fine=1", func(s *synthetic.Spec) { s.Rows, s.Columns = 1000, 6 }, nodesOf, 1.05},
		{"search.tighten=false", twoResponses, nodesOf, 3},
		{"bound.envelope.cuts=false", twoResponses, assignments, 1.1},
	} {
		problem, _ := problemOf(c.problem)
		// Both runs start from the optimum, so that no luck in finding it counts.
		found := solve(t, problem, settings(t, "find")).Assignment
		run := func(overrides ...string) *framework.Result {
			s := settings(t, "default", append(overrides, "heuristic=[]", "search.rivals=false", "search.descend=false", noSieve)...)
			s.Start.Assignment = found
			return solve(t, problem, s)
		}
		with, without := run(), run(c.without)
		if !with.Certified || !without.Certified || math.Abs(with.RSS/without.RSS-1) > 1e-4 {
			t.Errorf("%s: %s with RSS %g, against %s and %g", c.without, without.Status, without.RSS, with.Status, with.RSS)
		}
		if float64(c.work(without)) < c.factor*float64(c.work(with)) {
			t.Errorf("%s: the work is %d, against %d", c.without, c.work(without), c.work(with))
		}
	}
}

func TestEachQuickStartSolvesItsKindOfProblem(t *testing.T) {
	methods := []string{"given", "robust", "leverage", "gromov", "mixture"}
	for _, c := range []struct {
		finds, misses string
		problem       func(*synthetic.Spec)
	}{
		{"given", "", func(s *synthetic.Spec) { s.Columns, s.Responses, s.Shuffled = 10, 5, 0.5 }},
		{"robust", "given", func(s *synthetic.Spec) { s.Rows, s.Columns, s.Shuffled = 500, 20, 0.4 }},
		{"mixture", "robust", func(s *synthetic.Spec) { s.Rows, s.Columns, s.Shuffled = 5000, 10, 0.93 }},
		{"leverage", "robust", func(s *synthetic.Spec) { s.Columns, s.Responses = 5, 15 }},
		{"gromov", "leverage", func(s *synthetic.Spec) { s.Columns, s.Responses, s.Seed = 10, 10, 2 }},
	} {
		problem, truth := problemOf(c.problem)
		errorWith := func(only string) float64 {
			overrides := []string{"bound=[]", `heuristic=[{use="starts"}]`}
			for _, method := range methods {
				if method != only {
					overrides = append(overrides, "heuristic.starts."+method+"=false")
				}
			}
			return truth.Error(solve(t, problem, settings(t, "default", overrides...)).Fits)
		}
		if found, missed := errorWith(c.finds), errorWith(c.misses); found > 0.01 || missed < 0.05 {
			t.Errorf("the error is %.2g with %q, and %.2g with %q", found, c.finds, missed, c.misses)
		}
	}
}

func TestAWarmStartFromAPairingIsDescendedFrom(t *testing.T) {
	problem, truth := problemOf(func(s *synthetic.Spec) { s.Columns = 12 })
	s := settings(t, "default", "heuristic=[]", "bound=[]")
	s.Start.Assignment = truth.Assignment
	s.Start.Assignment[0], s.Start.Assignment[1] = truth.Assignment[1], truth.Assignment[0]
	r := solve(t, problem, s)
	given := r.Trace[1] // after the file's own order
	if r.RSS > given.RSS/10 || truth.Error(r.Fits) > 0.03 {
		t.Errorf("from an RSS of %g it came to %g, with the error %g", given.RSS, r.RSS, truth.Error(r.Fits))
	}
}

func TestEveryKernelSetProvesTheSameOptimum(t *testing.T) {
	for _, snr := range []float64{40, 20} {
		problem, _ := problemOf(func(s *synthetic.Spec) { s.Rows, s.Columns, s.SNR = 50, 4, snr })
		want := solve(t, problem, settings(t, "envelope", "search.kernel=go", "search.rotate=false"))
		for _, isa := range kernel.Available() {
			s := settings(t, "default", "search.kernel="+string(isa), "heuristic=[]", noSieve)
			s.Verify = true
			if got := solve(t, problem, s); !got.Certified || math.Abs(got.RSS/want.RSS-1) > 1e-4 {
				t.Errorf("%s at %v dB: %s with RSS %g, want %g", isa, snr, got.Status, got.RSS, want.RSS)
			}
		}
	}
}

func TestARotatedBasisIsOrthonormalWithinItsSlack(t *testing.T) {
	for _, columns := range []int{2, 7, 16} {
		in, err := framework.Presolve(generated(60, columns, 1))
		if err != nil {
			t.Fatal(err)
		}
		for j := range columns {
			u := numeric.Column(in.U, columns, j)
			if mean := stat.Mean(u, nil); j > 0 && math.Abs(mean) > in.Slack {
				t.Errorf("%d columns: axis %d has the mean %g", columns, j, mean)
			}
			for k := range j + 1 {
				product := numeric.PreciseDot(u, numeric.Column(in.U, columns, k))
				if miss := math.Abs(product - float64(numeric.Count(j == k))); miss > in.Slack/4 {
					t.Errorf("%d columns: axes %d and %d are off by %g, and Slack is %g", columns, j, k, miss, in.Slack)
				}
			}
		}
	}
}

func TestTheHeuristicsServeResponsesThatDoNotVary(t *testing.T) {
	for _, responses := range []int{1, 3} {
		problem, _ := problemOf(func(s *synthetic.Spec) { s.Rows, s.Columns, s.Responses = 8, 2, responses })
		eachValue(problem.Responses, func(float64) float64 { return 0 })
		problem.Limits = []framework.Limit{{Column: "a1", Lower: 1, Upper: 2}}
		if r := solve(t, problem, settings(t, "find", "heuristic.levenberg.least_columns=2")); !(r.RSS > 0) {
			t.Errorf("%d responses: the RSS is %g", responses, r.RSS)
		}
	}
}

func TestLevenbergLeavesManyBlocksToTheMultistart(t *testing.T) {
	for blocks, works := range map[int]bool{3: true, 4: false} {
		problem, _ := problemOf(func(s *synthetic.Spec) { s.Columns, s.Blocks = 10, blocks })
		r := solve(t, problem, settings(t, "default", "bound=[]", `heuristic=[{use="levenberg"}]`))
		if work := r.Plugins[len(r.Plugins)-1].Items; work > 0 != works {
			t.Errorf("%d blocks: its work is %d", blocks, work)
		}
	}
}

func TestTheMultistartsFirstRoundIsShortAmongLargeAssignments(t *testing.T) {
	work := func(rounds string) int64 {
		problem, _ := problemOf(func(s *synthetic.Spec) { s.Rows, s.Columns, s.Responses = 600, 2, 2 })
		r := solve(t, problem, settings(t, "default", "bound=[]", `heuristic=[{use="multistart",rounds=`+rounds+`}]`))
		return r.Plugins[len(r.Plugins)-1].Items
	}
	if first := work("1"); first >= work("2")-first {
		t.Errorf("the first round takes %d steps, and the second no more", first)
	}
}
