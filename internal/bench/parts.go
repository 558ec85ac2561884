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

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/config"
	"github.com/ccvmin/ccvmin/internal/cluster/checkpointfile"
	"github.com/ccvmin/ccvmin/internal/data/dataset"
	"github.com/ccvmin/ccvmin/internal/study/stats"
	"github.com/ccvmin/ccvmin/plugins"
)

// saving gives the share of a run that goes into writing checkpoints and, since
// that leaves out copying the boxes, the ratio of runs with and without, in turns.
func saving() {
	for _, file := range benchFiles(100, 8) {
		problem := must(dataset.Load(dataset.Spec{Files: []string{file}}, nil)).Problem
		plain := framework.Settings{Config: must(config.Load(plugins.Registry(), "default")), Registry: plugins.Registry()}
		saver := checkpointfile.Saver{Path: filepath.Join(scratch, "saving.ckpt")}
		var writing time.Duration
		var saves, largest int64
		saved := plain
		saved.Save = func(c *framework.Checkpoint) {
			began := time.Now()
			saver.Save(c)
			writing, saves, largest = writing+time.Since(began), saves+1, max(largest, must(os.Stat(saver.Path)).Size())
		}
		wall := func(s framework.Settings) float64 {
			began := time.Now()
			must(framework.Solve(context.Background(), problem, s))
			return time.Since(began).Seconds()
		}
		const turns = 5
		var with, ratios []float64
		for turn := range turns {
			with = append(with, wall(saved))
			ratios = append(ratios, with[turn]/wall(plain))
		}
		fmt.Printf("%s: %.2g s, %d saves of up to %.2g MB, %.2f%% writing; time ratio %.3f (%.2f to %.2f)\n", filepath.Base(file), stats.Median(with),
			saves/turns, float64(largest)/1e6, 100*writing.Seconds()/floats.Sum(with), stats.Median(ratios), slices.Min(ratios), slices.Max(ratios))
	}
}

// splitInto does what --slurm does before it submits, on one thread. It returns
// the parts' folder, and the time with that of merging them.
func splitInto(file string, count int) (dir string, serial float64) {
	dir = must(os.MkdirTemp(scratch, "parts"))
	whole := filepath.Join(dir, "whole.ckpt")
	serial = solve(file, "--threads=1", "--node-limit=1", "--checkpoint", whole).wall
	splitting, _ := ccvmin[struct{}](nil, "split", whole, "--parts", strconv.Itoa(count), "--out", dir)
	merging, _ := ccvmin[struct{}](nil, "merge", dir)
	return dir, serial + splitting + merging
}

// inParts compares parts, run one after another, with one run. It returns the
// time of the slowest part over an equal share of that run's.
func inParts(file string, one run, count int) (slowdown float64) {
	dir, serial := splitInto(file, count)
	var runs []run
	for _, path := range must(checkpointfile.List(dir)) {
		var r run
		r.wall, _ = ccvmin(&r.Result, "resume", path, "--json")
		runs = append(runs, r)
	}
	var all framework.Result
	ccvmin(&all, "merge", dir, "--json")
	sizes, times := column(runs, nodes), column(runs, func(r run) float64 { return r.wall })
	slowdown = slices.Max(times) / (one.wall / float64(count))
	fmt.Printf("%s, %d parts: %s, same RSS %v; nodes %.3f× one run's %.3g; largest part %.2f× the mean; "+
		"one run %.3g s, split and merge %.2g s, parts %.3g s, slowest %.3g s (%.2f× an equal share)\n",
		filepath.Base(file), count, all.Status, all.RSS == one.RSS, float64(all.Nodes)/nodes(one), nodes(one),
		slices.Max(sizes)*float64(count)/floats.Sum(sizes), one.wall, serial, floats.Sum(times), slices.Max(times), slowdown)
	return slowdown
}

// parts measures splits at n = 8, and projects from them to n = 9 and 10.
func parts() {
	// Small trees are mostly start-up, so the largest one stands for larger ones.
	var largest, slowdown float64
	for _, file := range benchFiles(100, 8) {
		one := solve(file, "--threads=1")
		if factor := inParts(file, one, 64); nodes(one) > largest {
			largest, slowdown = nodes(one), factor
		}
	}
	for _, file := range slices.Concat(benchFiles(100, 9), benchFiles(100, 10)) {
		var f framework.Forecast
		ccvmin(&f, "estimate", file, "--json", "--threads=1", "--budget=10s")
		fmt.Printf("%s: estimate %.3g nodes, %.3g s on one core", filepath.Base(file), f.Nodes, f.Seconds)
		for _, cores := range []int{64, 1024} {
			dir, serial := splitInto(file, cores)
			must(0, os.RemoveAll(dir))
			fmt.Printf("; projected on %d cores %.3g s, of which %.2g s serial", cores, serial+slowdown*f.Seconds/float64(cores), serial)
		}
		fmt.Println()
		if f.Seconds < 150 { // a check of the projection
			one := solve(file, "--threads=1")
			inParts(file, one, 64)
			inParts(file, one, 1024)
		}
	}
}
