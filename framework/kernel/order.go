package kernel

import (
	"cmp"
	"slices"
)

// sorter orders float64 values by spreading them over buckets, which takes
// linear time unless they cluster. Ties keep their order.
type sorter struct {
	bucket []int32
	start  []int32
}

// crowded is the bucket size beyond which insertion sort is too slow.
const crowded = 24

// Order returns the indices of some values, by rising value within each block.
func Order(values []float64, blockStart []int) []int32 {
	order := make([]int32, len(values))
	new(sorter).orderBlocks(values, blockStart, order)
	return order
}

func (s *sorter) orderBlocks(values []float64, start []int, order []int32) {
	for b, end := range start[1:] {
		s.order(values, start[b], order[start[b]:end])
	}
}

// order fills order with the indices first..first+len(order)-1, by ascending value.
func (s *sorter) order(values []float64, first int, order []int32) {
	n := len(order)
	part := values[first : first+n]
	low, high := part[0], part[0]
	for _, v := range part {
		if v < low {
			low = v
		}
		if v > high {
			high = v
		}
	}
	buckets := 2 * n
	s.bucket = slices.Grow(s.bucket[:0], n)[:n]
	s.start = slices.Grow(s.start[:0], buckets+1)[:buckets+1]
	bucket, start := s.bucket, s.start
	clear(start)
	scale := float64(buckets-1) / (high - low)
	for i, v := range part {
		b := int32(0)
		// The test also fails for NaN, which an empty or overflowing range gives.
		if at := (v - low) * scale; at < float64(buckets) {
			b = int32(at)
		} else if v > low {
			b = int32(buckets - 1)
		}
		bucket[i] = b
		start[b+1]++
	}
	fullest := int32(0)
	for b := range buckets {
		fullest = max(fullest, start[b+1])
		start[b+1] += start[b]
	}
	for i, b := range bucket {
		order[start[b]] = int32(first + i)
		start[b]++
	}
	if fullest > crowded {
		from := int32(0)
		for _, to := range start[:buckets] {
			if to-from > crowded {
				slices.SortFunc(order[from:to], func(a, b int32) int {
					return cmp.Or(cmp.Compare(values[a], values[b]), cmp.Compare(a, b))
				})
			}
			from = to
		}
	}
	for i := 1; i < n; i++ {
		index, j := order[i], i
		for v := values[index]; j > 0 && values[order[j-1]] > v; j-- {
			order[j] = order[j-1]
		}
		order[j] = index
	}
}
