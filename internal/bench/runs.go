//go:build unix

package main

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"syscall"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/study/stats"
)

// A process is a command that has ended.
type process struct {
	output          []byte
	wall, megabytes float64
	status          int
}

// usageStatus is ccvmin's exit status for a flag that it lacks.
const usageStatus = 2

func (b *bench) ccvmin(args ...string) process { return must(start(b.program, args...)) }

// start runs a program to its end.
func start(program string, args ...string) (process, error) {
	var stderr strings.Builder
	cmd := exec.Command(program, args...)
	cmd.Stderr = &stderr
	forgetPeakMemory()
	began := time.Now()
	output, err := cmd.Output()
	wall := time.Since(began).Seconds()
	if err != nil {
		return process{status: cmd.ProcessState.ExitCode()}, fmt.Errorf("%q: %w\n%s", args, err, &stderr)
	}
	megabytes := float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1e3
	if runtime.GOOS == "darwin" { // which counts bytes
		megabytes /= 1e3
	}
	return process{output: output, wall: wall, megabytes: megabytes}, nil
}

// forgetPeakMemory keeps this process's own peak from counting as a child's, which on Linux it would.
func forgetPeakMemory() {
	const resetPeak = "5"
	debug.FreeOSMemory()
	_ = os.WriteFile("/proc/self/clear_refs", []byte(resetPeak), 0) // other systems have no such file
}

func decode[T any](data []byte) (value T) {
	check(json.Unmarshal(data, &value))
	return value
}

// A run is a result with what its process took.
type run struct {
	framework.Result
	process
	baseline *run // of the same problem, or nil
}

// result runs a command that gives one.
func (b *bench) result(command, path string, args ...string) run {
	p := b.ccvmin(append([]string{command, path, "--json"}, args...)...)
	return run{Result: decode[framework.Result](p.output), process: p}
}

// solve is followed by the baseline.
func (b *bench) solve(in instance, args ...string) run {
	r := b.result("solve", in.file, args...)
	b.baseline.repeat(&r, in.file, args)
	return r
}

func (b *bench) solveAll(instances []instance, args ...string) (runs []run) {
	for _, in := range instances {
		runs = append(runs, b.solve(in, args...))
	}
	return runs
}

// solveAlone is solveAll where the baseline would take too long.
func (b *bench) solveAlone(instances []instance, args ...string) (runs []run) {
	for _, in := range instances {
		runs = append(runs, b.result("solve", in.file, args...))
	}
	return runs
}

// inTurns solves each instance with two sets of arguments, one right after the
// other, so that a change in the machine's pace affects both.
func (b *bench) inTurns(instances []instance, firstArgs, secondArgs []string) (first, second []run) {
	for _, in := range instances {
		first = append(first, b.solve(in, firstArgs...))
		second = append(second, b.solve(in, secondArgs...))
	}
	return first, second
}

func seconds(r run) float64   { return r.Seconds }
func wall(r run) float64      { return r.wall }
func nodes(r run) float64     { return float64(r.Nodes) }
func megabytes(r run) float64 { return r.megabytes }

func siftedShare(r run) float64 { return float64(r.Sifted) / max(nodes(r), 1) }

func column(runs []run, of func(run) float64) (values []float64) {
	for _, r := range runs {
		values = append(values, of(r))
	}
	return values
}

func median(runs []run, of func(run) float64) float64 { return stats.Median(column(runs, of)) }
func most(runs []run, of func(run) float64) float64   { return slices.Max(column(runs, of)) }

// timeRatios divides the times of runs on the same instances.
func timeRatios(runs, by []run) (ratios []float64) {
	for i := range runs {
		ratios = append(ratios, runs[i].Seconds/by[i].Seconds)
	}
	return ratios
}

// timeRatio is their geometric mean.
func timeRatio(runs, by []run) float64 { return stat.GeometricMean(timeRatios(runs, by), nil) }

func describe(runs []run) string {
	certified := 0
	for _, r := range runs {
		if r.Certified {
			certified++
		}
	}
	text := fmt.Sprintf("%d/%d certified, median %.3g s (most %.3g), %.3g nodes, at most %.0f MB",
		certified, len(runs), median(runs, seconds), most(runs, seconds), median(runs, nodes), most(runs, megabytes))
	if share := median(runs, siftedShare); share > 0 {
		text += fmt.Sprintf(", %.0f%% of the nodes lists", 100*share)
	}
	if gain := overBaseline(runs, seconds); gain > 0 {
		text += fmt.Sprintf("; the baseline takes %.2f times the time and %.2f times the nodes",
			gain, overBaseline(runs, nodes))
	}
	return text
}
