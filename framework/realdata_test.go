package framework_test

import (
	"errors"
	"io/fs"
	"math"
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
