//go:build unix

package main

import (
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/atomicfile"
	"github.com/ccvmin/ccvmin/internal/data/dataset"
	"github.com/ccvmin/ccvmin/internal/reference/shareddata"
)

var sections = []struct {
	name    string
	measure func()
}{
	{"proofs", proofs}, {"envelope", envelope}, {"paper", paper}, {"noise", noise}, {"real", realData},
	{"large", large}, {"external", external}, {"recovery", recovery}, {"overhead", overhead}, {"trust", trust},
	{"saving", saving}, {"parts", parts},
}

func estimate(file string) (f framework.Forecast, wall float64) {
	wall, _ = ccvmin(&f, "estimate", file, "--json")
	return f, wall
}

func proofs() {
	for _, size := range [][2]int{{100, 3}, {100, 4}, {100, 5}, {100, 6}, {100, 7}, {100, 8}, {1000, 4}, {1000, 5}, {1000, 6}} {
		files := benchFiles(size[0], size[1])
		runs := solveAll(files)
		fmt.Printf("m=%d n=%d: %s", size[0], size[1], describe(runs))
		if size[1] <= 6 {
			fmt.Printf("; envelope: %s", describe(solveAll(files, "--config=envelope", "--time-limit=5s")))
		}
		for i := 0; i < len(files) && size[0] == 100 && size[1] >= 6; i++ {
			f, _ := estimate(files[i])
			fmt.Printf("; estimate/true %.2f", f.Nodes/nodes(runs[i]))
		}
		fmt.Println()
	}
}

func envelope() {
	files := benchFiles(100, 6)
	one, two := solveAll(files, "--config=envelope", "--threads=1"), solveAll(files, "--config=envelope", "--threads=2")
	fmt.Printf("n=6, one thread: %s\ntwo threads are %.2f times as fast\n", describe(one), median(one, seconds)/median(two, seconds))
	files = benchFiles(100, 7)
	fmt.Printf("default, n=7: two threads are %.2f times as fast\n", median(solveAll(files, "--threads=1"), seconds)/median(solveAll(files, "--threads=2"), seconds))
	for _, preset := range []string{"envelope", "default"} {
		for _, set := range []string{"auto", "avx2", "go"} {
			runs := solveAll(benchFiles(100, 5), "--config="+preset, "--threads=1", "--set=search.kernel="+set)
			fmt.Printf("n=5, %s, kernel %s: %.3f µs a node\n", preset, set, median(runs, func(r run) float64 { return 1e6 * r.Seconds / nodes(r) }))
		}
	}
}

func paper() {
	for _, n := range []int{3, 4} {
		slow, fast := solveAll(benchFiles(100, n), "--config=paper"), solveAll(benchFiles(100, n))
		fmt.Printf("n=%d: %s; default is %.0f times as fast\n", n, describe(slow), median(slow, seconds)/median(fast, seconds))
	}
}

func noise() {
	for _, args := range []string{"--snr 10", "--snr 20", "--snr 30", "--snr 40", "--snr 60", "--design uniform", "--design heavy",
		"--design uniform --snr 20", "--design heavy --snr 20"} {
		files := generate(3, "-m 100 -n 6 "+args)
		with, without, worst := solveAll(files), solveAll(files, "--config=envelope"), 0.0
		for i := range with {
			worst = max(worst, with[i].Seconds/without[i].Seconds)
		}
		fmt.Printf("%s: %s; envelope %.3g s; default/envelope at most %.2f\n", args, describe(with), median(without, seconds), worst)
	}
}

func realData() {
	for _, c := range must(shareddata.Cases()) {
		file, p := filepath.Join(scratch, "real.csv"), c.Paired
		args := []string{fmt.Sprint("--intercept=", p.Intercept), "--block=block"}
		if p.DesignBlocks == nil {
			p, args = c.Shuffled, args[:1]
		}
		must(0, atomicfile.Write(file, func(w io.Writer) error { return dataset.WriteProblem(w, p) }))
		files := []string{file, file, file}
		with, without := solveAll(files, args...), solveAll(files, append(args, "--config=envelope")...)
		fmt.Printf("%s: %s; envelope %.3g s\n", c.Name, describe(with), median(without, seconds))
	}
}

