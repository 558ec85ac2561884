package sifting

import (
	"testing"

	"github.com/ccvmin/ccvmin/framework/contract"
)

func TestHomesCoverATrailOfBoxesWithoutGrowingIntoOne(t *testing.T) {
	homes := NewHomes(Everywhere(2), 4)
	homes.Cutoff = 1e-4
	var trail contract.Boxes
	trail.Dim = 2
	for step := range 100 {
		at := -1 + 0.02*float64(step)
		trail.Add([]float64{at, at}, []float64{at + 0.05, at + 0.05})
	}
	homes.AddAll(&trail)
	homes.SpillAll()
	all := NewHomes(Everywhere(2), 0)
	all.Kept = homes.Spilled
	for i := range trail.Len() {
		if !all.Hold(trail.Box(i)) {
			t.Errorf("box %d is lost", i)
		}
	}
	for i := range all.Kept.Len() {
		if lo, hi := all.Kept.Box(i); hi[0]-lo[0] > 0.15 || all.Kept.Len() > 30 {
			t.Fatalf("one of %d homes reaches from %v to %v", all.Kept.Len(), lo, hi)
		}
	}
}
