package framework_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/config"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
	"github.com/ccvmin/ccvmin/plugins"
)

func mustAgree(t *testing.T, name string, got, want *framework.Result) {
	t.Helper()
	if !got.Certified || !want.Certified || math.Abs(got.RSS-want.RSS) > 1e-4*want.RSS+1e-12*want.TSS {
		t.Errorf("%s: %s with the RSS %g; want %s with %g", name, got.Status, got.RSS, want.Status, want.RSS)
	}
}

func TestSiftingAgreesWithBruteForce(t *testing.T) {
	for i, c := range slices.Concat(smallCases(7, 1, 1), smallCases(4, 1, 2)) {
		s := treeOnly(t, alwaysSift, "search.node_limit=3")
		s.Verify = i%2 == 0
		result, last := saved(t, c.problem, s)
		if i%3 == 0 {
			parts := finish(t, framework.Deal(last, 3))
			c.check(t, "one part", parts[0].Result())
			c.check(t, "one missing", mustMerge(t, parts[1:]...).Result())
			result = mustMerge(t, parts...).Result()
		}
		for nodes := int64(5); result.Status == framework.StatusNodeLimit; nodes *= 2 {
			c.check(t, "at a limit", result)
			c.check(t, "as stored", last.Result())
			result, last = resume(t, last, nodes)
		}
		if c.check(t, "at the end", result); !result.Certified {
			t.Errorf("%s: status %s", c.name, result.Status)
		}
	}
}

func TestSiftingAgreesWithTheBoxesAlone(t *testing.T) {
	for i, shape := range []string{"plain", "ties", "duplicate rows", "dummies", "outlier", "rank deficient"} {
		for seed := range 8 {
			problem, _ := problemOf(func(s *synthetic.Spec) {
				s.Rows, s.Columns, s.Seed = []int{20, 70}[seed%2], 3+seed%2, int64(8*i+seed)
				s.Blocks, s.SNR = []int{1, 1, 3, 10}[seed/2], []float64{20, 40, 60}[(i+seed)%3]
			})
			problem.Intercept = seed%3 == 0
			shapes[shape](&problem)
			got := solve(t, problem, treeOnly(t, alwaysSift, "search.node_limit=10_000_000"))
			mustAgree(t, fmt.Sprint(shape, " #", seed), got, solve(t, problem, treeOnly(t, noSieve)))
			if got.Sifted == 0 {
				t.Errorf("%s #%d: nothing was sifted", shape, seed)
			}
		}
	}
}

func TestTheDefaultTakesTheCheaperWay(t *testing.T) {
	for _, c := range []struct {
		columns   int
		snr       float64
		overrides []string
		sifts     bool
	}{
		{8, 40, nil, true},
		{6, 10, nil, false},
		{8, 40, []string{"heuristic=[]"}, true}, // only a later incumbent suits the sieve
	} {
		problem, _ := problemOf(func(s *synthetic.Spec) { s.Rows, s.Columns, s.SNR, s.Seed = 40, c.columns, c.snr, 3 })
		got := solve(t, problem, settings(t, "default", c.overrides...))
		boxes := solve(t, problem, settings(t, "default", append(c.overrides, noSieve)...))
		mustAgree(t, fmt.Sprint(c), got, boxes)
		if (got.Sifted > 0) != c.sifts || c.sifts && 2*got.Nodes > boxes.Nodes {
			t.Errorf("%v: %d nodes, %d of them lists; the boxes alone take %d", c, got.Nodes, got.Sifted, boxes.Nodes)
		}
	}
}

func TestASearchLeavesASieveThatIsTooCostly(t *testing.T) {
	problem, _ := problemOf(func(s *synthetic.Spec) { s.Rows, s.Columns, s.Seed = 1000, 5, 2 })
	_, begun := saved(t, problem, settings(t, "default", alwaysSift, "search.node_limit=1000"))
	s := settingsOf(begun)
	s.Config.Sieve.Options = framework.Options{"when": framework.Text("cheaper")}
	s.Config.Search.NodeLimit = 5_000_000
	got, err := framework.Resume(t.Context(), begun, s)
	if err != nil || !got.Certified || 2*got.Sifted > got.Nodes {
		t.Errorf("%s after %d nodes, %d of them lists: %v", got.Status, got.Nodes, got.Sifted, err)
	}
}

