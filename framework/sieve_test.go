package framework_test

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/internal/search/roster"
	"github.com/ccvmin/ccvmin/framework/internal/sifting"
	"github.com/ccvmin/ccvmin/framework/kernel"
	"github.com/ccvmin/ccvmin/framework/plugintest"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
	"github.com/ccvmin/ccvmin/internal/reference/brute"
	extremes "github.com/ccvmin/ccvmin/plugins/sieve-extremes"
)

// These tests are of the sieve's promise. sifting_test.go has those of a search with it.

func newSieve(t *testing.T, in *framework.Instance, isa kernel.ISA, options framework.Options) framework.Sieve {
	t.Helper()
	options, err := extremes.Plugin.Resolve(options)
	if err != nil {
		t.Fatal(err)
	}
	setup := roster.Standalone(extremes.Plugin, framework.Setup{Instance: in, Options: options, Kernel: isa})
	sieve, err := extremes.Plugin.New.(framework.NewSieve)(setup)
	if err != nil {
		t.Fatal(err)
	}
	return sieve
}

func presolved(t *testing.T, problem framework.Problem) *framework.Instance {
	t.Helper()
	in, err := framework.Presolve(problem)
	if err != nil {
		t.Fatal(err)
	}
	return in
}

// leftBoxes are homes that never grow, and so hide nothing.
type leftBoxes struct{ framework.Boxes }

func (*leftBoxes) Hold(_, _ []float64) bool { return false }

func (b *leftBoxes) hold(point []float64) bool {
	for i := range b.Len() {
		if b.Holds(i, point, 1e-12) {
			return true
		}
	}
	return false
}

var sieveOptions = []framework.Options{
	nil,
	{"merge": framework.Float(0.5)},
	{"merge": framework.Float(0), "steps": framework.Int(16), "fine": framework.Bool(false)},
	{"depth": framework.Int(1), "steps": framework.Int(0)},
}

func TestTheSieveLosesNoPairingBelowTheCutoff(t *testing.T) {
	problems := map[string]framework.Problem{}
	for family := range hardFamilies {
		for seed := range *hardProblems {
			problems[fmt.Sprint(family, " #", seed)] = hardProblem(family, seed)
		}
	}
	for blocks := 1; blocks <= 3; blocks++ {
		for _, c := range smallCases(7, 1, blocks) {
			problems[fmt.Sprint(c.name, " in ", blocks)] = c.problem
		}
	}
	kernels, kept, closed := kernel.Available(), 0, 0
	for i, name := range slices.Sorted(maps.Keys(problems)) {
		in := presolved(t, problems[name])
		if in.Responses > 1 || in.Rank == 0 || !in.Has(framework.OnSphere) {
			continue
		}
		all := brute.All(in)
		slices.SortFunc(all, func(a, b brute.Pairing) int { return cmp.Compare(a.Residual, b.Residual) })
		sieve := newSieve(t, in, kernels[i/len(sieveOptions)%len(kernels)], sieveOptions[i%len(sieveOptions)])
		for _, count := range []int{1, 5, 40} {
			below := all[:min(count, len(all))]
			left := &leftBoxes{framework.Boxes{Dim: in.Dim()}}
			job := framework.Sifting{Lists: sifting.Everything(), Budget: math.MaxInt64, Homes: left}
			job.Cutoff = below[len(below)-1].Residual * (1 + 1e-12)
			if err := sifting.Call(t.Context(), sieve, &job, in.Rows); err != nil || len(job.Lists) > 0 {
				t.Fatalf("%s: %d lists are left: %v", name, len(job.Lists), err)
			}
			for _, p := range below {
				if kept++; !left.hold(p.Point) {
					t.Fatalf("%s: at the cutoff %g it lost %v, with the residual %g", name, job.Cutoff, p.Rows, p.Residual)
				}
			}
			if !left.hold(all[len(all)-1].Point) {
				closed++
			}
		}
	}
	if kept < 10_000 || closed < 500 {
		t.Errorf("%d pairings were kept, and the worst was closed %d times", kept, closed)
	}
}

// A pairing is on the ellipsoids' very edge if it has no residual, or if all of that is in the extreme rows.
func TestTheSieveKeepsPairingsOnItsEdge(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for seed := range 1200 {
		problem, truth := problemOf(func(s *synthetic.Spec) {
			s.Rows, s.Columns, s.Seed, s.SNR = []int{12, 30, 100, 400}[seed%4], 1+seed%11, int64(seed), math.Inf(1)
			s.Design, s.Blocks = []string{"gaussian", "heavy", "lognormal"}[seed%3], 1+seed%5/4
		})
		problem.Intercept = seed%7 == 0
		y := problem.Responses[0].Values
		y[slices.Index(y, slices.Max(y))] += []float64{0, 1e-5, 1e-3, 0.1, 0}[seed/4%5]
		in := presolved(t, problem)
		var rows []int32
		for _, j := range truth.Assignment {
			rows = append(rows, int32(j))
		}
		p := brute.Evaluate(in, rows)
		options := framework.Options{"merge": framework.Float([]float64{0, 0.045}[seed/20%2])}
		for _, isa := range kernel.Available() {
			witness := sifting.NewWitness(in, rows, p.Point, 1e-13)
			if err := witness.Follow(t.Context(), newSieve(t, in, isa, options), p.Residual*(1+1e-12), rng); err != nil {
				t.Fatalf("seed %d, kernel %s: %v", seed, isa, err)
			}
		}
	}
}

