package contract

// Children collects the boxes that a Brancher makes.
type Children struct {
	Boxes
	// Parent holds each child's index in the batch of parents. It never decreases.
	Parent []int32
}

// Copy appends a copy of parent i as its child, and returns the child's ends
// for the caller to move. They are valid until the next call.
func (c *Children) Copy(parents *Boxes, i int) (lo, hi []float64) {
	c.Ends = append(c.Ends, parents.ends(i)...)
	c.Info = append(c.Info, parents.Info[i])
	c.Parent = append(c.Parent, int32(i))
	return c.Box(c.Len() - 1)
}

// Split cuts parent i in two, where coordinate edge equals at.
func (c *Children) Split(parents *Boxes, i, edge int, at float64) {
	_, hi := c.Copy(parents, i)
	hi[edge] = at
	lo, _ := c.Copy(parents, i)
	lo[edge] = at
}

// Truncate keeps the first n children, and the buffers.
func (c *Children) Truncate(n int) {
	c.Boxes.Truncate(n)
	c.Parent = c.Parent[:n]
}
