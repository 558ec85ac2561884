// Package sifting is the core's side of a sieve: the homes that it leaves to the tree, and the checks of its promise.
package sifting

import (
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
)

// Homes are boxes that wait for the sieve to end. Until then, those that largely overlap grow
// into one, so that the tree searches the surroundings of a good fit only once.
type Homes struct {
	// Kept may still grow. Spilled are the smallest, for which there was no place.
	Kept, Spilled contract.Boxes

	root   *contract.Boxes
	most   int
	lo, hi []float64 // the latest box, within the root
}

// NewHomes takes a box that holds every pairing's point, and the most homes to keep.
func NewHomes(root *contract.Boxes, most int) *Homes {
	none := contract.Boxes{Dim: root.Dim}
	return &Homes{none, none, root, most, make([]float64, root.Dim), make([]float64, root.Dim)}
}

// Everywhere returns a root that suits every full shuffle.
func Everywhere(dim int) *contract.Boxes {
	root := &contract.Boxes{Dim: dim}
	root.Add(slices.Repeat([]float64{-2}, dim), slices.Repeat([]float64{2}, dim))
	return root
}

// Hold implements contract.Homes.
func (h *Homes) Hold(lo, hi []float64) bool {
	rootLo, rootHi := h.root.Box(0)
	for k := range h.lo {
		h.lo[k], h.hi[k] = max(lo[k], rootLo[k]), min(hi[k], rootHi[k])
		if h.lo[k] > h.hi[k] { // no pairing has its point there
			return true
		}
	}
	for i := range h.Kept.Len() {
		if h.Kept.Holds(i, h.lo, 0) && h.Kept.Holds(i, h.hi, 0) {
			return true
		}
	}
	return false
}

// Add implements contract.Homes, but tries no point.
func (h *Homes) Add(lo, hi []float64) {
	if h.Hold(lo, hi) {
		return
	}
	for i := h.overlapping(); i >= 0; i = h.overlapping() {
		otherLo, otherHi := h.Kept.Box(i)
		for k := range h.lo {
			h.lo[k], h.hi[k] = min(h.lo[k], otherLo[k]), max(h.hi[k], otherHi[k])
		}
		h.remove(i)
	}
	h.Kept.Add(h.lo, h.hi)
	if h.Kept.Len() > h.most {
		smallest := h.smallest()
		boxlist.Append(&h.Spilled, &h.Kept, smallest)
		h.remove(smallest)
	}
}

// AddAll adds each of some boxes.
func (h *Homes) AddAll(boxes *contract.Boxes) {
	for i := range boxes.Len() {
		h.Add(boxes.Box(i))
	}
}

// SpillAll leaves none to grow.
func (h *Homes) SpillAll() {
	boxlist.AppendAll(&h.Spilled, &h.Kept)
	h.Kept.Truncate(0)
}

// overlapping returns a home that holds the latest box's centre or has its own in there, or −1.
// If any contact were enough, the homes of chance fits would grow together over the whole sphere.
func (h *Homes) overlapping() int {
	for i := range h.Kept.Len() {
		if lo, hi := h.Kept.Box(i); holdsCentre(lo, hi, h.lo, h.hi) || holdsCentre(h.lo, h.hi, lo, hi) {
			return i
		}
	}
	return -1
}

func holdsCentre(lo, hi, otherLo, otherHi []float64) bool {
	for k := range lo {
		if centre := (otherLo[k] + otherHi[k]) / 2; centre < lo[k] || centre > hi[k] {
			return false
		}
	}
	return true
}

func (h *Homes) smallest() int {
	var squaredRadii []float64
	for i := range h.Kept.Len() {
		squaredRadii = append(squaredRadii, h.Kept.Centre(i, h.lo))
	}
	return max(slices.Index(squaredRadii, slices.Min(squaredRadii)), 0)
}

func (h *Homes) remove(i int) {
	last := h.Kept.Len() - 1
	boxlist.Set(&h.Kept, i, &h.Kept, last)
	h.Kept.Truncate(last)
}
