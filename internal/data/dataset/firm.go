package dataset

import (
	"cmp"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework"
)

// odds is how much likelier than every swap a firm pair is.
const odds = 20

// swappable marks the rows that could swap responses with another row of their
// block, at the fitted coefficients. A swap adds 2·(ŷ_i − ŷ_j)·(y_i − y_j) to the
// RSS, and under Gaussian noise divides the likelihood by exp(that/2σ²).
func swappable(p framework.Problem, result *framework.Result, noiseSD float64) []bool {
	fitted := result.Fitted
	blocks := map[string][]int{}
	for i := range result.Assignment {
		label := ""
		if p.DesignBlocks != nil {
			label = p.DesignBlocks[i]
		}
		blocks[label] = append(blocks[label], i)
	}
	loose := make([]bool, len(result.Assignment))
	y := func(k, i int) float64 { return p.Responses[k].Values[result.Assignment[i]] }
	for _, rows := range blocks {
		slices.SortFunc(rows, func(i, j int) int {
			return cmp.Or(cmp.Compare(fitted[0][i], fitted[0][j]), cmp.Compare(y(0, i), y(0, j)))
		})
		for at, i := range rows {
			others := rows[at+1:]
			if len(fitted) == 1 { // the cheapest swap is with a neighbour
				others = others[:min(1, len(others))]
			}
			for _, j := range others {
				cost := 0.0
				for k := range fitted {
					cost += (fitted[k][i] - fitted[k][j]) * (y(k, i) - y(k, j))
				}
				if cost < noiseSD*noiseSD*math.Log(odds) {
					loose[i], loose[j] = true, true
				}
			}
		}
	}
	return loose
}
