package contract

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
)

// family returns children of parent 0, each given as its lower ends and then its upper ends.
func family(dim int, boxes ...[]float64) *Children {
	children := &Children{Boxes: Boxes{Dim: dim}, Parent: make([]int32, len(boxes))}
	for _, ends := range boxes {
		children.Add(ends[:dim], ends[dim:])
	}
	return children
}

func TestFaultyChildrenAreNamed(t *testing.T) {
	type box = []float64
	parent := &family(2, box{0, 0, 3, 3}).Boxes
	left, right := box{0, 0, 1, 3}, box{1, 0, 3, 3}
	stray := family(2, left, right, left)
	stray.Parent[2] = 1
	short := family(2, left, right)
	short.Parent = short.Parent[:1]
	for name, c := range map[string]struct {
		children *Children
		want     string
	}{
		"one cut":              {family(2, left, right), "<nil>"},
		"the upper part first": {family(2, right, left), "<nil>"},
		"an overlap":           {family(2, box{0, 0, 2, 3}, right), "<nil>"},
		"a pinwheel": {family(2, box{0, 0, 2, 1}, box{2, 0, 3, 2}, box{1, 2, 3, 3}, box{0, 1, 1, 3}, box{1, 1, 2, 2}),
			"<nil>"},
		"one without its hub": {family(2, box{0, 0, 2, 1}, box{2, 0, 3, 2}, box{1, 2, 3, 3}, box{0, 1, 1, 3}),
			"miss the part from [1 1] to [2 2]"},
		"the least gap":      {family(2, left, box{math.Nextafter(1, 2), 0, 3, 3}), "do not cover"},
		"cuts of two edges":  {family(2, left, box{0, 1, 3, 3}), "miss the part from [1 0] to [3 1]"},
		"none":               {family(2), "do not cover"},
		"a cut at the end":   {family(2, box{0, 0, 0, 3}, box{0, 0, 3, 3}), "equals its parent"},
		"a cut outside":      {family(2, box{0, 0, 4, 3}, box{4, 0, 3, 3}), "not a box inside"},
		"a cut at NaN":       {family(2, box{0, 0, math.NaN(), 3}, box{math.NaN(), 0, 3, 3}), "not a box inside"},
		"a stray parent":     {stray, "child 2 names parent 1"},
		"too few parents":    {short, "disagree in length"},
		"too few dimensions": {family(1, box{0, 1}, box{1, 3}), "disagree in length"},
	} {
		if got := fmt.Sprint(c.children.Check(parent)); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func TestAFlatParentIsCoveredAlongItsOtherEdges(t *testing.T) {
	parent := &family(2, []float64{0, 1, 2, 1}).Boxes
	if err := family(2, []float64{1, 1, 2, 1}, []float64{0, 1, 1, 1}).Check(parent); err != nil {
		t.Error(err)
	}
	if family(2, []float64{1, 1, 2, 1}).Check(parent) == nil {
		t.Error("half of it passes")
	}
}

// Boxes with whole-numbered ends cover a cube exactly if they hold the centre of each of its cells.
func TestTheCoverCheckAgreesWithCountingCells(t *testing.T) {
	const side = 3
	rng := rand.New(rand.NewPCG(1, 1))
	verdicts := map[bool]int{}
	for trial := range 6000 {
		dim := 1 + trial%3
		cube := make([]float64, 2*dim)
		for k := range dim {
			cube[dim+k] = side
		}
		children := family(dim)
		for range 1 + rng.IntN(6*dim) {
			lo, hi := children.Copy(&family(dim, cube).Boxes, 0)
			for cuts := 1 + rng.IntN(2); cuts > 0; cuts-- {
				k, at := rng.IntN(dim), float64(1+rng.IntN(side-1))
				if rng.IntN(2) == 0 {
					lo[k] = min(at, hi[k])
				} else {
					hi[k] = max(at, lo[k])
				}
			}
		}
		want := holdsEveryCell(children, side)
		verdicts[want]++
		if err := children.Check(&family(dim, cube).Boxes); (err == nil) != want {
			t.Fatalf("%v: got %v", children.Ends, err)
		}
	}
	if verdicts[true] < 1000 || verdicts[false] < 1000 {
		t.Errorf("the families are one-sided: %v", verdicts)
	}
}

func holdsEveryCell(children *Children, side int) bool {
	centre := make([]float64, children.Dim)
	for cell := range int(math.Pow(float64(side), float64(children.Dim))) {
		for k := range centre {
			centre[k] = float64(cell%side) + 0.5
			cell /= side
		}
		held := false
		for i := range children.Len() {
			held = held || children.Holds(i, centre, 0)
		}
		if !held {
			return false
		}
	}
	return true
}
