//go:build unix

package main

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"path/filepath"
	"slices"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/display"
	"github.com/ccvmin/ccvmin/internal/reference/shareddata"
	"github.com/ccvmin/ccvmin/internal/study/stats"
)

// pairs measures proofs with rows that have no partner, and with limits.
func (b *bench) pairs() {
	const seeds = 5
	for _, c := range []struct{ problem, pairs string }{
		{"-n 3 --observed 80", "all"},
		{"-n 3 --observed 50", "all"},
		{"-n 4 --observed 80", "all"},
		{"-n 3 --outliers 10", "90"},
	} {
		instances := b.generate(seeds, "-m 100 "+c.problem)
		runs := b.solveAll(instances, "--pairs", c.pairs)
		worst := 0.0
		for i, r := range runs {
			worst = max(worst, instances[i].truth.Error(r.Fits))
		}
		fmt.Printf("%s: %s, error at most %.2g%%\n", c.problem, describe(runs), 100*worst)
	}
	limited, free := b.inTurns(b.generate(seeds, "-m 100 -n 7"), []string{"--within=a1=-10:10"}, []string{noSieve})
	fmt.Printf("n=7 within wide limits: %s; %.2f times the time of boxes without\n",
		describe(limited), timeRatio(limited, free))
}

// solveSides writes a problem's design and responses to a file each, and solves those.
func (b *bench) solveSides(problem framework.Problem, args ...string) run {
	design, responses := filepath.Join(b.scratch, "design.csv"), filepath.Join(b.scratch, "responses.csv")
	writeProblem(design, framework.Problem{Responses: problem.Design})
	writeProblem(responses, framework.Problem{Responses: problem.Responses})
	fixed := []string{responses, "--intercept", fmt.Sprint("--pairs=", problem.Pairs)}
	if problem.Pairs == framework.AutoPairs {
		fixed[2] = "--pairs=auto"
	}
	return b.result("solve", design, append(fixed, args...)...)
}

// matching measures calibrations and registrations. All but the stars need the reference data.
func (b *bench) matching() {
	rng := rand.New(rand.NewPCG(1, 1))
	b.registrations("stars", func() shareddata.Registration { return shareddata.StarFields(20, 2, rng) })
	fish, err := shareddata.Fish()
	if skipped(err) {
		return
	}
	b.registrations("fish", func() shareddata.Registration { return shareddata.FishWithGaps(fish, 10, rng) })
	spectra := must(shareddata.Spectra())
	for _, name := range slices.Sorted(maps.Keys(spectra)) {
		var runs []run
		worst := 0.0
		for range trials {
			c := shareddata.NewCalibration(spectra[name], 1, 1, rng)
			r := b.calibrate(c.Problem)
			runs, worst = append(runs, r), max(worst, c.WorstMiss(r.Fits[0]))
		}
		fmt.Printf("%s: %s, real lines within %.3g Å\n", name, describe(runs), worst)
	}
}

const trials = 10

func (b *bench) calibrate(quadratic framework.Problem, args ...string) run {
	quadratic.Design = quadratic.Design[:1]
	return b.solveSides(quadratic, append(args, "--powers=pixel=2")...)
}

func (b *bench) registrations(name string, draw func() shareddata.Registration) {
	recovered, certified := 0, 0
	var found, proofs []float64
	for range trials {
		registration := draw()
		r := b.solveSides(registration.Problem, "--time-limit=2s")
		if registration.Recovers(r.Fits) {
			recovered++
		}
		found = append(found, r.Trace[len(r.Trace)-1].Seconds)
		if r.Certified {
			certified++
		} else {
			r = b.solveSides(registration.Problem, "--time-limit=2m")
		}
		if r.Certified {
			proofs = append(proofs, r.Seconds)
		}
	}
	fmt.Printf("%s: in 2 s %d/%d recovered and %d certified, last improved after a median of %.2g s; "+
		"in 2 min %d proofs, median %s (most %s)\n", name, recovered, trials, certified, stats.Median(found),
		len(proofs), display.Duration(stats.Median(proofs)), display.Duration(slices.Max(append(proofs, 0))))
}
