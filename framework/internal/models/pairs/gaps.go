package pairs

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// A sizedRow is a row of the problem, and how far its value is from some level.
type sizedRow struct {
	row  int32
	size float64
}

// farSets returns each set of rows that are all so many times the norm of the smaller
// ones, the largest set first. At least so many rows remain, and their norm is not zero.
func farSets(rows []sizedRow, factor float64, remaining int) (sets [][]int32) {
	sizes := make([]float64, len(rows))
	for i, row := range rows {
		sizes[i] = row.size
	}
	// Only rows far beyond those that must remain can be in a set, and they are seldom many.
	least := factor * floats.Norm(numeric.Smallest(sizes, remaining), 2)
	var large []sizedRow
	var others []float64
	for _, row := range rows {
		if row.size > least {
			large = append(large, row)
		} else {
			others = append(others, row.size)
		}
	}
	slices.SortStableFunc(large, func(a, b sizedRow) int { return cmp.Compare(a.size, b.size) })
	below := floats.Norm(others, 2)
	for at, next := range large {
		if below > 0 && next.size > factor*below {
			var set []int32
			for _, far := range large[at:] {
				set = append(set, far.row)
			}
			sets = append(sets, set)
		}
		below = math.Hypot(below, next.size)
	}
	return sets
}

// median returns the middle one of a column's values in some rows.
func median(column []float64, rows []int32) float64 {
	values := make([]float64, len(rows))
	for i, row := range rows {
		values[i] = column[row]
	}
	return slices.Max(numeric.Smallest(values, len(values)/2+1))
}
