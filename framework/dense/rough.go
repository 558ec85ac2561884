package dense

import (
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/kernel"
)

//go:generate go run -C ../../tools ./asmgen dense ../framework/dense

type row = kernel.Row

// routines are the kernels of one instruction set; tools/asmgen describes each. They do not check lengths.
type routines struct {
	twoLeast func(least *[2]row, costs, prices []row)
}

const (
	// leastRoughStep is the least ε, over the largest cost, that is well above float32's rounding.
	leastRoughStep = 0x1p-20
	// mostRoughRows keeps a rough copy within 100 MB.
	mostRoughRows = 5000
)

// A roughCopy is a problem in float32, in units of its largest cost. It serves
// an auction's early phases, in which prices fall too fast for any shortlist.
type roughCopy struct {
	routines      *routines
	unit          float64
	costs, prices []row // a matrix row takes as many lane rows as the prices do
	least         [2]row
}

// serves reports whether a problem of this size and largest cost gets a rough copy.
func (c *roughCopy) serves(size int, largest float64) bool {
	const leastUnit = 1e-300 // whose inverse is finite
	sizeSuits := leastSize <= size && size <= mostRoughRows
	return c.routines != nil && sizeSuits && largest > leastUnit
}

func (c *roughCopy) setCosts(p *Problem, largest float64) {
	width := kernel.RoundUp(p.Size, kernel.Lanes) / kernel.Lanes
	c.unit = largest
	c.prices = slices.Grow(c.prices[:0], width)[:width]
	c.costs = slices.Grow(c.costs[:0], p.Size*width)[:p.Size*width]
	clear(c.prices)
	padding, scale := kernel.EveryLane(math.Inf(1)), 1/largest
	for i := range p.Size {
		line := c.costs[i*width:][:width]
		line[width-1] = padding
		for j, cost := range p.Row(i) {
			line[uint(j)/kernel.Lanes][uint(j)%kernel.Lanes] = float32(cost * scale)
		}
	}
}

func (c *roughCopy) setPrice(column int32, price float64) {
	c.prices[column/kernel.Lanes][column%kernel.Lanes] = float32(price / c.unit)
}

// twoBest is Auction.twoBest, to within the rounding of float32.
func (c *roughCopy) twoBest(i int) (best int32, least, second float64) {
	costs := c.costs[i*len(c.prices):][:len(c.prices)]
	c.routines.twoLeast(&c.least, costs, c.prices)
	bestLane, lowest, next := 0, float32(math.Inf(1)), float32(math.Inf(1))
	for lane, reduced := range &c.least[0] {
		if reduced < lowest {
			bestLane, lowest, next = lane, reduced, lowest
		} else if reduced < next {
			next = reduced
		}
	}
	next = min(next, c.least[1][bestLane])
	at := 0
	for costs[at][bestLane]-c.prices[at][bestLane] != lowest {
		at++
	}
	return int32(at*kernel.Lanes + bestLane), float64(lowest) * c.unit, float64(next) * c.unit
}
