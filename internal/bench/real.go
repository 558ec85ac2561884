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
	"strings"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/base/atomicfile"
	"github.com/ccvmin/ccvmin/internal/data/dataset"
	"github.com/ccvmin/ccvmin/internal/reference/shareddata"
)

// skipped reports whether an error says that the reference data are absent.
func skipped(err error) bool {
	if errors.Is(err, fs.ErrNotExist) {
		fmt.Println("skipped: the reference data in ../shared are absent")
		return true
	}
	check(err)
	return false
}

// realData needs the reference data.
func (b *bench) realData() {
	const repeats = 3
	cases, err := shareddata.Cases()
	if skipped(err) {
		return
	}
	for _, c := range cases {
		problem := c.Shuffled
		args := []string{fmt.Sprint("--intercept=", problem.Intercept)}
		if problem.DesignBlocks != nil {
			problem = c.Paired // one file has one block column for both sides
			args = append(args, "--block=block")
		}
		same := slices.Repeat([]instance{b.write(c.Name, problem)}, repeats)
		with, without := b.inTurns(same, args, slices.Concat(args, envelopeArgs))
		fmt.Printf("%s: %s; envelope %.3g s\n", c.Name, describe(with), median(without, seconds))
	}
	mapped := shareddata.NewRegistration(must(shareddata.Fish()), 0, 0, rand.New(rand.NewPCG(1, 1)))
	fish := b.solveAll([]instance{b.write("fish", mapped.Problem)}, "--y=u,v", "--intercept")
	fmt.Printf("fish: %s, RSS/TSS %.2g\n", describe(fish), fish[0].RSS/fish[0].TSS)
}

func (b *bench) write(name string, problem framework.Problem) instance {
	file := filepath.Join(b.scratch, strings.ReplaceAll(name, "/", " ")+".csv")
	writeProblem(file, problem)
	return instance{name: name, file: file}
}

func writeProblem(file string, problem framework.Problem) {
	write := func(w io.Writer) error { return dataset.ProblemOutput(problem).Write(w, dataset.NewTarget(file)) }
	check(atomicfile.Write(file, write))
}
