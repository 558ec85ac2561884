package dataset

import (
	"math/rand/v2"

	"github.com/ccvmin/ccvmin/framework"
)

// Shuffle returns the problem with its response rows, and their block labels,
// in random order.
func Shuffle(p framework.Problem, rng *rand.Rand) framework.Problem {
	order := rng.Perm(len(p.Responses[0].Values))
	responses := make([]framework.Column, len(p.Responses))
	for k, c := range p.Responses {
		responses[k] = framework.Column{Name: c.Name, Values: reorder(c.Values, order)}
	}
	if p.Responses = responses; p.ResponseBlocks != nil {
		p.ResponseBlocks = reorder(p.ResponseBlocks, order)
	}
	return p
}

func reorder[T float64 | string](values []T, order []int) []T {
	reordered := make([]T, len(order))
	for i, from := range order {
		reordered[i] = values[from]
	}
	return reordered
}
