// Package sifting is the core's side of a sieve: the homes that it leaves to the tree, and the checks of its promise.
package sifting

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
)

// Homes are boxes that wait for the sieve to end. Until then, those that largely overlap grow
// into one, so that the tree searches the surroundings of a good fit only once.
type Homes struct {
	// Kept may still grow. Spilled are the smallest, for which there was no place.
	Kept, Spilled contract.Boxes
	// Cutoff says how large the surroundings of a fit can be.
	Cutoff float64

	root   *contract.Boxes
	most   int
	lo, hi []float64 // the latest box, within the root
}

// NewHomes takes a box that holds every pairing's point, and the most homes to keep.
func NewHomes(root *contract.Boxes, most int) *Homes {
	none := contract.Boxes{Dim: root.Dim}
	return &Homes{
		Kept: none, Spilled: none, root: root, most: most,
		lo: make([]float64, root.Dim), hi: make([]float64, root.Dim),
	}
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
	// Without a limit, a home that meets enough chance fits would grow ever faster, until it was the root.
	const widestEdge, mostGrowth = 14, 1.5 // the edge is in units of the residuals' norm
	ofNoise := widestEdge * math.Sqrt(max(h.Cutoff, 0)*float64(len(lo)))
	longest := max(ofNoise, mostGrowth*floats.Distance(h.lo, h.hi, 2))
	for i := h.overlapping(longest); i >= 0; i = h.overlapping(longest) {
		otherLo, otherHi := h.Kept.Box(i)
		for k := range h.lo {
			h.lo[k], h.hi[k] = min(h.lo[k], otherLo[k]), max(h.hi[k], otherHi[k])
		}
		h.remove(i)
	}
	if h.Kept.Len() >= h.most { // the new one stays, so that it has a chance to grow
		smallest := h.smallest()
		boxlist.Append(&h.Spilled, &h.Kept, smallest)
		h.remove(smallest)
	}
	h.Kept.Add(h.lo, h.hi)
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
// The box around both must have a diagonal of at most some length.
func (h *Homes) overlapping(longest float64) int {
	for i := range h.Kept.Len() {
		lo, hi := h.Kept.Box(i)
		if !holdsCentre(lo, hi, h.lo, h.hi) && !holdsCentre(h.lo, h.hi, lo, hi) {
			continue
		}
		square := 0.0
		for k := range lo {
			edge := max(hi[k], h.hi[k]) - min(lo[k], h.lo[k])
			square += edge * edge
		}
		if square <= longest*longest {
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
	var diagonals []float64
	for i := range h.Kept.Len() {
		lo, hi := h.Kept.Box(i)
		diagonals = append(diagonals, floats.Distance(lo, hi, 2))
	}
	return floats.MinIdx(diagonals)
}

func (h *Homes) remove(i int) {
	last := h.Kept.Len() - 1
	boxlist.Set(&h.Kept, i, &h.Kept, last)
	h.Kept.Truncate(last)
}
