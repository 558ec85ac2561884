package boxlist

import (
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// Chosen is a list of indices that grows without a branch. About half of all
// boxes fail a bound, and the processor cannot guess which.
type Chosen struct {
	list  []int32
	count int
}

// Reset empties the list, and makes room for so many calls of AddUnless.
func (c *Chosen) Reset(room int) {
	c.list = slices.Grow(c.list[:0], room)[:room]
	c.count = 0
}

// AddUnless adds an index, unless it is to be passed over.
func (c *Chosen) AddUnless(i int, passOver bool) {
	c.list[c.count] = int32(i)
	c.count += 1 - numeric.Count(passOver)
}

// List returns the indices, until the next Reset.
func (c *Chosen) List() []int32 { return c.list[:c.count] }

// KeepOnly keeps the children with these indices, which must rise.
func KeepOnly(c *contract.Children, indices []int32) {
	if len(indices) == c.Len() {
		return
	}
	for to, from := range indices {
		Set(&c.Boxes, to, &c.Boxes, int(from))
		c.Parent[to] = c.Parent[from]
	}
	c.Truncate(len(indices))
}
