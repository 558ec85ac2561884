//go:build unix

package main

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
	"github.com/ccvmin/ccvmin/internal/reference/shareddata"
)

// The sections here never tell the solver how many rows match.

// counts measures calibrations, clocks and outliers. The first need the reference data.
func (b *bench) counts() {
	for _, pulses := range []int{15, 3000} {
		// The noise is a hundredth of the mean gap between pulses.
		clock := synthetic.Field{Points: pulses, Width: 1, Unmatched: 0.1, Noise: 0.01 / float64(pulses)}
		fmt.Printf("clocks of %d pulses: %s\n", pulses, b.register(clock, 2*trials))
	}
	instances := b.generate(trials, "-m 100 -n 3 --outliers 10")
	runs, worst := b.solveAll(instances, "--pairs=auto"), 0.0
	for i, r := range runs {
		worst = max(worst, instances[i].truth.Error(r.Fits))
	}
	fmt.Printf("m=100 n=3, ten outliers: %s, error at most %.2g%%\n", describe(runs), 100*worst)

	spectra, err := shareddata.Spectra()
	if skipped(err) {
		return
	}
	rng := rand.New(rand.NewPCG(1, 2))
	for _, name := range slices.Sorted(maps.Keys(spectra)) {
		const missing, spurious, angstroms = 2, 3, 10
		var runs []run
		right, silent := 0, 0
		truth := b.trueQuadratic(spectra[name])
		for range trials {
			c := shareddata.NewCalibration(spectra[name], missing, spurious, rng)
			c.Problem.Pairs = framework.AutoPairs
			r := b.calibrate(c.Problem, "--time-limit=1m")
			runs = append(runs, r)
			if c.Distance(r.Fits[0], truth) <= angstroms {
				right++
			} else if len(r.Warnings) == 0 {
				silent++
			}
		}
		fmt.Printf("%s: %d/%d within %d Å, %d wrong without a warning; %s\n",
			name, right, trials, angstroms, silent, describe(runs))
	}
}

// trueQuadratic fits a spectrum in its true pairing. Its peaks and lines rise together, so that is the best one.
func (b *bench) trueQuadratic(spectrum framework.Problem) framework.Fit {
	spectrum.Pairs = spectrum.Rows()
	return b.calibrate(spectrum).Fits[0]
}

// register runs the preset find on some seeds of a field.
// A map is found if it misses by less than the noise, and draws no warning.
func (b *bench) register(field synthetic.Field, seeds int) string {
	var runs []run
	found := 0
	for seed := range seeds {
		problem, truth := field.Generate(uint64(seed + 1))
		r := b.solveSides(problem, "--config=find", "--time-limit=5s")
		runs = append(runs, r)
		if truth.Miss(problem, r.Fits) < truth.NoiseSD && len(r.Warnings) == 0 {
			found++
		}
	}
	return fmt.Sprintf("%d/%d found, median %.2g s (most %.2g), at most %.0f MB",
		found, seeds, median(runs, wall), most(runs, wall), most(runs, megabytes))
}

// clouds measures affine maps, and then doubles the noise until they are no longer found.
func (b *bench) clouds() {
	const usualNoise, share = 3e-4, 0.3
	for _, size := range []struct{ points, width int }{{30, 2}, {200, 2}, {1000, 2}, {1000, 3}, {5000, 2}} {
		field := synthetic.Field{Points: size.points, Width: size.width, Noise: usualNoise}
		unmatched, overlapping := field, field
		unmatched.Unmatched, overlapping.Offset = share, share
		fmt.Printf("%d points of width %d:\n", size.points, size.width)
		fmt.Printf("  overlapping: %s\n", b.register(overlapping, trials))
		for ; ; unmatched.Noise *= 2 {
			line := b.register(unmatched, trials)
			fmt.Printf("  unmatched, noise %.2g%%: %s\n", 100*unmatched.Noise, line)
			if !strings.HasPrefix(line, "10/") && !strings.HasPrefix(line, "9/") {
				break
			}
		}
	}
}

// unrelated counts the warnings on lists and clouds that have nothing to do with each other.
func (b *bench) unrelated() {
	const cases = 200
	shapes := []func(*rand.Rand) float64{
		(*rand.Rand).Float64,
		(*rand.Rand).NormFloat64,
		func(rng *rand.Rand) float64 { return math.Exp(rng.NormFloat64()) },
		func(rng *rand.Rand) float64 { return float64(rng.IntN(100)) },
	}
	sizes := []struct{ points, width int }{{10, 1}, {15, 1}, {50, 1}, {12, 2}, {100, 2}}
	rng := rand.New(rand.NewPCG(1, 3))
	var runs []run
	warned := 0
	for c := range cases {
		size := sizes[c%len(sizes)]
		problem, _ := synthetic.Field{Points: size.points, Width: size.width}.Generate(1)
		for _, column := range slices.Concat(problem.Design, problem.Responses) {
			for i := range column.Values {
				column.Values[i] = shapes[c%len(shapes)](rng)
			}
		}
		r := b.solveSides(problem)
		runs = append(runs, r)
		deniesEvidence := func(w framework.Warning) bool { return w.Code == framework.WarnNoEvidence }
		if slices.ContainsFunc(r.Warnings, deniesEvidence) {
			warned++
		}
	}
	fmt.Printf("%d/%d warn no_evidence, after a median of %.2g s (most %.2g); the evidence is at most %.2g\n",
		warned, cases, median(runs, wall), most(runs, wall), most(runs, func(r run) float64 { return *r.Evidence }))
}
