package jv

// A queue is a binary heap of columns, with the nearest first. Package
// container/heap would allocate for each entry.
type queue []entry

type entry struct {
	distance float64
	column   int32
}

func (q *queue) push(e entry) {
	heap := append(*q, e) //nolint:gocritic // it is stored below
	at := len(heap) - 1
	for at > 0 && heap[(at-1)/2].distance > e.distance {
		heap[at] = heap[(at-1)/2]
		at = (at - 1) / 2
	}
	heap[at] = e
	*q = heap
}

func (q *queue) pop() entry {
	heap := *q
	size := len(heap) - 1
	nearest, last := heap[0], heap[size]
	at := 0
	for child := 1; child < size; child = 2*at + 1 {
		if child+1 < size && heap[child+1].distance < heap[child].distance {
			child++
		}
		if last.distance <= heap[child].distance {
			break
		}
		heap[at] = heap[child]
		at = child
	}
	heap[at] = last
	*q = heap[:size]
	return nearest
}