func TestSiftingIsTheSameAtAnyNumberOfThreads(t *testing.T) {
	problem := generated(100, 8, 2)
	want := solve(t, problem, settings(t, "default", "search.threads=1"))
	for _, threads := range []int{2, 5} {
		got := solve(t, problem, settings(t, "default", fmt.Sprint("search.threads=", threads)))
		if got.Nodes != want.Nodes || got.Sifted != want.Sifted || got.Sifted == 0 || !slices.Equal(got.Assignment, want.Assignment) {
			t.Errorf("%d threads: %d nodes and %d lists; want %d and %d", threads, got.Nodes, got.Sifted, want.Nodes, want.Sifted)
		}
	}
}

// With the optimum as the start, every run has the same lists, apart from the few that homes close.
func TestCheckpointsAndPartsLoseNoList(t *testing.T) {
	problem := generated(100, 8, 2)
	s := treeOnly(t, alwaysSift, "search.threads=4", "search.task_nodes=512")
	s.Start.Assignment = solve(t, problem, settings(t, "default")).Assignment
	var taken []*framework.Checkpoint
	s.Save, s.SaveEvery = func(c *framework.Checkpoint) { taken = append(taken, c) }, time.Millisecond
	want := solve(t, problem, s)
	check := func(name string, got *framework.Result) {
		if mustAgree(t, name, got, want); math.Abs(float64(got.Sifted)/float64(want.Sifted)-1) > 0.01 {
			t.Errorf("%s: %d lists; want %d", name, got.Sifted, want.Sifted)
		}
	}
	for i := 0; i < len(taken); i += 1 + len(taken)/4 {
		got, _ := resume(t, stored(t, taken[i]), 0)
		check("resumed", got)
	}

	s.Config.Search.NodeLimit = 1
	_, whole := saved(t, problem, s)
	fresh := split(t, whole, 4)
	parts := finish(t, fresh)
	check("in parts", mustMerge(t, parts...).Result())
	for _, part := range parts {
		if sifted := part.Result().Sifted; sifted < want.Sifted/8 || sifted > want.Sifted/3 {
			t.Errorf("%s has %d of %d lists", part.Part(), sifted, want.Sifted)
		}
	}
	_, parts[1] = resume(t, fresh[1], 1000)
	merger := mustMerge(t, parts...)
	if r := merger.Result(); r.Status != framework.StatusIncomplete || r.LowerBound > 0 || !warns(r, framework.WarnUnfinishedPart) {
		t.Errorf("with lists left: %s, the bound %g and %v", r.Status, r.LowerBound, r.Warnings)
	}
	rest, err := merger.Checkpoint()
	if err != nil {
		t.Fatal(err)
	}
	got, _ := resume(t, stored(t, rest), 0)
	check("merged and resumed", got)
}

func TestASplitTakesTheSieveWhereThatIsCheaper(t *testing.T) {
	problem := generated(100, 8, 2)
	want := solve(t, problem, settings(t, "default"))
	_, whole := saved(t, problem, settings(t, "default", "search.node_limit=1"))
	got := mustMerge(t, finish(t, split(t, whole, 3))...).Result()
	if mustAgree(t, "in parts", got, want); got.Sifted == 0 || got.Nodes > 2*want.Nodes {
		t.Errorf("%d nodes, %d of them lists; one run takes %d", got.Nodes, got.Sifted, want.Nodes)
	}
}

