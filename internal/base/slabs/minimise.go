package slabs

import (
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// ridge is added to a Quadratic's curvature. In a direction that has none, the point then stays where it is.
const ridge = 1e-12

// A Quadratic is a cost near a point: a step s changes it by sᵀ·Gram·s − 2·Descent·s.
// Gram is stored by rows, and its eigenvalues are from 0 to about 1.
type Quadratic struct{ Gram, Descent []float64 }

// Confine moves a point to the nearest one that is inside all slabs.
func Confine(list []Slab, w []float64) {
	if !outside(list, w, 0) {
		return
	}
	n := len(w)
	q := Quadratic{Gram: make([]float64, n*n), Descent: make([]float64, n)}
	for k := range n {
		q.Gram[k*n+k] = 1
	}
	for range 2 { // the second pass removes what the ridge left
		q.Minimise(list, w)
	}
}

// Minimise moves the point w to where the cost is least within the slabs, and keeps Descent in step.
func (q Quadratic) Minimise(list []Slab, w []float64) { minimise(q, list, w) }

// A cost is a convex quadratic that follows a point.
type cost interface {
	// bestStep returns the step to the least cost along a face.
	bestStep(face frame) []float64
	// move adds a share of a step to the point.
	move(w []float64, share float64, step []float64)
	// descent returns the direction in which the cost falls most steeply.
	descent() []float64
}

// minimise is the primal active-set method.
func minimise(q cost, list []Slab, w []float64) {
	held := make([]side, len(list))
	if outside(list, w, 0) {
		q.move(w, 1, stepInside(list, w, held))
	}
	if len(list) >= manySlabs {
		guessHeld(q, list, held, w)
	}
	// Without rounding the method ends by itself. A stop before that still leaves the point inside.
	const stepsPerSlab = 8
	for range 1 + stepsPerSlab*len(list) {
		holding, _ := heldSlabs(list, held)
		step := q.bestStep(frameOf(holding))
		share, blocker, at := firstBlocker(list, held, w, step)
		q.move(w, share, step)
		if blocker >= 0 {
			held[blocker] = at
		} else if !release(list, held, q.descent()) {
			return
		}
	}
}

// From manySlabs on, holding and freeing them one at a time is too slow.
const manySlabs = 12

// guessHeld holds and frees many slabs at once, which mostly finds the right
// ones in a few rounds. It need not lower the cost, but leaves the point inside.
func guessHeld(q cost, list []Slab, held []side, w []float64) {
	const mostRounds, touching = 12, 1e-12
	for j, s := range list {
		switch value := numeric.Dot(s.Normal, w); {
		case value <= s.Low+touching:
			held[j] = atLow
		case value >= s.High-touching:
			held[j] = atHigh
		}
	}
	for range mostRounds {
		before := slices.Clone(held)
		holding, _ := heldSlabs(list, held)
		q.move(w, 1, q.bestStep(frameOf(holding)))
		gains := gainsOfFreeing(list, held, q.descent())
		q.move(w, 1, stepInside(list, w, held))
		for j, gain := range gains {
			if gain > 0 {
				held[j] = free
			}
		}
		if slices.Equal(held, before) {
			return
		}
	}
}

// A side says at which end a slab holds the point.
type side int8

const (
	atLow  side = -1
	free   side = 0
	atHigh side = 1
)

func (q Quadratic) move(w []float64, share float64, step []float64) {
	numeric.AddScaled(w, share, step)
	for k := range w {
		q.Descent[k] -= share * numeric.Dot(step, q.Gram[k*len(w):])
	}
}

// stepInside returns a step to the ends that the point is beyond, and marks
// those as held. The other slabs keep their values.
func stepInside(list []Slab, w []float64, held []side) []float64 {
	step := make([]float64, len(w))
	var face frame
	for j, s := range list {
		value := numeric.Dot(s.Normal, w)
		if value < s.Low {
			held[j] = atLow
		} else if value > s.High {
			held[j] = atHigh
		}
		change := min(max(value, s.Low), s.High) - value
		wider, direction, rate := face.with(s.Normal)
		numeric.AddScaled(step, (change-numeric.Dot(s.Normal, step))/rate, direction)
		face = wider
	}
	return step
}

// heldSlabs returns the slabs that hold the point, with their places in the list.
func heldSlabs(list []Slab, held []side) (holding []Slab, places []int) {
	for j, s := range list {
		if held[j] != free {
			holding = append(holding, s)
			places = append(places, j)
		}
	}
	return holding, places
}

func (q Quadratic) descent() []float64 { return q.Descent }

func (q Quadratic) bestStep(face frame) []float64 {
	n := len(q.Descent)
	system := slices.Clone(q.Gram)
	if len(face) > 0 {
		face.restrict(system, n)
	}
	step := slices.Clone(q.Descent)
	face.removeFrom(step)
	solve(system, step)
	face.removeFrom(step)
	return step
}

// restrict leaves a symmetric matrix as it is along the face, and makes it the identity across.
func (f frame) restrict(matrix []float64, n int) {
	for range 2 { // from the right, and by the transposition from the left
		for i := range n {
			f.removeFrom(matrix[i*n:][:n])
		}
		for i := range n {
			for j := range i {
				matrix[i*n+j], matrix[j*n+i] = matrix[j*n+i], matrix[i*n+j]
			}
		}
	}
	for normal := range slices.Chunk(f, n) {
		for i, weight := range normal {
			numeric.AddScaled(matrix[i*n:][:n], weight, normal)
		}
	}
}

// solve overwrites b with the solution of (matrix + ridge)·x = b, and the matrix with its Cholesky factor.
func solve(matrix, b []float64) {
	n := len(b)
	for i := range n {
		row := matrix[i*n:][:n]
		for j := range i {
			row[j] = (row[j] - numeric.Dot(row[:j], matrix[j*n:])) / matrix[j*n+j]
		}
		row[i] = math.Sqrt(max(row[i]-numeric.Dot(row[:i], row), 0) + ridge)
		b[i] = (b[i] - numeric.Dot(row[:i], b)) / row[i]
	}
	for i := n - 1; i >= 0; i-- {
		b[i] /= matrix[i*n+i]
		numeric.AddScaled(b[:i], -b[i], matrix[i*n:])
	}
}

// firstBlocker returns the share of a step that stays inside the free slabs, and
// the slab that ends it there, or −1.
func firstBlocker(list []Slab, held []side, w, step []float64) (share float64, blocker int, at side) {
	share, blocker = 1, -1
	for j, s := range list {
		rate := numeric.Dot(s.Normal, step)
		if held[j] != free || rate == 0 {
			continue
		}
		end, towards := s.High, atHigh
		if rate < 0 {
			end, towards = s.Low, atLow
		}
		if reach := max(0, (end-numeric.Dot(s.Normal, w))/rate); reach < share {
			share, blocker, at = reach, j, towards
		}
	}
	return share, blocker, at
}

// release frees the held slab into which the cost falls most steeply. It reports false if there is none.
func release(list []Slab, held []side, descent []float64) bool {
	steepest, chosen := 0.0, -1
	for j, gain := range gainsOfFreeing(list, held, descent) {
		if gain > steepest {
			steepest, chosen = gain, j
		}
	}
	if chosen >= 0 {
		held[chosen] = free
	}
	return chosen >= 0
}

// gainsOfFreeing returns how steeply the cost falls into each held slab that is not fixed, and 0 for the others.
func gainsOfFreeing(list []Slab, held []side, descent []float64) []float64 {
	gains := make([]float64, len(list))
	holding, places := heldSlabs(list, held)
	for i, raise := range Duals(holding) {
		if j := places[i]; !list[j].Fixed() {
			gains[j] = -float64(held[j]) * numeric.Dot(descent, raise) / numeric.Norm(raise)
		}
	}
	return gains
}
