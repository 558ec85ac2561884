//go:build unix

package main

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/kernel"
)

// The sections here run one search in two ways, in turns.

// noSieve is for measuring what concerns only boxes.
const noSieve = "--set=sieve.use=none"

func (b *bench) kernels() {
	instances := b.gaussian(100, 7)
	for _, isa := range kernel.Available()[1:] {
		args := []string{noSieve, "--set=search.kernel=" + string(isa)}
		other, best := b.inTurns(instances, args, []string{noSieve})
		fmt.Printf("n=7, kernel %s: %.3g times the time of %s\n", isa, timeRatio(other, best), kernel.Available()[0])
	}
}

func microsecondsPerNode(r run) float64 { return 1e6 * r.Seconds / nodes(r) }

func (b *bench) threads() {
	for _, c := range []struct {
		args string
		n    int
	}{{"--config=envelope", 6}, {noSieve, 7}, {"--config=default", 10}} {
		var one, two []run
		for _, in := range b.gaussian(100, c.n) {
			one = append(one, b.result("solve", in.file, c.args, "--threads=1"))
			two = append(two, b.result("solve", in.file, c.args, "--threads=2"))
		}
		perNode := median(one, microsecondsPerNode)
		fmt.Printf("%s, n=%d: %.2f µs a node on one thread; two are %.2f times as fast\n",
			c.args, c.n, perNode, timeRatio(one, two))
	}
}

func (b *bench) external() {
	for _, c := range []struct {
		lap, preset string
		n           int
	}{{"jv", "envelope", 4}, {"sort", "envelope", 6}, {"sort", "default", 7}} {
		preset := []string{"--config=" + c.preset, noSieve}
		compiledIn := slices.Concat(preset, []string{"--set=lap.use=" + c.lap})
		command := fmt.Sprintf(`--set=lap.command=[%s,"plugin","serve","lap-%s"]`, framework.Text(b.program), c.lap)
		inside, outside := b.inTurns(b.gaussian(100, c.n), compiledIn, append(preset, command))
		fmt.Printf("lap-%s, %s, n=%d: %.3g times the time\n", c.lap, c.preset, c.n, timeRatio(outside, inside))
	}
}

func (b *bench) watching() {
	instances := b.gaussian(100, 7)
	for _, flag := range []string{"--report", "--tree"} {
		watched, plain := b.inTurns(instances, []string{noSieve, flag, filepath.Join(b.scratch, "watched")},
			[]string{noSieve})
		fmt.Printf("n=7, %s: %.3g times the time\n", flag, timeRatio(watched, plain))
	}
}
