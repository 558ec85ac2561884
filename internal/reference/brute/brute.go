// Package brute enumerates every pairing of a small instance. It is the
// reference that bounds and solvers are checked against.
package brute

import (
	"iter"
	"slices"

	"github.com/ccvmin/ccvmin/framework"
)

// Permutations yields every permutation that keeps rows in their blocks. The
// slice is reused.
func Permutations(blockStart []int) iter.Seq[[]int32] {
	return func(yield func([]int32) bool) {
		pairing := make([]int32, blockStart[len(blockStart)-1])
		for i := range pairing {
			pairing[i] = int32(i)
		}
		var place func(row, block int) bool
		place = func(row, block int) bool {
			if row == len(pairing) {
				return yield(pairing)
			}
			if row == blockStart[block+1] {
				block++
			}
			for other := row; other < blockStart[block+1]; other++ {
				pairing[row], pairing[other] = pairing[other], pairing[row]
				if !place(row+1, block) {
					return false
				}
				pairing[row], pairing[other] = pairing[other], pairing[row]
			}
			return true
		}
		place(0, 0)
	}
}

// A Pairing is a permutation with its point and residual.
type Pairing struct {
	Rows     []int32
	Point    []float64
	Residual float64
}

// Evaluate returns a copy of a permutation with its point and residual.
func Evaluate(in *framework.Instance, rows []int32) Pairing {
	point := make([]float64, in.Dim())
	in.Point(rows, point)
	return Pairing{slices.Clone(rows), point, in.Cost(point, rows)}
}

// All returns every pairing of an instance.
func All(in *framework.Instance) []Pairing {
	var all []Pairing
	for rows := range Permutations(in.BlockStart) {
		all = append(all, Evaluate(in, rows))
	}
	return all
}
