package smooth

import (
	"math"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/kernel"
)

const (
	// A machine decides groups × kernel.Lanes boxes at a time. Each group has
	// groupRows slots; the odd size spreads the groups over the cache.
	groups    = 4
	groupRows = 1040
	capacity  = groups * kernel.Lanes
)

type float interface{ float32 | float64 }

// An engine does a machine's arithmetic. The passes work on one group's slots.
type engine[T float] interface {
	// firstPass sets the test's waveSums and moments.
	firstPass(slots [][kernel.Lanes]T, group, boxes int)
	// secondPass sets its hessian.
	secondPass(slots [][kernel.Lanes]T, group, boxes int)
	// sumGains sets its gains.
	sumGains(slots [][kernel.Lanes]T, boxes int)
	// run runs one half of its program for all groups.
	run(slots [][kernel.Lanes]T, half, boxes int)
}

// A decider excludes or shrinks the listed boxes, of which there are at most capacity.
type decider interface {
	decide(boxes *contract.Boxes, list []int, cutoff float64)
}

// A machine is the decider that computes in T.
type machine[T float] struct {
	*boxTest
	engine engine[T]
	slots  [][kernel.Lanes]T // each has a lane for each box of its group
}

func newMachine[T float](t *boxTest, e engine[T]) *machine[T] {
	m := &machine[T]{t, e, make([][kernel.Lanes]T, groups*groupRows)}
	for box := range capacity {
		m.group(box / kernel.Lanes)[one][box%kernel.Lanes] = 1
	}
	return m
}

func (m *machine[T]) group(g int) [][kernel.Lanes]T { return m.slots[g*groupRows:][:groupRows] }

// span returns the rows of consecutive slots.
func span[T float](slots [][kernel.Lanes]T, values []value) [][kernel.Lanes]T {
	return slots[values[0]:][:len(values)]
}

func (m *machine[T]) decide(boxes *contract.Boxes, list []int, cutoff float64) {
	m.load(boxes, list, cutoff)
	for half, pass := range [2]func([][kernel.Lanes]T, int, int){m.engine.firstPass, m.secondPass} {
		for g := 0; g*kernel.Lanes < len(list); g++ {
			pass(m.group(g), g, min(kernel.Lanes, len(list)-g*kernel.Lanes))
		}
		m.engine.run(m.slots, half, len(list))
	}
	for box, i := range list {
		slots, lane := m.group(box/kernel.Lanes), box%kernel.Lanes
		deficit := float64(slots[m.deficit][lane])
		// Any breakdown, such as a matrix that is not definite, ends in NaN or Inf here.
		if math.IsNaN(deficit) || math.IsInf(deficit, 0) {
			continue
		}
		if deficit < 0 || m.shrink && !m.applyCuts(boxes, i, slots, lane) {
			boxes.Raise(i, math.Inf(1))
		}
	}
}

func (m *machine[T]) secondPass(slots [][kernel.Lanes]T, group, boxes int) {
	m.engine.secondPass(slots, group, boxes)
	if slots[m.rootCutoff][0] >= leastRootForGains {
		m.engine.sumGains(slots, boxes)
		return
	}
	for lane := range boxes {
		slots[m.gains][lane] = noGains
	}
}

// load puts each listed box into a lane.
func (m *machine[T]) load(boxes *contract.Boxes, list []int, cutoff float64) {
	// No end exceeds 1, so with this much more radius the rounded centre and radius cover the box.
	const widening = 4 * unit32
	rootCutoff := T(math.Sqrt(cutoff)*(1+m.rounding) + maxSlack)
	for box, i := range list {
		slots, lane := m.group(box/kernel.Lanes), box%kernel.Lanes
		lo, hi := boxes.Box(i)
		centre, radius := span(slots, m.centre), span(slots, m.radius)
		for k, low := range lo {
			centre[k][lane] = T((low + hi[k]) / 2)
			radius[k][lane] = T((hi[k]-low)/2 + widening)
		}
		slots[m.rootCutoff][lane] = rootCutoff
	}
}

// applyCuts shrinks a box, and reports whether any of it is left.
func (m *machine[T]) applyCuts(boxes *contract.Boxes, i int, slots [][kernel.Lanes]T, lane int) bool {
	lo, hi := boxes.Box(i)
	centre, radius := span(slots, m.centre), span(slots, m.radius)
	cutLow, cutHigh := span(slots, m.cutLow), span(slots, m.cutHigh)
	for k, low := range lo {
		// Keeping a sliver covers the last division and these two lines.
		const keep = 1 + 1e-5
		c, r := float64(centre[k][lane]), float64(radius[k][lane])
		lo[k] = greater(low, c-r*(keep-float64(cutLow[k][lane])))
		hi[k] = -greater(-hi[k], -c-r*(keep-float64(cutHigh[k][lane])))
		if lo[k] > hi[k] {
			lo[k] = hi[k]
			return false
		}
	}
	return true
}

// greater ignores a second argument of NaN. By way of the bits it needs no branch, which could not be predicted.
func greater(x, y float64) float64 {
	chosen, other := math.Float64bits(x), math.Float64bits(y)
	if y > x {
		chosen = other
	}
	return math.Float64frombits(chosen)
}
