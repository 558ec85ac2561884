//go:build unix

// Command bench measures the figures in docs/performance.md, by running the
// ccvmin on PATH as a user would. Name sections to run only those.
//
//	go run ./internal/bench [SECTION]...
package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/build"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
	"github.com/ccvmin/ccvmin/internal/reference/shareddata"
	"github.com/ccvmin/ccvmin/internal/study/stats"
)

var scratch string

func main() {
	scratch = must(os.MkdirTemp("", "bench"))
	defer func() { _ = os.RemoveAll(scratch) }()
	fmt.Println(build.Machine())
	for _, section := range sections {
		if len(os.Args) == 1 || slices.Contains(os.Args, section.name) {
			fmt.Printf("\n== %s\n", section.name)
			section.measure()
		}
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

// A run is a result with what its process took.
type run struct {
	framework.Result
	wall, megabytes float64
}

// ccvmin runs a command, decodes its output into out unless that is nil, and
// returns its wall time and peak memory.
func ccvmin[T any](out *T, args ...string) (seconds, megabytes float64) {
	cmd, began := exec.Command("ccvmin", args...), time.Now()
	var stderr strings.Builder
	cmd.Stderr = &stderr
	text, err := cmd.Output()
	if seconds = time.Since(began).Seconds(); err == nil && out != nil {
		err = json.Unmarshal(text, out)
	}
	if err != nil {
		log.Fatalf("%q: %v\n%s", args, err, &stderr)
	}
	megabytes = float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1e3
	if runtime.GOOS == "darwin" { // which counts bytes
		megabytes /= 1e3
	}
	return seconds, megabytes
}

func solve(file string, args ...string) (r run) {
	r.wall, r.megabytes = ccvmin(&r.Result, append([]string{"solve", file, "--json"}, args...)...)
	return r
}

func solveAll(files []string, args ...string) (runs []run) {
	for _, file := range files {
		runs = append(runs, solve(file, args...))
	}
	return runs
}

func column(runs []run, of func(run) float64) (values []float64) {
	for _, r := range runs {
		values = append(values, of(r))
	}
	return values
}

func seconds(r run) float64   { return r.Seconds }
func nodes(r run) float64     { return float64(r.Nodes) }
func megabytes(r run) float64 { return r.megabytes }

func median(runs []run, of func(run) float64) float64 { return stats.Median(column(runs, of)) }

func describe(runs []run) string {
	certified := len(slices.DeleteFunc(slices.Clone(runs), func(r run) bool { return !r.Certified }))
	return fmt.Sprintf("%d/%d certified, median %.3g s (most %.3g), %.3g nodes, at most %.0f MB", certified, len(runs),
		median(runs, seconds), slices.Max(column(runs, seconds)), median(runs, nodes), slices.Max(column(runs, megabytes)))
}

func benchFiles(m, n int) []string {
	files := must(filepath.Glob(filepath.Join(shareddata.Folder(), "bench", fmt.Sprintf("m%d-n%02d-*.csv", m, n))))
	if len(files) == 0 {
		log.Fatalf("the benchmark instances in %s are absent", shareddata.Folder())
	}
	return files
}

// generate returns files for the seeds from 1 on.
func generate(seeds int, args string) (files []string) {
	for seed := range seeds {
		file := filepath.Join(scratch, fmt.Sprint(args, seed, ".csv"))
		ccvmin[struct{}](nil, append([]string{"generate", "--seed", strconv.Itoa(seed + 1), "--out", file}, strings.Fields(args)...)...)
		files = append(files, file)
	}
	return files
}

// planted returns a benchmark file's true coefficients and noise level.
func planted(file string) (truth synthetic.Truth) {
	text := must(os.ReadFile(filepath.Join(filepath.Dir(file), "planted.csv")))
	for _, record := range must(csv.NewReader(strings.NewReader(string(text))).ReadAll()) {
		if record[0] == filepath.Base(file) {
			truth.Fits = []framework.Fit{{}}
			for _, x := range strings.Fields(record[2]) {
				truth.Fits[0].Coefficients = append(truth.Fits[0].Coefficients, must(strconv.ParseFloat(x, 64)))
			}
		}
	}
	truth.NoiseSD = floats.Norm(truth.Fits[0].Coefficients, 2) / 100
	return truth
}
