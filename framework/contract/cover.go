package contract

import (
	"fmt"
	"slices"

	"github.com/ccvmin/ccvmin/internal/base/halves"
)

// Check returns an error unless each parent's children lie inside it, are
// smaller than it, and cover all of it.
func (c *Children) Check(parents *Boxes) error {
	if c.Dim != parents.Dim || len(c.Ends) != 2*c.Dim*c.Len() || len(c.Parent) != c.Len() {
		return fmt.Errorf("the children's buffers disagree in length")
	}
	end := 0
	for i := range parents.Len() {
		first := end
		for end < len(c.Parent) && int(c.Parent[end]) == i {
			end++
		}
		if end-first == 2 { // the usual case, which is quick to recognise
			if _, isCut := halves.Cut(parents.ends(i), c.ends(first), c.ends(first+1)); isCut {
				continue
			}
		}
		if err := c.checkFamily(parents, i, first, end); err != nil {
			lo, hi := parents.Box(i)
			return fmt.Errorf("splitting the box from %v to %v: %w", lo, hi, err)
		}
	}
	if end < c.Len() {
		return fmt.Errorf("child %d names parent %d, which is out of order or out of range", end, c.Parent[end])
	}
	return nil
}

// checkFamily checks the children from first up to end, which are of one parent.
func (c *Children) checkFamily(parents *Boxes, parent, first, end int) error {
	lo, hi := parents.Box(parent)
	var family [][]float64
	for i := first; i < end; i++ {
		childLo, childHi := c.Box(i)
		for k := range lo {
			if !(lo[k] <= childLo[k] && childLo[k] <= childHi[k] && childHi[k] <= hi[k]) {
				return fmt.Errorf("the child from %v to %v is not a box inside its parent", childLo, childHi)
			}
		}
		if slices.Equal(c.ends(i), parents.ends(parent)) {
			return fmt.Errorf("a child equals its parent, so the search would never end")
		}
		family = append(family, c.ends(i))
	}
	if hole := uncovered(slices.Clone(parents.ends(parent)), family); hole != nil {
		return fmt.Errorf("the children do not cover their parent: they miss the part from %v to %v",
			hole[:c.Dim], hole[c.Dim:])
	}
	return nil
}

// uncovered returns a part of box that no box of the family covers, or nil.
// It changes box. Each box is its lower ends followed by its upper ends.
func uncovered(box []float64, family [][]float64) []float64 {
	first := slices.IndexFunc(family, func(child []float64) bool { return overlaps(box, child) })
	if first < 0 {
		return box
	}
	child, others := family[first], family[first+1:]
	dim := len(box) / 2
	// Peel off the slices that stick out of this child; the others must cover them.
	for end := range box {
		sticksOut := end < dim && box[end] < child[end] || end >= dim && box[end] > child[end]
		if !sticksOut {
			continue
		}
		opposite := (end + dim) % (2 * dim)
		outside := slices.Clone(box)
		outside[opposite] = child[end]
		box[end] = child[end]
		if hole := uncovered(outside, others); hole != nil {
			return hole
		}
	}
	return nil
}

// overlaps reports whether a child shares more than a face with a box. An edge
// of length zero is not looked at, since every child inside the parent has it too.
func overlaps(box, child []float64) bool {
	dim := len(box) / 2
	for k := range dim {
		lo, hi := box[k], box[dim+k]
		if lo < hi && (child[dim+k] <= lo || child[k] >= hi) {
			return false
		}
	}
	return true
}
