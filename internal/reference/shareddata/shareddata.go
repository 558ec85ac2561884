// Package shareddata finds the reference data sets and benchmark instances,
// which are not part of this repository. They are looked for in a folder named
// shared beside the checkout.
package shareddata

import (
	"encoding/csv"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/internal/data/dataset"
)

// Folder returns the folder's path, whether or not it exists.
func Folder() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(file, "..", "..", "..", "..", "..", "shared")
}

// A Case is a row of data/optima.csv.
type Case struct {
	Name string
	// Paired has the rows in their true pairing, and Shuffled has the
	// responses shuffled inside their blocks.
	Paired, Shuffled framework.Problem
	RSS, PairedRSS   float64
}

// Cases loads every case with a known optimum.
func Cases() ([]Case, error) {
	data, err := os.ReadFile(filepath.Join(Folder(), "data", "optima.csv"))
	if err != nil {
		return nil, err
	}
	records, err := csv.NewReader(strings.NewReader(string(data))).ReadAll()
	if err != nil {
		return nil, err
	}
	var cases []Case
	for _, r := range records[1:] {
		loaded, err := dataset.Load(dataset.Spec{Files: []string{filepath.Join(Folder(), "data", r[0])},
			Y: r[1:2], X: strings.Fields(r[2]), Intercept: r[3] == "true", Block: r[4]}, nil)
		if err != nil {
			return nil, err
		}
		c := Case{Name: strings.TrimSpace(r[0] + " intercept=" + r[3] + " " + r[4]), Paired: loaded.Problem}
		c.Shuffled = dataset.Shuffle(c.Paired, rand.New(rand.NewPCG(1, 1)))
		if c.RSS, err = strconv.ParseFloat(r[5], 64); err != nil {
			return nil, err
		}
		if c.PairedRSS, err = strconv.ParseFloat(r[6], 64); err != nil {
			return nil, err
		}
		cases = append(cases, c)
	}
	return cases, nil
}
