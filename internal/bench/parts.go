//go:build unix

package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin"
	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/cluster/checkpointfile"
	"github.com/ccvmin/ccvmin/internal/data/dataset"
	"github.com/ccvmin/ccvmin/internal/study/stats"
)

// saving gives the share of a run that goes into writing checkpoints and, since
// that leaves out copying the boxes, the ratio of runs with and without, in turns.
func (b *bench) saving() {
	const turns = 3
	plain := must(ccvmin.Settings("default", "sieve.use=none"))
	for _, in := range b.gaussian(100, 8) {
		problem := must(dataset.Load(dataset.Spec{Files: []string{in.file}}, nil)).Problem
		timed := func(s framework.Settings) float64 {
			return must(framework.Solve(context.Background(), problem, s)).Seconds
		}
		saver := checkpointfile.Saver{Path: filepath.Join(b.scratch, "saving.ckpt")}
		var writing time.Duration
		var largest int64
		saved := plain
		saved.Save = func(c *framework.Checkpoint) {
			began := time.Now()
			saver.Save(c)
			writing += time.Since(began)
			largest = max(largest, must(os.Stat(saver.Path)).Size())
		}
		var times, ratios []float64
		for range turns {
			with := timed(saved)
			times = append(times, with)
			ratios = append(ratios, with/timed(plain))
		}
		fmt.Printf("%s: saves of up to %.2g MB, %.2f%% writing; time ratio %.3f (%.2f to %.2f)\n",
			in.name, float64(largest)/1e6, 100*writing.Seconds()/floats.Sum(times),
			stats.Median(ratios), slices.Min(ratios), slices.Max(ratios))
	}
}

// parts measures splits at n = 8, and projects from them to n = 9 and 10.
func (b *bench) parts() {
	const count = 64
	// Small trees are mostly start-up, so the largest one stands for larger ones.
	var largest, slowdown float64
	for _, in := range b.gaussian(100, 8) {
		one := b.result("solve", in.file, noSieve, "--threads=1")
		factor := b.inParts(in, one, count)
		if nodes(one) > largest {
			largest, slowdown = nodes(one), factor
		}
	}
	for _, in := range slices.Concat(b.gaussian(100, 9), b.gaussian(100, 10)) {
		forecast := b.estimate(in, noSieve, "--threads=1", "--budget=10s")
		fmt.Printf("%s: estimate %.3g nodes, %.3g s on one core", in.name, forecast.Nodes, forecast.Seconds)
		for _, cores := range []int{count, 1024} {
			dir, serial := b.splitInto(in, cores)
			check(os.RemoveAll(dir))
			projected := serial + slowdown*forecast.Seconds/float64(cores)
			fmt.Printf("; projected on %d cores %.3g s, of which %.2g s serial", cores, projected, serial)
		}
		fmt.Println()
	}
}

// splitInto does what --slurm does before it submits, on one thread. It returns
// the parts' folder, and the time with that of merging them.
func (b *bench) splitInto(in instance, count int) (dir string, serial float64) {
	dir = must(os.MkdirTemp(b.scratch, "parts"))
	whole := filepath.Join(dir, "whole.ckpt")
	opening := b.result("solve", in.file, noSieve, "--threads=1", "--node-limit=1", "--checkpoint", whole)
	splitting := b.ccvmin("split", whole, "--parts", strconv.Itoa(count), "--out", dir)
	merging := b.ccvmin("merge", dir)
	return dir, opening.wall + splitting.wall + merging.wall
}

// inParts compares parts, run one after another, with one run. It returns the
// time of the slowest part over an equal share of that run's.
func (b *bench) inParts(in instance, one run, count int) (slowdown float64) {
	dir, serial := b.splitInto(in, count)
	var parts []run
	for _, path := range must(checkpointfile.List(dir)) {
		parts = append(parts, b.result("resume", path))
	}
	merged := b.result("merge", dir)
	meanNodes := floats.Sum(column(parts, nodes)) / float64(count)
	slowdown = most(parts, wall) / (one.wall / float64(count))
	fmt.Printf("%s, %d parts: %s, same RSS %v; nodes %.3f× one run's; largest part %.2f× the mean\n",
		in.name, count, merged.Status, merged.RSS == one.RSS, nodes(merged)/nodes(one), most(parts, nodes)/meanNodes)
	fmt.Printf("  one run %.3g s, split and merge %.2g s, all parts %.3g s, slowest %.3g s (%.2f× an equal share)\n",
		one.wall, serial, floats.Sum(column(parts, wall)), most(parts, wall), slowdown)
	return slowdown
}
