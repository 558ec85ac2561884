package patterns

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/ccvmin/ccvmin/framework/near"
)

// A catalogue lists the patterns of a cloud: each point, with d+1 of its neighbours.
//
// A code begins with the weights of the pattern's affine dependence, of length 1 and in rising order.
// That puts its members in the same order on both sides. Their distances from their centre follow.
// Whitening keeps those only roughly, so they count for little.
type catalogue struct {
	count int // members of a pattern
	rows  []int32
	codes []float64
	tree  *near.Tree
	found []near.Entry
}

const distanceWeight = 0.25

func newCatalogue(c *cloud, neighbours int) *catalogue {
	list := &catalogue{count: c.Width + 2}
	found := make([]near.Entry, min(1+neighbours, c.Len()))
	choices := combin.Combinations(len(found)-1, list.count-1)
	seen := map[[mostDimensions + 2]int32]bool{}
	var reaches []float64
	for i := range c.Len() {
		c.tree.Nearest(c.Point(i), found)
		reaches = append(reaches, math.Sqrt(found[len(found)-1].Distance))
		for _, choice := range choices {
			members := [mostDimensions + 2]int32{found[0].Index}
			for k, rank := range choice {
				members[1+k] = found[1+rank].Index
			}
			if slices.Sort(members[:list.count]); !seen[members] {
				seen[members] = true
				list.add(c, members[:list.count])
			}
		}
	}
	// The unit of distance is the usual size of a neighbourhood, in case one side covers a wider field.
	slices.Sort(reaches)
	for code := range slices.Chunk(list.codes, 2*list.count) {
		floats.Scale(distanceWeight/cmp.Or(reaches[len(reaches)/2], 1), code[list.count:])
	}
	return list
}

// add lists a pattern, unless its points are too flat to determine a map.
func (list *catalogue) add(c *cloud, members []int32) {
	type member struct {
		row              int32
		weight, distance float64
	}
	var buffer [mostDimensions + 2]member
	var centre [mostDimensions]float64
	pattern := buffer[:list.count]
	for _, row := range members {
		floats.AddScaled(centre[:c.Width], 1/float64(list.count), c.Point(int(row)))
	}
	length, size, skew := 0.0, 0.0, 0.0
	for k, row := range members {
		weight := volumeWithout(c, members, k) * float64(1-2*(k%2))
		pattern[k] = member{row, weight, floats.Distance(centre[:c.Width], c.Point(int(row)), 2)}
		length, size, skew = length+weight*weight, max(size, pattern[k].distance), skew+weight*weight*weight
	}
	const flat = 0.1
	if length = math.Sqrt(length); !(length > flat*math.Pow(size, float64(c.Width))) || math.IsInf(length, 0) {
		return
	}
	length = math.Copysign(length, skew) // a dependence has no sign of its own
	slices.SortFunc(pattern, func(a, b member) int { return cmp.Compare(a.weight/length, b.weight/length) })
	for _, m := range pattern {
		list.rows, list.codes = append(list.rows, m.row), append(list.codes, m.weight/length)
	}
	for _, m := range pattern {
		list.codes = append(list.codes, m.distance)
	}
}

// volumeWithout returns the determinant of the simplex of all members but one.
func volumeWithout(c *cloud, members []int32, without int) float64 {
	e := [mostDimensions][mostDimensions]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}} // its edges
	corner := func(k int) []float64 {
		if k >= without {
			k++
		}
		return c.Point(int(members[k]))
	}
	for k := range c.Width {
		floats.SubTo(e[k][:c.Width], corner(k+1), corner(0))
	}
	return e[0][0]*(e[1][1]*e[2][2]-e[1][2]*e[2][1]) -
		e[0][1]*(e[1][0]*e[2][2]-e[1][2]*e[2][0]) +
		e[0][2]*(e[1][0]*e[2][1]-e[1][1]*e[2][0])
}

func (list *catalogue) size() int { return len(list.rows) / list.count }
func (list *catalogue) members(pattern int) []int32 {
	return list.rows[pattern*list.count:][:list.count]
}

func (list *catalogue) code(pattern int) []float64 {
	return list.codes[2*pattern*list.count:][:2*list.count]
}

// index readies the catalogue for alike.
func (list *catalogue) index() { list.tree = near.NewTree(list.codes, 2*list.count) }

// alike returns, in a buffer, up to so many patterns whose codes are nearest to one.
func (list *catalogue) alike(code []float64, most int, buffer []int32) []int32 {
	buffer, list.found = buffer[:0], slices.Grow(list.found[:0], most)[:most]
	for _, found := range list.tree.Nearest(code, list.found) {
		buffer = append(buffer, found.Index)
	}
	return buffer
}
