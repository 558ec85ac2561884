//go:build unix

package main

import (
	"encoding/json"
	"fmt"
	"log"
	"os/exec"
	"runtime"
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
}

func (b *bench) ccvmin(args ...string) process {
	var stderr strings.Builder
	cmd := exec.Command(b.program, args...)
	cmd.Stderr = &stderr
	began := time.Now()
	output, err := cmd.Output()
	wall := time.Since(began).Seconds()
	if err != nil {
		log.Panicf("%q: %v\n%s", args, err, &stderr)
	}
	megabytes := float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1e3
	if runtime.GOOS == "darwin" { // which counts bytes
		megabytes /= 1e3
	}
	return process{output, wall, megabytes}
}

func decode[T any](data []byte) (value T) {
	check(json.Unmarshal(data, &value))
	return value
}

// A run is a result with what its process took.
type run struct {
	framework.Result
	process
}

// result runs a command that gives one.
func (b *bench) result(command, path string, args ...string) run {
	p := b.ccvmin(append([]string{command, path, "--json"}, args...)...)
	return run{decode[framework.Result](p.output), p}
}

func (b *bench) solveAll(instances []instance, args ...string) (runs []run) {
	for _, in := range instances {
		runs = append(runs, b.result("solve", in.file, args...))
	}
	return runs
}

// inTurns solves each instance with two sets of arguments, one right after the
// other, so that a change in the machine's pace affects both.
func (b *bench) inTurns(instances []instance, firstArgs, secondArgs []string) (first, second []run) {
	for _, in := range instances {
		first = append(first, b.result("solve", in.file, firstArgs...))
		second = append(second, b.result("solve", in.file, secondArgs...))
	}
	return first, second
}

func seconds(r run) float64   { return r.Seconds }
func wall(r run) float64      { return r.wall }
func nodes(r run) float64     { return float64(r.Nodes) }
func megabytes(r run) float64 { return r.megabytes }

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
	return fmt.Sprintf("%d/%d certified, median %.3g s (most %.3g), %.3g nodes, at most %.0f MB",
		certified, len(runs), median(runs, seconds), most(runs, seconds), median(runs, nodes), most(runs, megabytes))
}
