package dense

import (
	"slices"
	"sync"
	"weak"
)

// leastShared is the number of costs from which a matrix is borrowed for each call. A smaller one is kept.
const leastShared = 1 << 20

// A matrix is room for costs.
type matrix struct{ costs []float64 }

// spare holds the large matrices that no call is using, until they are collected as garbage.
// So a thread takes the memory of one, however many assigners it has.
var spare struct {
	sync.Mutex
	matrices []weak.Pointer[matrix]
}

// borrow returns a matrix of at least so many costs.
func borrow(costs int) *matrix {
	spare.Lock()
	defer spare.Unlock()
	spare.matrices = slices.DeleteFunc(spare.matrices, func(p weak.Pointer[matrix]) bool { return p.Value() == nil })
	for i, pointer := range spare.matrices {
		if m := pointer.Value(); m != nil && len(m.costs) >= costs {
			spare.matrices = slices.Delete(spare.matrices, i, i+1)
			return m
		}
	}
	return &matrix{make([]float64, costs)}
}

func (m *matrix) giveBack() {
	spare.Lock()
	defer spare.Unlock()
	spare.matrices = append(spare.matrices, weak.Make(m))
}
