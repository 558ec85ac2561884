package growth

import (
	"slices"

	"github.com/ccvmin/ccvmin/framework/kernel"
	"github.com/ccvmin/ccvmin/framework/near"
)

// A line grows pairs for one response. Two pairs never gain by crossing. So the cheapest
// step joins a free row and a free response with nothing free between them, and
// the pairs that lie between the two each move on by one. Chapel and Tavenard (2025) describe such a method.
type line struct {
	*Grower
	yOrder, order   []int32
	sortedY, sorted []float64

	marks  []mark
	queue  near.Queue // the steps from a mark to its next, by what they add to the cost
	summed int

	rowJoined, responseJoined []bool // in sorted order
}

// A mark is a prediction or a response. Those of a block are in rising order, and the free ones form a list.
type mark struct {
	isResponse      bool
	rows, responses int32 // that lie before it
	previous, next  int32
	// between is the cost of the pairs up to the next mark, and rise what joining that mark would add.
	between, rise float64
}

const none = -1

func newLine(g *Grower) *line {
	l := &line{Grower: g, yOrder: kernel.Order(g.y, g.responseStart)}
	l.sortedY = inOrder(nil, g.y, l.yOrder)
	l.rowJoined, l.responseJoined = make([]bool, len(g.Pairing)), make([]bool, len(g.y))
	return l
}

func inOrder(buffer, values []float64, order []int32) []float64 {
	buffer = slices.Grow(buffer[:0], len(order))
	for _, i := range order {
		buffer = append(buffer, values[i])
	}
	return buffer
}

// grow stops short once it has summed the costs of so many pairs.
func (l *line) grow(count, mostSummed int) {
	l.merge()
	l.summed = 0
	l.queue = l.queue[:0]
	for at := range l.marks {
		l.offer(int32(at))
	}
	clear(l.rowJoined)
	clear(l.responseJoined)
	for len(l.Steps) < count && len(l.queue) > 0 && l.summed < mostSummed {
		step := l.queue.Pop()
		if l.canJoin(step.Index) && l.marks[step.Index].rise == step.Distance { // or it is out of date
			l.join(step.Index)
		}
	}
	// Each block has as many rows as responses among those that joined.
	j := 0
	for i, joined := range l.rowJoined {
		if joined {
			j += slices.Index(l.responseJoined[j:], true) + 1
			l.Pairing[l.order[i]] = l.yOrder[j-1]
		}
	}
}

// merge sets the marks.
func (l *line) merge() {
	l.order = kernel.Order(l.prediction, l.rowStart)
	l.sorted = inOrder(l.sorted, l.prediction, l.order)
	l.marks = l.marks[:0]
	for b, rowEnd := range l.rowStart[1:] {
		first, responseEnd := len(l.marks), l.responseStart[b+1]
		for i, j := l.rowStart[b], l.responseStart[b]; i < rowEnd || j < responseEnd; {
			at := int32(len(l.marks))
			m := mark{rows: int32(i), responses: int32(j), previous: at - 1, next: at + 1}
			m.isResponse = i == rowEnd || j < responseEnd && l.sortedY[j] < l.sorted[i]
			if m.isResponse {
				j++
			} else {
				i++
			}
			l.marks = append(l.marks, m)
		}
		l.marks[first].previous, l.marks[len(l.marks)-1].next = none, none
	}
}

func (l *line) canJoin(at int32) bool {
	m := &l.marks[at]
	return m.next != none && l.marks[m.next].isResponse != m.isResponse
}

// offer queues the step from a mark to its next, if there is one.
func (l *line) offer(at int32) {
	if !l.canJoin(at) {
		return
	}
	m := &l.marks[at]
	next := &l.marks[m.next]
	pairs := (next.rows - m.rows + next.responses - m.responses + 1) / 2
	responses, cost := l.sortedY[m.responses:][:pairs], 0.0
	for k, prediction := range l.sorted[m.rows:][:pairs] {
		cost += (prediction - responses[k]) * (prediction - responses[k])
	}
	l.summed += int(pairs)
	m.rise = max(cost-m.between, 0)
	l.queue.Push(near.Entry{Distance: m.rise, Index: at})
}

// join takes a mark and its next out of the list.
func (l *line) join(at int32) {
	left := &l.marks[at]
	right := &l.marks[left.next]
	row, response := left, right
	if left.isResponse {
		row, response = right, left
	}
	l.rowJoined[row.rows], l.responseJoined[response.responses] = true, true
	l.addStep(l.yOrder[response.responses], left.rise)
	if right.next != none {
		l.marks[right.next].previous = left.previous
	}
	if left.previous != none {
		before := &l.marks[left.previous]
		before.next = right.next
		before.between += left.between + left.rise + right.between
		l.offer(left.previous)
	}
	left.next, right.next = none, none
}
