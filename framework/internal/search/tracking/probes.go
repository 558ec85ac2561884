package tracking

import (
	"fmt"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/internal/base/halves"
)

// Probes is what a Brancher has tried out on one batch of parents. The search
// keeps its own copy, since a proof must not rest on that plugin's word.
type Probes struct {
	parents *contract.Boxes
	Open    bool              // Branch is under way
	asked   contract.Children // as they were given
	found   *Ledger           // as they were bounded
	answer  contract.Outcomes // the plugin's copy of the latest

	// sumUp makes these.
	byParent [][]int        // the places of each parent's probes
	narrowed contract.Boxes // the parents, as far as the probes have raised and shrunk them
}

func NewProbes(dim int) Probes {
	p := Probes{found: NewLedger(dim)}
	p.asked.Dim, p.answer.Dim, p.narrowed.Dim = dim, dim, dim
	return p
}

func (p *Probes) Begin(parents *contract.Boxes) {
	p.parents = parents
	p.Open = true
	p.asked.Truncate(0)
	p.found.clear()
}

func (p *Probes) End() { p.Open = false }

// Probe has candidates bounded, and returns a copy of what became of them.
func (p *Probes) Probe(candidates *contract.Children, bound func(*Ledger) error) (*contract.Outcomes, error) {
	if err := boxlist.CheckInside(candidates, p.parents); err != nil {
		return nil, fmt.Errorf("it cannot probe these boxes: %w", err)
	}
	first := p.asked.Len()
	p.found.Pending.Truncate(0)
	for i, parent := range candidates.Parent {
		p.asked.Ends = append(p.asked.Ends, boxlist.Ends(&candidates.Boxes, i)...)
		p.asked.Info = append(p.asked.Info, boxlist.ChildInfo(p.parents.Info[parent]))
		p.asked.Nodes = append(p.asked.Nodes, Heir(p.parents.Nodes[parent]))
		p.asked.Parent = append(p.asked.Parent, parent)
		p.found.await(p.found.Enter(&p.asked, first+i))
	}
	if err := bound(p.found); err != nil {
		return nil, err
	}
	p.answer.Truncate(0)
	for place := first; place < p.found.Len(); place++ {
		boxlist.AppendChild(&p.answer.Children, &p.found.Boxes, place, p.found.Parent[place])
	}
	p.answer.Fates = append(p.answer.Fates[:0], p.found.Fates[first:]...)
	return &p.answer, nil
}

// Prepare enters a batch's children in a ledger, with what the probes found. Those
// that are still open, and were not probed themselves, are left pending.
func (p *Probes) Prepare(entries *Ledger, children *contract.Children) {
	entries.clear()
	p.sumUp()
	for i := range children.Len() {
		entries.Enter(children, i)
		if probed := p.applyTo(entries, i); !probed && entries.Fates[i] == contract.FateOpen {
			entries.await(i)
		}
	}
}

// sumUp works out what the probes prove about each parent.
func (p *Probes) sumUp() {
	if p.asked.Len() == 0 {
		return
	}
	p.narrowed.Truncate(0)
	boxlist.AppendAll(&p.narrowed, p.parents)
	p.byParent = slices.Grow(p.byParent[:0], p.parents.Len())[:p.parents.Len()]
	for parent := range p.byParent {
		p.byParent[parent] = p.byParent[parent][:0]
	}
	for place, parent := range p.asked.Parent {
		p.byParent[parent] = append(p.byParent[parent], place)
		if place == 0 {
			continue
		}
		low, high := boxlist.Ends(&p.asked.Boxes, place-1), boxlist.Ends(&p.asked.Boxes, place)
		_, isCut := halves.Cut(boxlist.Ends(p.parents, int(parent)), low, high)
		if isCut && p.asked.Parent[place-1] == parent {
			p.narrow(int(parent), place-1, place)
		}
	}
}

// narrow confines a parent to what the bounds have left of its two parts. Every
// pairing of the parent that is below the cutoff lies in one that stayed open.
// Taking least and greatest ends rounds nothing.
func (p *Probes) narrow(parent, low, high int) {
	found := p.found
	// A part that was excluded adds nothing, so the other stands for both.
	if found.Fates[low] != contract.FateOpen {
		low = high
	}
	if found.Fates[high] != contract.FateOpen {
		high = low
	}
	if found.Fates[low] != contract.FateOpen {
		p.narrowed.Raise(parent, math.Inf(1))
		return
	}
	p.narrowed.Raise(parent, min(found.Info[low].Lower, found.Info[high].Lower))
	lo, hi := p.narrowed.Box(parent)
	firstLo, firstHi := found.Box(low)
	secondLo, secondHi := found.Box(high)
	for k := range lo {
		lo[k] = max(lo[k], min(firstLo[k], secondLo[k]))
		hi[k] = min(hi[k], max(firstHi[k], secondHi[k]))
	}
}

// applyTo gives a child what the probes found, and reports whether it was probed itself.
func (p *Probes) applyTo(children *Ledger, i int) (probed bool) {
	if p.asked.Len() == 0 {
		return false
	}
	parent := int(children.Parent[i])
	for _, place := range p.byParent[parent] {
		if slices.Equal(boxlist.Ends(&p.asked.Boxes, place), boxlist.Ends(&children.Boxes, i)) {
			children.update(i, &p.found.Boxes, place)
			children.Fates[i] = p.found.Fates[place]
			children.slots[i] = p.found.slots[place]
			probed = true
			break
		}
	}
	if children.Fates[i] == contract.FateOpen && !p.confine(&children.Boxes, i, parent) {
		children.Raise(i, math.Inf(1))
		children.Fates[i] = contract.FateProbe
	}
	return probed
}

// confine raises and shrinks a child to its narrowed parent. It returns false if nothing is left of it.
func (p *Probes) confine(children *contract.Boxes, i, parent int) bool {
	lower := p.narrowed.Info[parent].Lower
	lo, hi := children.Box(i)
	least, most := p.narrowed.Box(parent)
	for k := range lo {
		if max(lo[k], least[k]) > min(hi[k], most[k]) {
			return false
		}
	}
	for k := range lo {
		lo[k] = max(lo[k], least[k])
		hi[k] = min(hi[k], most[k])
	}
	children.Raise(i, lower)
	return !math.IsInf(lower, 1)
}
