package framework_test

import (
	"errors"
	"io/fs"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/ccvmin/ccvmin/internal/reference/shareddata"
)

func realCases(t *testing.T) []shareddata.Case {
	t.Helper()
	cases, err := shareddata.Cases()
	if errors.Is(err, fs.ErrNotExist) {
		t.Skip("the reference data in ../shared are absent")
	}
	if err != nil {
		t.Fatal(err)
	}
	return cases
}

func TestKnownOptimaAreCertified(t *testing.T) {
	for _, c := range realCases(t) {
		r := solve(t, c.Shuffled, settings(t, "default"))
		// The listed values have seven digits.
		if !r.Certified || math.Abs(r.RSS-c.RSS) > 1.01e-4*c.RSS+1e-12*r.TSS || r.LowerBound > c.RSS*(1+1e-6) {
			t.Errorf("%s: %s, RSS %g, bound %g; want %g", c.Name, r.Status, r.RSS, r.LowerBound, c.RSS)
		}
	}
}

func TestSpectraWithASpuriousPeakAreCalibrated(t *testing.T) {
	realCases(t)
	spectra, err := shareddata.Spectra()
	if err != nil || len(spectra) == 0 {
		t.Fatal(err)
	}
	for name, spectrum := range spectra {
		c := shareddata.NewCalibration(spectrum, 1, 1, rand.New(rand.NewPCG(1, 1)))
		if r := solve(t, c.Problem, settings(t, "default")); !r.Certified || c.WorstMiss(r.Fits[0]) > 10 {
			t.Errorf("%s: %s, with a real line off by %g Å", name, r.Status, c.WorstMiss(r.Fits[0]))
		}
	}
}

func TestAMapOfStarsIsFoundWithoutATree(t *testing.T) {
	rng, recovered := rand.New(rand.NewPCG(1, 1)), 0
	for range 10 {
		stars := shareddata.StarFields(20, 2, rng)
		if stars.Recovers(solve(t, stars.Problem, settings(t, "default", "bound=[]", "heuristic.0.rounds=60")).Fits) {
			recovered++
		}
	}
	if recovered < 9 {
		t.Errorf("%d of 10 are recovered", recovered)
	}
}
