package average

import (
	"math"

	"github.com/ccvmin/ccvmin/framework/contract"
)

// A cloud is the kernel of several responses. It looks at every pair of a block,
// but keeps only so many for each row, so that its memory is linear in the rows.
type cloud struct {
	instance    *contract.Instance
	columnScale []float64 // as the sweeps last left it
	prediction  []float64
	links       links
	factors     []float64 // of one row
}

// All rows together keep about allLinks pairs, and each may keep leastLinks.
const allLinks, leastLinks = 2_000_000, 100

func (c *cloud) set(prediction []float64, bell bell, spend func(int) bool) bool {
	in := c.instance
	c.prediction = prediction
	c.links = c.links[:0]
	for b, end := range in.BlockStart[1:] {
		first := in.BlockStart[b]
		for i := first; i < end; i++ {
			if !spend((end - first) * in.Responses) {
				return false
			}
			c.factors = c.factors[:0]
			for j := first; j < end; j++ {
				c.factors = append(c.factors, bell.at(squaredDistance(in, prediction, i, j)))
			}
			c.keep(i, first, max(allLinks/in.Rows, leastLinks))
		}
	}
	return true
}

// keep links a row to each column that has at least one part in count of its
// weight. The lighter columns are gathered into runs of that weight, and the
// last of each run stands for it.
func (c *cloud) keep(row, firstColumn, count int) {
	scale := c.columnScale[firstColumn:][:len(c.factors)]
	least := 0.0
	if len(c.factors) > count {
		for j, factor := range c.factors {
			least += factor * scale[j] / float64(count)
		}
	}
	// The first run is shorter for some rows than for others, so that they do not all choose the same columns.
	const goldenRatio = 0.6180339887498949
	_, start := math.Modf(goldenRatio * float64(row))
	run := start * least
	for j, factor := range c.factors {
		if weight := factor * scale[j]; weight < least {
			run += weight
			if run < least {
				continue
			}
			run -= least
			factor = least / scale[j]
		}
		c.links = append(c.links, link{int32(row), int32(firstColumn + j), factor})
	}
}

func (c *cloud) byRow(columnScale, sums []float64) {
	clear(sums)
	c.links.addByRow(columnScale, sums)
}

func (c *cloud) byColumn(rowScale, sums []float64) {
	clear(sums)
	c.links.addByColumn(rowScale, sums)
}

func (c *cloud) expect(rowScale, columnScale, shift []float64) float64 {
	return c.links.expect(c.instance, c.prediction, rowScale, columnScale, shift)
}
