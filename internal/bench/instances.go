//go:build unix

package main

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/data/dataset"
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
	"github.com/ccvmin/ccvmin/internal/reference/brute"
)

// An instance is a file, with the truth that scores a result. No solver sees that.
type instance struct {
	name, file string
	truth      synthetic.Truth
	knownRSS   float64 // of the planted pairing, if the truth lacks that
}

func (in instance) responses() (names []string) {
	for _, fit := range in.truth.Fits {
		names = append(names, fit.Response)
	}
	return names
}

func (in instance) responsesFlag() string { return "--y=" + strings.Join(in.responses(), ",") }

// plantedRSS is that of least squares on the planted pairing.
func (in instance) plantedRSS() float64 {
	if in.truth.Assignment == nil {
		return in.knownRSS
	}
	problem := must(dataset.Load(dataset.Spec{Files: []string{in.file}, Y: in.responses()}, nil)).Problem
	var pairing []int32
	for _, j := range in.truth.Assignment {
		pairing = append(pairing, int32(j))
	}
	total := 0.0
	for _, column := range problem.Responses {
		total += floats.Dot(column.Values, column.Values)
	}
	return total * brute.Evaluate(must(framework.Presolve(problem)), pairing).Residual
}

// gaussian returns the standard instances of a size: Gaussian, at 40 dB, and fully shuffled.
func (b *bench) gaussian(m, n int) []instance {
	const seeds = 5
	if b.fixed != "" {
		return b.fixedInstances(m, n)
	}
	return b.generate(seeds, fmt.Sprintf("-m %d -n %d", m, n))
}

// generate returns what `ccvmin generate` writes with some flags, for the seeds from 1 on.
func (b *bench) generate(seeds int, flags string) (instances []instance) {
	for seed := 1; seed <= seeds; seed++ {
		name := fmt.Sprintf("%s --seed %d", flags, seed)
		file := filepath.Join(b.scratch, name+".csv")
		truth := filepath.Join(b.scratch, "truth.json")
		b.ccvmin(append([]string{"generate", "--out", file, "--truth", truth}, strings.Fields(name)...)...)
		planted := decode[synthetic.Truth](must(os.ReadFile(truth)))
		instances = append(instances, instance{name: name, file: file, truth: planted})
	}
	return instances
}

// fixedInstances reads planted.csv, whose rows have a file's name, an RSS and its coefficients.
func (b *bench) fixedInstances(m, n int) (instances []instance) {
	const signalToNoise = 100 // 40 dB
	text := must(os.ReadFile(filepath.Join(b.fixed, "planted.csv")))
	for _, record := range must(csv.NewReader(bytes.NewReader(text)).ReadAll()) {
		name := record[0]
		if !strings.HasPrefix(name, fmt.Sprintf("m%d-n%02d-", m, n)) {
			continue
		}
		var x []float64
		for word := range strings.FieldsSeq(record[2]) {
			x = append(x, must(strconv.ParseFloat(word, 64)))
		}
		fits := []framework.Fit{{Response: "y", Coefficients: x}}
		truth := synthetic.Truth{Fits: fits, NoiseSD: floats.Norm(x, 2) / signalToNoise}
		rss := must(strconv.ParseFloat(record[1], 64))
		instances = append(instances, instance{name, filepath.Join(b.fixed, name), truth, rss})
	}
	if len(instances) == 0 {
		log.Panicf("%s has no instance with m = %d and n = %d", b.fixed, m, n)
	}
	return instances
}
