// Package boxlist moves boxes between batches. These are functions, not methods
// of contract.Boxes, so that they stay out of the public API.
//
// Either all boxes that are moved between two batches have nodes, or none has.
package boxlist

import (
	"fmt"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
)

// Ends returns the lower and then the upper ends of box i.
func Ends(b *contract.Boxes, i int) []float64 { return b.Ends[2*i*b.Dim:][: 2*b.Dim : 2*b.Dim] }

// Append adds a copy of box i.
func Append(to, from *contract.Boxes, i int) {
	if len(to.Info) == cap(to.Info) {
		Grow(to, 1)
	}
	to.Ends = append(to.Ends, Ends(from, i)...)
	to.Info = append(to.Info, from.Info[i])
	if len(from.Nodes) > 0 {
		to.Nodes = append(to.Nodes, from.Nodes[i])
	}
}

// AppendAll adds a copy of every box.
func AppendAll(to, from *contract.Boxes) {
	Grow(to, from.Len())
	to.Ends = append(to.Ends, from.Ends...)
	to.Info = append(to.Info, from.Info...)
	to.Nodes = append(to.Nodes, from.Nodes...)
}

// Clone returns a copy of every box.
func Clone(b *contract.Boxes) *contract.Boxes {
	twin := &contract.Boxes{Dim: b.Dim}
	AppendAll(twin, b)
	return twin
}

// Set overwrites box i with a copy of box j.
func Set(to *contract.Boxes, i int, from *contract.Boxes, j int) {
	copy(Ends(to, i), Ends(from, j))
	to.Info[i] = from.Info[j]
	if len(from.Nodes) > 0 {
		to.Nodes[i] = from.Nodes[j]
	}
}

// Grow makes room for n more boxes. It at least doubles the buffers, where append would add only a quarter.
func Grow(b *contract.Boxes, n int) {
	if b.Len()+n <= cap(b.Info) && len(b.Ends)+2*n*b.Dim <= cap(b.Ends) {
		return
	}
	n = max(n, b.Len())
	b.Ends = slices.Grow(b.Ends, 2*n*b.Dim)
	b.Info = slices.Grow(b.Info, n)
}

// View returns the boxes from first up to end, without copying them.
func View(b *contract.Boxes, first, end int) *contract.Boxes {
	view := &contract.Boxes{Dim: b.Dim, Ends: b.Ends[2*first*b.Dim : 2*end*b.Dim], Info: b.Info[first:end]}
	if len(b.Nodes) > 0 {
		view.Nodes = b.Nodes[first:end]
	}
	return view
}

// SameSize reports whether two batches have buffers of the same lengths.
func SameSize(a, b *contract.Boxes) bool {
	return len(a.Ends) == len(b.Ends) && len(a.Info) == len(b.Info) && len(a.Nodes) == len(b.Nodes)
}

// Reverse reverses the order of the boxes.
func Reverse(b *contract.Boxes) {
	for i := range b.Len() / 2 {
		j := b.Len() - 1 - i
		first, second := Ends(b, i), Ends(b, j)
		for k := range first {
			first[k], second[k] = second[k], first[k]
		}
	}
	slices.Reverse(b.Info)
	slices.Reverse(b.Nodes)
}

// Lowest returns the least lower bound, or +Inf without boxes.
func Lowest(b *contract.Boxes) float64 {
	lowest := math.Inf(1)
	for _, info := range b.Info {
		lowest = min(lowest, info.Lower)
	}
	return lowest
}

// Exclude removes the boxes that hold no residual below the cutoff.
func Exclude(b *contract.Boxes, cutoff float64) {
	kept := 0
	for i, info := range b.Info {
		if max(info.Lower, 0) < cutoff {
			Set(b, kept, b, i)
			kept++
		}
	}
	b.Truncate(kept)
}

// Check returns an error if a box is nonsense, as a faulty bound or file may leave it.
// No pairing's point has a norm beyond reach.
func Check(b *contract.Boxes, reach float64) error {
	widest := 4 * reach // twice the root box's edge
	for i := range b.Info {
		info := &b.Info[i]
		if math.IsNaN(info.Lower) || math.IsNaN(info.Guess) || int(info.Edge) >= b.Dim {
			return fmt.Errorf("it gave a box the bound %v, the guess %v and the edge %d",
				info.Lower, info.Guess, info.Edge)
		}
		lo, hi := b.Box(i)
		hi = hi[:len(lo)]
		for k, low := range lo {
			if width := hi[k] - low; !(width >= 0 && width < widest) {
				return fmt.Errorf("it left a box from %v to %v", lo, hi)
			}
		}
	}
	return nil
}
