//go:build unix

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework"
)

// The sections here measure the default on several kinds of problem.

var envelopeArgs = []string{"--config=envelope"}

func (b *bench) proofs() {
	for _, size := range []struct{ m, n int }{
		{100, 3}, {100, 4}, {100, 5}, {100, 6}, {100, 7}, {100, 8}, {1000, 4}, {1000, 5}, {1000, 6},
	} {
		instances := b.gaussian(size.m, size.n)
		runs := b.solveAll(instances)
		fmt.Printf("m=%d n=%d: %s\n", size.m, size.n, describe(runs))
		if size.n <= 6 {
			fmt.Printf("  envelope: %s\n", describe(b.solveAll(instances, "--config=envelope", "--time-limit=5s")))
		}
		for i := 0; i < len(instances) && size.n == 8; i++ {
			forecast := b.estimate(instances[i])
			fmt.Printf("  estimate over true nodes: %.2f (finished: %v)\n",
				forecast.Nodes/nodes(runs[i]), forecast.Finished)
		}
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
	const seeds = 3
	for _, flags := range []string{
		"--snr 60", "--snr 30", "--snr 20", "--snr 10",
		"--design uniform", "--design uniform --snr 20", "--design heavy", "--design heavy --snr 20",
	} {
		with, without := b.inTurns(b.generate(seeds, "-m 100 -n 6 "+flags), nil, envelopeArgs)
		fmt.Printf("%s: %s; envelope %.3g s; default over envelope at most %.2f\n",
			flags, describe(with), median(without, seconds), slices.Max(timeRatios(with, without)))
	}
}

func (b *bench) recovery() {
	for _, c := range []struct {
		n     int
		limit string
	}{{10, "2s"}, {12, "30s"}} {
		for _, in := range b.gaussian(100, c.n) {
			r := b.result("solve", in.file, "--time-limit="+c.limit)
			fmt.Printf("%s in %s: error %.2g%%, last improved at %.2g s\n",
				in.name, c.limit, 100*in.truth.Error(r.Fits), r.Trace[len(r.Trace)-1].Seconds)
		}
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
