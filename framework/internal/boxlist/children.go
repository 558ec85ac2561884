package boxlist

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
)

// ChildInfo returns what is known of a child before it is bounded.
func ChildInfo(parent contract.Info) contract.Info {
	return contract.Info{Lower: parent.Lower, Guess: parent.Guess, Depth: parent.Depth + 1, Edge: -1}
}

// AppendChild adds a copy of box i, as the child of some parent.
func AppendChild(to *contract.Children, from *contract.Boxes, i int, parent int32) {
	Append(&to.Boxes, from, i)
	to.Parent = append(to.Parent, parent)
}

// Bisect replaces the children by the two parts of each parent. The function sees only the
// lent copy of the parents. Parts that are made here cover their parent if the cut is inside it.
// Their Info is left for the caller to set.
func Bisect(c *contract.Children, parents, lent *contract.Boxes, cut contract.BranchFunc) error {
	count, dim := 2*parents.Len(), parents.Dim
	c.Ends = slices.Grow(c.Ends[:0], 2*dim*count)[:2*dim*count]
	c.Info = slices.Grow(c.Info[:0], count)[:count]
	c.Parent = slices.Grow(c.Parent[:0], count)[:count]
	for i, info := range parents.Info {
		lo, hi := lent.Box(i)
		edge, at := cut(lo, hi, info)
		parent, low, high := Ends(parents, i), Ends(&c.Boxes, 2*i), Ends(&c.Boxes, 2*i+1)
		if edge < 0 || edge >= dim || !(parent[edge] < at && at < parent[dim+edge]) {
			return fmt.Errorf("splitting the box from %v to %v: the cut of edge %d at %v is not inside it",
				parent[:dim], parent[dim:], edge, at)
		}
		copy(low, parent)
		copy(high, parent)
		low[dim+edge], high[edge] = at, at
		c.Parent[2*i], c.Parent[2*i+1] = int32(i), int32(i)
	}
	return nil
}

// Keep removes the children that fail a test, and keeps the others in order.
func Keep(c *contract.Children, test func(i int) bool) {
	kept := 0
	for i := range c.Len() {
		if !test(i) {
			continue
		}
		if kept != i {
			Set(&c.Boxes, kept, &c.Boxes, i)
			c.Parent[kept] = c.Parent[i]
		}
		kept++
	}
	c.Truncate(kept)
}

// CheckInside returns an error unless each child is a box inside its parent.
func CheckInside(c *contract.Children, parents *contract.Boxes) error {
	if c.Dim != parents.Dim || len(c.Ends) != 2*c.Dim*c.Len() || len(c.Parent) != c.Len() {
		return errors.New("their buffers disagree in length, or their Dim is not the parents'")
	}
	for i, parent := range c.Parent {
		if parent < 0 || int(parent) >= parents.Len() {
			return fmt.Errorf("box %d names parent %d, of %d", i, parent, parents.Len())
		}
		lo, hi := c.Box(i)
		least, most := parents.Box(int(parent))
		for k := range lo {
			if !(least[k] <= lo[k] && lo[k] <= hi[k] && hi[k] <= most[k]) {
				return fmt.Errorf("the one from %v to %v is not inside its parent, from %v to %v", lo, hi, least, most)
			}
		}
	}
	return nil
}