func TestAStoppedSieveProvesNothingYet(t *testing.T) {
	problem := generated(100, 9, 4)
	s := settings(t, "default", alwaysSift, "search.node_limit=300000")
	r, last := saved(t, problem, s)
	if r.Status != framework.StatusNodeLimit || r.Nodes != 300_000 || r.LowerBound > 0 || r.NodesLeft == 0 || last.Finished() {
		t.Errorf("%s after %d nodes, with the bound %g and %g nodes left", r.Status, r.Nodes, r.LowerBound, r.NodesLeft)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	s = settingsWith(t, with(t, wrappedSieve(func(_ *framework.Sifting, sift func() error) error {
		cancel()
		return sift()
	})), "default", "sieve.use=wrapped", alwaysSift)
	if r, err := framework.Solve(ctx, problem, s); err != nil || r.Status != framework.StatusInterrupted || r.LowerBound > 0 {
		t.Errorf("%+v, %v", r, err)
	}
}

func TestStoredListsOpenAndNeedTheirSieve(t *testing.T) {
	sample, file := openSample(t, "testdata/lists-v6.ckpt", 6)
	got, _ := resume(t, sample, 0)
	mustAgree(t, "the sample", got, solve(t, sample.Problem(), settings(t, "default", noSieve)))
	for _, override := range []string{noSieve, "search.depth_limit=9"} {
		if _, err := framework.Resume(t.Context(), sample, settings(t, "default", override)); !isInputError(err) {
			t.Errorf("%s: %v", override, err)
		}
	}
	// The lists say what they stand for, whatever the options that made them.
	for _, override := range []string{"sieve.merge=0.0", "sieve.merge=0.3", "sieve.depth=0"} {
		other, err := framework.Resume(t.Context(), sample, treeOnly(t, override, alwaysSift))
		if err != nil {
			t.Fatal(err)
		}
		mustAgree(t, override, other, got)
	}
	const checksum, lastLists = 32, 120
	for at := len(file) - checksum - lastLists; at < len(file)-checksum; at++ {
		body := slices.Clone(file[:len(file)-checksum])
		body[at] ^= 1 << (at % 8)
		useSealed(t, body)
	}
}

func TestRangesAreTheSameWithTheSieve(t *testing.T) {
	problem, truth := problemOf(func(s *synthetic.Spec) { s.Rows, s.Columns = 40, 4 })
	find := func(overrides ...string) *framework.Ranges {
		r, err := framework.FindRanges(t.Context(), problem, settings(t, "default", overrides...), framework.RangeQuery{NoiseSD: truth.NoiseSD, Level: 0.99})
		if err != nil {
			t.Fatal(err)
		}
		return r
	}
	want, got, stopped := find(noSieve), find(alwaysSift), find(alwaysSift, "search.node_limit=5")
	if got.Status != framework.StatusComplete || stopped.Status != framework.StatusNodeLimit {
		t.Fatalf("%s, and %s at the limit", got.Status, stopped.Status)
	}
	for k, r := range want.Ranges {
		off := math.Abs(got.Ranges[k].Lower-r.Lower) + math.Abs(got.Ranges[k].Upper-r.Upper)
		if wide := stopped.Ranges[k]; off > 0.3*(r.Upper-r.Lower) || wide.Lower > r.Lower || wide.Upper < r.Upper {
			t.Errorf("%+v, and %+v at the limit; want %+v", got.Ranges[k], wide, r)
		}
	}
}

func TestTheSieveIsPassedOverWhereItCannotServe(t *testing.T) {
	for name, change := range map[string]func(*framework.Problem){
		"pairs":     func(p *framework.Problem) { p.Pairs = 11 },
		"a penalty": func(p *framework.Problem) { p.Mismatched = 0.5 },
		"limits":    func(p *framework.Problem) { p.Limits = []framework.Limit{{Column: "a1", Lower: 0.1, Upper: 0.2}} },
		"responses": func(p *framework.Problem) {
			p.Responses = append(p.Responses, framework.Column{Name: "z", Values: p.Design[0].Values})
		},
	} {
		problem := generated(12, 2, 1)
		change(&problem)
		r := solve(t, problem, settings(t, "default", alwaysSift))
		if !r.Certified || r.Sifted > 0 || r.Config.HasSieve() || !strings.Contains(warning(r, framework.WarnNoEffect), "sieve.when") {
			t.Errorf("%s: %s after %d lists, with %v", name, r.Status, r.Sifted, r.Warnings)
		}
	}
}

func TestTheSievesTable(t *testing.T) {
	for _, preset := range config.Presets() {
		if has := settings(t, preset).Config.HasSieve(); has != (preset == "default") {
			t.Errorf("%s has a sieve: %v", preset, has)
		}
	}
	for says, overrides := range map[string][]string{
		"must be compiled in":  {`sieve.command=["mine"]`},
		"there is no sieve":    {noSieve, "sieve.steps=2"},
		`did you mean "none"?`: {"sieve.use=non"},
	} {
		if _, err := config.Load(plugins.Registry(), "default", overrides...); !strings.Contains(fmt.Sprint(err), says) {
			t.Errorf("%v: %v", overrides, err)
		}
	}
}
