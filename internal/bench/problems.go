//go:build unix

package main

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/data/dataset"
	"github.com/ccvmin/ccvmin/internal/reference/shareddata"
)

// The sections here measure the default on several kinds of problem.

var envelopeArgs = []string{"--config=envelope"}

func (b *bench) proofs() {
	for _, size := range []struct{ m, n int }{
		{100, 3}, {100, 4}, {100, 5}, {100, 6}, {100, 7}, {100, 8}, {100, 9}, {1000, 4}, {1000, 5}, {1000, 6},
	} {
		instances := b.gaussian(size.m, size.n)
		runs := b.solveAll(instances)
		fmt.Printf("m=%d n=%d: %s\n", size.m, size.n, describe(runs))
		if size.n <= 6 {
			fmt.Printf("  envelope: %s\n", describe(b.solveAll(instances, "--config=envelope", "--time-limit=5s")))
		}
		if size.n == 9 {
			b.checkEstimates(instances, runs)
		}
	}
	instances := b.gaussian(100, 10)
	runs := b.solveAlone(instances)
	fmt.Printf("m=100 n=10: %s\n", describe(runs))
	b.checkEstimates(instances, runs)
}

func (b *bench) checkEstimates(instances []instance, runs []run) {
	for i, in := range instances {
		forecast := b.estimate(in)
		fmt.Printf("  %s: %.3g s; the estimate is %.2f of its nodes and %.2f of its time (finished: %v)\n", in.name,
			runs[i].Seconds, forecast.Nodes/nodes(runs[i]), forecast.Seconds/runs[i].Seconds, forecast.Finished)
	}
}

// designs measures proofs with many columns on other data than the standard.
func (b *bench) designs() {
	const seeds = 3
	for _, flags := range []string{
		"-m 100 -n 8 --design uniform", "-m 100 -n 8 --design heavy", "-m 30 -n 8", "-m 100 -n 8 --snr 60",
		"-m 1000 -n 7 --snr 60", "-m 1000 -n 7",
	} {
		fmt.Printf("%s: %s\n", flags, describe(b.solveAll(b.generate(seeds, flags))))
	}
}

func (b *bench) estimate(in instance, args ...string) framework.Forecast {
	return decode[framework.Forecast](b.ccvmin(append([]string{"estimate", in.file, "--json"}, args...)...).output)
}

func (b *bench) paper() {
	for _, n := range []int{3, 4} {
		slow, fast := b.inTurns(b.gaussian(100, n), []string{"--config=paper"}, nil)
		fmt.Printf("n=%d: %s; %.0f times the default's time\n", n, describe(slow), timeRatio(slow, fast))
	}
}

func (b *bench) noise() {
	const seeds = 5
	for _, flags := range []string{
		"--snr 60", "--snr 30", "--snr 20", "--snr 10",
		"--design uniform", "--design uniform --snr 20", "--design heavy", "--design heavy --snr 20",
	} {
		with, without := b.inTurns(b.generate(seeds, "-m 100 -n 6 "+flags), nil, envelopeArgs)
		fmt.Printf("%s: %s; envelope %.3g s; default over envelope at most %.2f\n",
			flags, describe(with), median(without, seconds), slices.Max(timeRatios(with, without)))
	}
}

// twelve estimates the proofs at n = 12, and carries out the three shortest.
func (b *bench) twelve() {
	instances, estimates := b.gaussian(100, 12), map[string]float64{}
	for _, in := range instances {
		estimates[in.name] = b.compareEstimates(in, 1)
	}
	slices.SortFunc(instances, func(x, y instance) int { return cmp.Compare(estimates[x.name], estimates[y.name]) })
	for _, in := range instances[:3] {
		fmt.Printf("%s: %s\n", in.name, describe(b.solveAlone([]instance{in}, "--time-limit=40m")))
	}
}

