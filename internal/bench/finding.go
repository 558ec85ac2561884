//go:build unix

package main

import (
	"bufio"
	"bytes"
	"fmt"
	"math"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/ccvmin/ccvmin/framework"
)

// The sections here measure the time to a fit that is as good as the planted pairing's.

var progressRSS = regexp.MustCompile(`^\S+ \S+ +RSS ([\d.e+-]+) `)

// timeToPlanted returns +Inf if the limit comes first. The solver is told nothing
// of the planted RSS: it is interrupted when its progress shows that.
func timeToPlanted(program string, in instance, limit time.Duration, args ...string) float64 {
	planted := in.plantedRSS() * (1 + 1e-9)
	fixed := []string{"solve", in.file, "--json", fmt.Sprint("--time-limit=", limit), in.responsesFlag()}
	cmd := exec.Command(program, append(fixed, args...)...)
	var output bytes.Buffer
	cmd.Stdout = &output
	progress := bufio.NewScanner(must(cmd.StderrPipe()))
	check(cmd.Start())
	interrupted := false
	for progress.Scan() {
		match := progressRSS.FindStringSubmatch(progress.Text())
		if !interrupted && match != nil && must(strconv.ParseFloat(match[1], 64)) <= planted {
			interrupted = cmd.Process.Signal(os.Interrupt) == nil
		}
	}
	if err := cmd.Wait(); !interrupted {
		check(err)
	}
	for _, step := range decode[framework.Result](output.Bytes()).Trace {
		if step.RSS <= planted && step.Seconds <= limit.Seconds() {
			return step.Seconds
		}
	}
	return math.Inf(1)
}

func found(times []float64) int {
	return len(slices.DeleteFunc(slices.Clone(times), func(t float64) bool { return math.IsInf(t, 1) }))
}

func (b *bench) recovery() {
	// One search is a matter of luck, so each problem gets several. A miss counts as the limit.
	const seeds, limit = 4, 20 * time.Second
	var ours, theirs []float64
	for _, in := range b.gaussian(100, 12) {
		for seed := 1; seed <= seeds; seed++ {
			ours = append(ours, min(timeToPlanted(b.program, in, limit, fmt.Sprint("--seed=", seed)), limit.Seconds()))
			if b.baseline != nil {
				took := timeToPlanted(b.baseline.program, in, limit, fmt.Sprint("--seed=", seed))
				theirs = append(theirs, min(took, limit.Seconds()))
			}
		}
	}
	fmt.Printf("n=12: mean %.3g s, at most %.3g s\n", stat.GeometricMean(ours, nil), slices.Max(ours))
	if b.baseline != nil {
		fmt.Printf("  the baseline: mean %.3g s, at most %.3g s\n", stat.GeometricMean(theirs, nil), slices.Max(theirs))
	}
	for _, n := range []int{10, 14, 16} {
		var times []float64
		for _, in := range b.generate(5, fmt.Sprint("-m 100 -n ", n)) {
			times = append(times, timeToPlanted(b.program, in, time.Minute))
		}
		fmt.Printf("n=%d: %d found within a minute, after %.3g s\n", n, found(times), times)
	}
}

// starts measures the problems that simple methods solve.
func (b *bench) starts() {
	for _, problem := range []string{
		"-m 200 -n 20 --responses 10 --shuffled 0.5 --snr 100",
		"-m 1000 -n 100 --responses 50 --shuffled 0.6 --snr 20",
		"-m 500 -n 10 --responses 20",
		"-m 100 -n 10 --responses 10",
		"-m 500 -n 20 --shuffled 0.2",
	} {
		var times []float64
		for _, in := range b.generate(5, problem) {
			times = append(times, timeToPlanted(b.program, in, time.Second))
		}
		fmt.Printf("%s: %d found within a second, after %.2g s\n", problem, found(times), times)
	}
}

// tall measures the problems that only a polish, the rows in their place or further starts solve.
func (b *bench) tall() {
	for _, c := range []struct {
		problem   string
		mostError float64
	}{
		{"-m 100000 -n 5 --design lognormal --snr 60", 0.001},
		{"-m 20000 -n 20 --shuffled 0.95", 0.01},
		{"-m 120 -n 9 --responses 9", 0.01},
	} {
		var runs []run
		found := 0
		for _, in := range b.generate(trials, c.problem) {
			r := b.result("solve", in.file, in.responsesFlag(), "--config=find", "--time-limit=10s")
			runs = append(runs, r)
			if in.truth.Error(r.Fits) < c.mostError {
				found++
			}
		}
		fmt.Printf("%s: %d/%d within %.2g%%, median %.2g s (most %.2g)\n",
			c.problem, found, trials, 100*c.mostError, median(runs, seconds), most(runs, seconds))
	}
}
