package near

// An Entry is something that has a number, at some distance.
type Entry struct {
	Distance float64
	Index    int32
}

// A Queue is a binary heap, with the nearest entry first. Package container/heap would allocate for each entry.
type Queue []Entry

// Push adds an entry.
func (q *Queue) Push(e Entry) {
	heap := append(*q, e) //nolint:gocritic // it is stored below
	at := len(heap) - 1
	for at > 0 && heap[(at-1)/2].Distance > e.Distance {
		heap[at] = heap[(at-1)/2]
		at = (at - 1) / 2
	}
	heap[at] = e
	*q = heap
}

// Pop removes the nearest entry.
func (q *Queue) Pop() Entry {
	heap := *q
	size := len(heap) - 1
	nearest, last := heap[0], heap[size]
	at := 0
	for child := 1; child < size; child = 2*at + 1 {
		if child+1 < size && heap[child+1].Distance < heap[child].Distance {
			child++
		}
		if last.Distance <= heap[child].Distance {
			break
		}
		heap[at] = heap[child]
		at = child
	}
	heap[at] = last
	*q = heap[:size]
	return nearest
}
