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

// Choices yields every way to make so many pairs inside the blocks, with
// framework.Unpaired for the other design rows. The slice is reused.
func Choices(blockStart, responseStart []int, pairs int) iter.Seq[[]int32] {
	return func(yield func([]int32) bool) {
		pairing := make([]int32, blockStart[len(blockStart)-1])
		taken := make([]bool, responseStart[len(responseStart)-1])
		var place func(row, block, missing int) bool
		place = func(row, block, missing int) bool {
			if missing > len(pairing)-row {
				return true
			}
			if row == len(pairing) {
				return yield(pairing)
			}
			for row == blockStart[block+1] {
				block++
			}
			for j := responseStart[block]; j < responseStart[block+1] && missing > 0; j++ {
				if taken[j] {
					continue
				}
				pairing[row], taken[j] = int32(j), true
				if !place(row+1, block, missing-1) {
					return false
				}
				taken[j] = false
			}
			pairing[row] = framework.Unpaired
			return place(row+1, block, missing)
		}
		place(0, 0, pairs)
	}
}

// A Pairing is the response of each row, with its point and residual.
type Pairing struct {
	Rows     []int32
	Point    []float64
	Residual float64
}

// Evaluate returns a copy of a pairing with its point and residual.
func Evaluate(in *framework.Instance, rows []int32) Pairing {
	point := make([]float64, in.Dim())
	in.Point(rows, point)
	return Pairing{slices.Clone(rows), point, in.Cost(point, rows)}
}

// All returns every pairing of an instance.
func All(in *framework.Instance) []Pairing {
	var all []Pairing
	pairings := Permutations(in.BlockStart)
	if in.Pairs > 0 {
		pairings = Choices(in.BlockStart, in.ResponseStart, in.Pairs)
	}
	for rows := range pairings {
		all = append(all, Evaluate(in, rows))
	}
	return all
}