// largest estimates proofs that are too long to carry out.
func (b *bench) largest() {
	const problems = 5
	for n := 11; n <= 14; n++ {
		for _, in := range b.generate(problems, fmt.Sprint("-m 100 -n ", n)) {
			forecast := b.estimate(in, "--budget=5s")
			fmt.Printf("%s: %.3g nodes in %.3g s, for an RSS of %.2g times the planted pairing's\n",
				in.name, forecast.Nodes, forecast.Seconds, forecast.RSS/in.plantedRSS())
		}
	}

	file := filepath.Join(shareddata.Folder(), "data", "uci", "concrete.csv")
	table, err := dataset.Load(dataset.Spec{Files: []string{file}}, nil)
	if skipped(err) {
		return
	}
	const seeds = 4 // as a few parts of its tree are most of it, and a sample may miss them
	concrete := b.write("concrete", dataset.Shuffle(table.Problem, rand.New(rand.NewPCG(1, 1))))
	b.compareEstimates(concrete, seeds, "--intercept")
}

// compareEstimates prints the mean estimate over some seeds, and the baseline's. It returns ours, in seconds.
func (b *bench) compareEstimates(in instance, seeds int, args ...string) (seconds float64) {
	programs := []string{b.program}
	if b.baseline != nil {
		programs = append(programs, b.baseline.program)
	}
	times, sizes := make([][]float64, len(programs)), make([][]float64, len(programs))
	for seed := 1; seed <= seeds; seed++ {
		fixed := []string{"estimate", in.file, "--json", "--budget=5s", fmt.Sprint("--seed=", seed)}
		for i, program := range programs {
			forecast := decode[framework.Forecast](must(start(program, append(fixed, args...)...)).output)
			times[i] = append(times[i], forecast.Seconds)
			sizes[i] = append(sizes[i], forecast.Nodes)
		}
	}
	for i, program := range programs {
		fmt.Printf("%s, estimated by %s: %.3g nodes in %.3g s %.3g\n",
			in.name, filepath.Base(program), stat.Mean(sizes[i], nil), stat.Mean(times[i], nil), times[i])
	}
	return stat.Mean(times[0], nil)
}

// responses measures proofs with several. The baseline would take too long for most.
func (b *bench) responses() {
	const seeds = 3
	small := b.generate(seeds, "-m 500 -n 2 --responses 2")
	fmt.Printf("-m 500 -n 2 --responses 2: %s\n", describe(b.solveAll(small, small[0].responsesFlag())))
	for _, problem := range []string{"-m 2000 -n 2 --responses 2", "-m 100 -n 3 --responses 3"} {
		instances := b.generate(seeds, problem)
		fmt.Printf("%s: %s\n", problem, describe(b.solveAlone(instances, instances[0].responsesFlag())))
	}
}

func (b *bench) large() {
	for _, c := range []struct{ problem, args string }{
		{"-m 1000000 -n 1", ""},
		{"-m 100000 -n 2", ""},
		{"-m 10000 -n 6 --blocks 1000", "--block=block"},
		{"-m 1000000 -n 9", "--time-limit=1ns"}, // the time beyond the solver's is reading
	} {
		r := b.solveAll(b.generate(1, c.problem), strings.Fields(c.args)...)[0]
		fmt.Printf("%s: %s, %d nodes, %.3g s in the solver, %.3g s in all, %.0f MB\n",
			c.problem, r.Status, r.Nodes, r.Seconds, r.wall, r.megabytes)
	}
}

func (b *bench) ranges() {
	for _, in := range b.gaussian(100, 5) {
		output := b.ccvmin("ranges", in.file, "--json", fmt.Sprint("--noise-sd=", in.truth.NoiseSD)).output
		ranges := decode[framework.Ranges](output)
		widest := 0.0
		for _, r := range ranges.Ranges {
			widest = max(widest, r.Upper-r.Lower)
		}
		norm := floats.Norm(in.truth.Fits[0].Coefficients, 2)
		fmt.Printf("%s: %s in %.2g s, the widest %.2g%% of ‖x‖\n",
			in.name, ranges.Status, ranges.Seconds, 100*widest/norm)
	}
}

// overhead measures what a study spends outside the solver, the report included.
func (b *bench) overhead() {
	const runs = 1000
	file := filepath.Join(b.scratch, "tiny.toml")
	check(os.WriteFile(file, fmt.Appendf(nil, "[instances]\nm = 8\nn = 1\nseeds = %d\n[[variant]]\n", runs), 0o600))
	study := b.ccvmin("study", "run", file, "--out", filepath.Join(b.scratch, "tiny"))
	fmt.Printf("%d tiny runs: %.2g ms each, solver included\n", runs, 1000*study.wall/runs)
}
