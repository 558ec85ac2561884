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
	"github.com/ccvmin/ccvmin/internal/data/synthetic"
)

// An instance is a file, with the truth that scores a result. No solver sees that.
type instance struct {
	name, file string
	truth      synthetic.Truth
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
		instances = append(instances, instance{name, file, decode[synthetic.Truth](must(os.ReadFile(truth)))})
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
		truth := synthetic.Truth{Fits: []framework.Fit{{Coefficients: x}}, NoiseSD: floats.Norm(x, 2) / signalToNoise}
		instances = append(instances, instance{name, filepath.Join(b.fixed, name), truth})
	}
	if len(instances) == 0 {
		log.Panicf("%s has no instance with m = %d and n = %d", b.fixed, m, n)
	}
	return instances
}