// Presolve's Slack is far below float32's margins, unless the responses are far from zero.
func TestTheSieveAllowsForSlack(t *testing.T) {
	const slack = 0.01
	rng := rand.New(rand.NewPCG(1, 2))
	for seed := range int64(20) {
		problem, truth := problemOf(func(s *synthetic.Spec) { s.Rows, s.Columns, s.Seed, s.SNR = 12, 3, seed, math.Inf(1) })
		in := presolved(t, problem)
		var rows []int32
		for _, j := range truth.Assignment {
			rows = append(rows, int32(j))
		}
		exact := brute.Evaluate(in, rows)
		in.Slack, in.Y[seed%12] = slack, in.Y[seed%12]+slack
		witness := sifting.NewWitness(in, rows, exact.Point, 1e-13)
		if err := witness.Follow(t.Context(), newSieve(t, in, kernel.Available()[0], nil), 1e-20, rng); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
	}
}

type siftWith func(ctx context.Context, job *framework.Sifting) error

func (f siftWith) Sift(ctx context.Context, job *framework.Sifting) error { return f(ctx, job) }

// wrappedSieve returns the sieve "wrapped", which calls the real one through a function.
func wrappedSieve(call func(job *framework.Sifting, sift func() error) error) framework.Plugin {
	build := func(s *framework.Setup) (framework.Sieve, error) {
		inner, err := extremes.Plugin.New.(framework.NewSieve)(s)
		return siftWith(func(ctx context.Context, job *framework.Sifting) error {
			return call(job, func() error { return inner.Sift(ctx, job) })
		}), err
	}
	return framework.Plugin{Name: "wrapped", Options: extremes.Plugin.Options, New: framework.NewSieve(build)}
}

type deafHomes struct{ framework.Homes }

func (deafHomes) Add(_, _ []float64) {}

func TestAWrongSieveIsCaught(t *testing.T) {
	for name, c := range map[string]struct {
		call func(job *framework.Sifting, sift func() error) error
		says string
	}{
		"a low cutoff": {func(job *framework.Sifting, sift func() error) error {
			job.Cutoff /= 100
			defer func() { job.Cutoff *= 100 }()
			return sift()
		}, "lost a pairing"},
		"no homes": {func(job *framework.Sifting, sift func() error) error {
			job.Homes = deafHomes{job.Homes}
			return sift()
		}, "lost a pairing"},
		"lists dropped at the budget": {func(job *framework.Sifting, sift func() error) error {
			defer func() { job.Lists = job.Lists[len(job.Lists)/2:] }()
			return sift()
		}, "lost a pairing"},
		"no progress": {func(*framework.Sifting, func() error) error { return nil }, "examined 0 lists"},
		"nonsense": {func(job *framework.Sifting, sift func() error) error {
			defer func() { job.Lists = append(job.Lists, framework.List{{Row: -1}}) }()
			return sift()
		}, "makes no sense"},
	} {
		plugin := wrappedSieve(c.call)
		if err := plugintest.Check(t.Context(), plugin, nil); !strings.Contains(fmt.Sprint(err), c.says) {
			t.Errorf("%s: the check says %v", name, err)
		}
		s := settingsWith(t, with(t, plugin), "default", "sieve.use=wrapped", alwaysSift)
		s.Verify = true
		r, err := framework.Solve(t.Context(), generated(12, 3, 1), s)
		blamed, isBlamed := errors.AsType[*framework.PluginError](err)
		if !isBlamed || blamed.Plugin != "sieve-wrapped" || !strings.Contains(err.Error(), c.says) || r.Certified {
			t.Errorf("%s: verifying says %v", name, err)
		}
	}
}

func TestAProofNamesASieveThatIsNotBuiltIn(t *testing.T) {
	plugin := wrappedSieve(func(_ *framework.Sifting, sift func() error) error { return sift() })
	r := solve(t, generated(30, 4, 1), settingsWith(t, with(t, plugin), "default", "sieve.use=wrapped", alwaysSift))
	if !r.Certified || !slices.Equal(r.DependsOn, []string{"sieve-wrapped"}) {
		t.Errorf("%s, depending on %v", r.Status, r.DependsOn)
	}
}
