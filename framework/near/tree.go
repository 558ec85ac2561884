// Package near finds the points that are nearest to another, in a few dimensions.
package near

import (
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// A Tree is a k-d tree. It never changes, so threads may share it.
//
// The tree of gonum allocates for each query, and calls an interface for each coordinate.
type Tree struct {
	width  int
	points []float64 // in the order of the leaves
	index  []int32   // the place that each was given at
	cuts   []cut     // node n has the children 2n+1 and 2n+2, which halve its points
}

type cut struct {
	axis int
	at   float64
}

const leafSize = 8

// NewTree takes finite points of so many coordinates, one after another.
func NewTree(points []float64, width int) *Tree {
	count := len(points) / width
	t := &Tree{width: width, points: slices.Clone(points), index: make([]int32, count)}
	for i := range t.index {
		t.index[i] = int32(i)
	}
	nodes := 1
	for nodes*leafSize < count {
		nodes *= 2
	}
	t.cuts = make([]cut, nodes)
	t.divide(0, 0, count, make([]float64, count))
	return t
}

func (t *Tree) point(i int) []float64 { return t.points[i*t.width:][:t.width] }

// divide orders the points from first up to end, so that the median of their widest coordinate parts the halves.
func (t *Tree) divide(node, first, end int, buffer []float64) {
	if end-first <= leafSize {
		return
	}
	axis, middle := t.widestAxis(first, end), (first+end)/2
	values := buffer[:end-first]
	for i := range values {
		values[i] = t.point(first + i)[axis]
	}
	median := slices.Max(numeric.Smallest(values, middle-first+1))
	below, above := first, end
	for i := first; i < above; {
		switch value := t.point(i)[axis]; {
		case value < median:
			t.swap(i, below)
			i, below = i+1, below+1
		case value > median:
			above--
			t.swap(i, above)
		default:
			i++
		}
	}
	t.cuts[node] = cut{axis, median}
	t.divide(2*node+1, first, middle, buffer)
	t.divide(2*node+2, middle, end, buffer)
}

func (t *Tree) widestAxis(first, end int) (axis int) {
	const mostLookedAt = 32
	step, widest := 1+(end-first)/mostLookedAt, 0.0
	for k := range t.width {
		low, high := math.Inf(1), math.Inf(-1)
		for i := first; i < end; i += step {
			low, high = min(low, t.point(i)[k]), max(high, t.point(i)[k])
		}
		if high-low > widest {
			axis, widest = k, high-low
		}
	}
	return axis
}

func (t *Tree) swap(i, j int) {
	t.index[i], t.index[j] = t.index[j], t.index[i]
	a, b := t.point(i), t.point(j)
	for k := range a {
		a[k], b[k] = b[k], a[k]
	}
}

// Nearest fills found with the points that are nearest to a query, the nearest first, and their squared
// distances. It returns the part that it has filled, which is all unless the tree has fewer points.
func (t *Tree) Nearest(query []float64, found []Entry) []Entry {
	found = found[:min(len(found), len(t.index))]
	for k := range found {
		found[k] = Entry{Distance: math.Inf(1), Index: int32(k)} // these stay only if the distances overflow
	}
	if len(found) > 0 {
		t.search(0, 0, len(t.index), query[:t.width], found)
	}
	return found
}

func (t *Tree) search(node, first, end int, query []float64, found []Entry) {
	if end-first <= leafSize {
		t.searchLeaf(first, end, query, found)
		return
	}
	middle, worst := (first+end)/2, &found[len(found)-1].Distance
	gap := query[t.cuts[node].axis] - t.cuts[node].at
	if gap < 0 {
		t.search(2*node+1, first, middle, query, found)
		if gap*gap < *worst {
			t.search(2*node+2, middle, end, query, found)
		}
		return
	}
	t.search(2*node+2, middle, end, query, found)
	if gap*gap < *worst {
		t.search(2*node+1, first, middle, query, found)
	}
}

func (t *Tree) searchLeaf(first, end int, query []float64, found []Entry) {
	last := len(found) - 1
	for i := first; i < end; i++ {
		square := 0.0
		for k, x := range t.points[i*len(query):][:len(query)] {
			square += (x - query[k]) * (x - query[k])
		}
		if !(square < found[last].Distance) {
			continue
		}
		at := last
		for ; at > 0 && square < found[at-1].Distance; at-- {
			found[at] = found[at-1]
		}
		found[at] = Entry{square, t.index[i]}
	}
}