func large() {
	for _, c := range [][2]string{
		{"-m 1000000 -n 1", ""}, {"-m 100000 -n 2", ""}, {"-m 10000 -n 6 --blocks 1000", "--block=block"},
		{"-m 1000000 -n 9", "--time-limit=1ns"}, // the time beyond the solver's is reading
	} {
		r := solve(generate(1, c[0])[0], strings.Fields(c[1])...)
		fmt.Printf("%s: %s, %d nodes, %.3g s in the solver, %.3g s in all, %.0f MB\n", c[0], r.Status, r.Nodes, r.Seconds, r.wall, r.megabytes)
	}
}

func external() {
	for _, c := range []struct {
		lap, preset string
		n           int
	}{{"jv", "envelope", 4}, {"sort", "envelope", 6}, {"sort", "default", 7}} {
		files, preset := benchFiles(100, c.n), "--config="+c.preset
		inside := solveAll(files, preset, "--set=lap.use="+c.lap)
		outside := solveAll(files, preset, fmt.Sprintf(`--set=lap.command=["ccvmin","plugin","serve","lap-%s"]`, c.lap))
		fmt.Printf("lap-%s, %s, n=%d: %.3g s inside, %.3g s outside\n", c.lap, c.preset, c.n, median(inside, seconds), median(outside, seconds))
	}
}

func recovery() {
	for _, c := range []struct {
		n     int
		limit string
	}{{10, "2s"}, {12, "30s"}} {
		for _, file := range benchFiles(100, c.n) {
			r := solve(file, "--time-limit="+c.limit)
			fmt.Printf("%s in %s: error %.2g%%, last improved at %.2g s\n", filepath.Base(file), c.limit, 100*planted(file).Error(r.Fits), r.Trace[len(r.Trace)-1].Seconds)
		}
	}
}

// nine proves the files whose estimate is under half a minute.
// overhead measures what a study spends outside the solver, the report included.
func overhead() {
	const runs = 1000
	file, out := filepath.Join(scratch, "tiny.toml"), filepath.Join(scratch, "tiny")
	must(0, os.WriteFile(file, fmt.Appendf(nil, "[instances]\nm = 8\nn = 1\nseeds = %d\n[[variant]]\n", runs), 0o600))
	wall, _ := ccvmin[struct{}](nil, "study", "run", file, "--out", out)
	fmt.Printf("%d tiny runs: %.2g ms each, solver included\n", runs, 1000*wall/runs)
}

// trust measures ranges, the ambiguity warning, and the registration of a point set.
func trust() {
	for _, file := range benchFiles(100, 5) {
		var r framework.Ranges
		truth, widest := planted(file), 0.0
		ccvmin(&r, "ranges", file, "--json", fmt.Sprint("--noise-sd=", truth.NoiseSD))
		for _, item := range r.Ranges {
			widest = max(widest, item.Upper-item.Lower)
		}
		fmt.Printf("%s: ranges %s in %.2g s, the widest %.2g%% of ‖x‖\n", filepath.Base(file), r.Status, r.Seconds, widest/truth.NoiseSD)
	}
	for n := 3; n <= 6; n++ {
		fmt.Printf("n=%d: the best rival has %.3g times the RSS\n", n, column(solveAll(benchFiles(100, n)), func(r run) float64 { return r.Pool[1].RSS / r.RSS }))
	}
	fish := must(dataset.Load(dataset.Spec{Files: []string{filepath.Join(shareddata.Folder(), "data", "points", "fish_source.txt")}}, nil)).Problem
	fish.Design, fish.Responses = append(fish.Design, fish.Responses...), nil
	rng := rand.New(rand.NewPCG(1, 1))
	for _, name := range []string{"u", "v"} {
		values := fish.Design[0].Values
		mapped, a, b, shift := make([]float64, len(values)), rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()
		for i, x := range values {
			mapped[i] = a*x + b*fish.Design[1].Values[i] + shift
		}
		noise := stat.StdDev(mapped, nil) / 100
		for i := range mapped {
			mapped[i] += noise * rng.NormFloat64()
		}
		fish.Responses = append(fish.Responses, framework.Column{Name: name, Values: mapped})
	}
	file := filepath.Join(scratch, "fish.csv")
	must(0, atomicfile.Write(file, func(w io.Writer) error { return dataset.WriteProblem(w, dataset.Shuffle(fish, rng)) }))
	r := solve(file, "--y=u,v", "--intercept")
	fmt.Printf("fish: %s, RSS/TSS %.2g\n", describe([]run{r}), r.RSS/r.TSS)
}
