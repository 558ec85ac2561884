//go:build unix

package main

import (
	"cmp"
	"fmt"
	"log"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/ccvmin/ccvmin/framework"
)

// A baseline is another commit's ccvmin. It solves every problem right after the present one.
type baseline struct {
	program string
	cases   map[string][]run // the present code's runs that it has repeated, by problem and arguments
}

// buildBaseline returns nil for no commit.
func buildBaseline(commit, scratch string) *baseline {
	if commit == "" {
		return nil
	}
	source, archive := filepath.Join(scratch, "baseline"), filepath.Join(scratch, "baseline.tar")
	check(os.Mkdir(source, 0o700))
	root := strings.TrimSpace(tool(exec.Command("git", "rev-parse", "--show-toplevel")))
	tool(exec.Command("git", "-C", root, "archive", "--output", archive, commit))
	tool(exec.Command("tar", "-xf", archive, "-C", source))
	b := &baseline{program: filepath.Join(scratch, "ccvmin-"+commit), cases: map[string][]run{}}
	tool(exec.Command("go", "build", "-C", source, "-o", b.program, "./cmd/ccvmin"))
	return b
}

// tool runs a command that must succeed, and returns its output.
func tool(cmd *exec.Cmd) string {
	out, err := cmd.CombinedOutput()
	if err != nil {
		log.Panicf("%v: %v\n%s", cmd, err, out)
	}
	return string(out)
}

// seedOfFile matches what tells the files of one case apart.
var seedOfFile = regexp.MustCompile(`( --seed |-)\d+\.csv$`)

// repeat has the baseline do a proof too, unless it lacks a flag or a preset for that.
func (b *baseline) repeat(r *run, path string, args []string) {
	if b == nil || !r.Certified {
		return
	}
	p, err := start(b.program, slices.Concat([]string{"solve", path, "--json"}, args)...)
	if p.status == usageStatus {
		return
	}
	check(err)
	r.baseline = new(figuresOf(decode[framework.Result](p.output)))
	name := strings.Join(append([]string{seedOfFile.ReplaceAllString(filepath.Base(path), "")}, args...), " ")
	b.cases[name] = append(b.cases[name], run{Result: figuresOf(r.Result).Result, baseline: r.baseline})
}

// figuresOf lets go of the pairing. A child's peak memory would count this process's.
func figuresOf(r framework.Result) run {
	return run{Result: framework.Result{Certified: r.Certified, Seconds: r.Seconds, Nodes: r.Nodes}}
}

// overBaseline returns the geometric mean of how many times the baseline's figure is ours, or 0 if it lacks one.
func overBaseline(runs []run, of func(run) float64) float64 {
	var ratios []float64
	for _, r := range runs {
		if r.baseline == nil || !r.baseline.Certified {
			return 0
		}
		ratios = append(ratios, of(*r.baseline)/of(r))
	}
	return stat.GeometricMean(ratios, nil)
}

// listLeastGains prints the cases of some length that have gained least.
func (b *baseline) listLeastGains() {
	const leastSeconds, listed = 0.05, 5
	gains := map[string]float64{}
	for name, runs := range b.cases {
		if gain := overBaseline(runs, seconds); gain > 0 && median(runs, seconds)*max(1, gain) > leastSeconds {
			gains[name] = gain
		}
	}
	names := slices.SortedFunc(maps.Keys(gains), func(x, y string) int { return cmp.Compare(gains[x], gains[y]) })
	fmt.Printf("\n== the least gains of %d cases over 50 ms\n", len(names))
	for _, name := range names[:min(listed, len(names))] {
		fmt.Printf("%s: %.2f times as fast\n", name, gains[name])
	}
}
