//go:build unix

package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/atomicfile"
	"github.com/ccvmin/ccvmin/internal/data/dataset"
	"github.com/ccvmin/ccvmin/internal/reference/shareddata"
)

// realData is the one section that needs the reference data.
func (b *bench) realData() {
	const repeats = 3
	cases, err := shareddata.Cases()
	if errors.Is(err, fs.ErrNotExist) {
		fmt.Println("skipped: the reference data in ../shared are absent")
		return
	}
	check(err)
	for _, c := range cases {
		problem := c.Shuffled
		args := []string{fmt.Sprint("--intercept=", problem.Intercept)}
		if problem.DesignBlocks != nil {
			problem = c.Paired // one file has one block column for both sides
			args = append(args, "--block=block")
		}
		same := slices.Repeat([]instance{b.write(problem)}, repeats)
		with, without := b.inTurns(same, args, slices.Concat(args, envelopeArgs))
		fmt.Printf("%s: %s; envelope %.3g s\n", c.Name, describe(with), median(without, seconds))
	}
	fish := b.solveAll([]instance{b.write(mappedFish())}, "--y=u,v", "--intercept")
	fmt.Printf("fish: %s, RSS/TSS %.2g\n", describe(fish), fish[0].RSS/fish[0].TSS)
}

func (b *bench) write(problem framework.Problem) instance {
	file := filepath.Join(b.scratch, "real.csv")
	check(atomicfile.Write(file, func(w io.Writer) error { return dataset.ProblemOutput(problem).Write(w, file) }))
	return instance{file: file}
}

// mappedFish returns a shape in the plane, and its points under a random affine map with 1% of noise.
func mappedFish() framework.Problem {
	file := filepath.Join(shareddata.Folder(), "data", "points", "fish_source.txt")
	read := must(dataset.Load(dataset.Spec{Files: []string{file}}, nil)).Problem
	fish := framework.Problem{Design: slices.Concat(read.Design, read.Responses)}
	x, y := fish.Design[0].Values, fish.Design[1].Values
	rng := rand.New(rand.NewPCG(1, 1))
	for _, name := range []string{"u", "v"} {
		weights := [...]float64{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()}
		mapped := make([]float64, len(x))
		for i := range mapped {
			mapped[i] = weights[0]*x[i] + weights[1]*y[i] + weights[2]
		}
		noise := stat.StdDev(mapped, nil) / 100
		for i := range mapped {
			mapped[i] += noise * rng.NormFloat64()
		}
		fish.Responses = append(fish.Responses, framework.Column{Name: name, Values: mapped})
	}
	return dataset.Shuffle(fish, rng)
}
