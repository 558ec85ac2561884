// Package strong is strong branching: it bounds the halves of several cuts, and keeps
// the cut with the largest product of their rises.
package strong

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
)

// Plugin is branch-strong.
var Plugin = contract.Plugin{
	Name: "strong",
	Doc:  "probes the halves across the widest edges, and cuts where their bounds rise most",
	Options: []contract.Option{
		{Name: "candidates", Default: contract.Int(4), Min: 1, Max: 1024, Doc: "edges to probe, the widest first"},
	},
	Counters: []contract.Counter{{Name: "not_widest", Doc: "cuts across another edge than the widest"}},
	Models:   []contract.Model{contract.ModelPairs, contract.ModelLimits},
	Tracks:   true,
	New: contract.NewBrancher(func(s *contract.Setup) (contract.Brancher, error) {
		return &brancher{
			prober:     s.Prober,
			view:       s.View,
			candidates: int(s.Options["candidates"].Int()),
			notWidest:  s.Counter("not_widest"),
		}, nil
	}),
}

// thinnest is the share of the widest edge below which no edge is cut, so that every edge shrinks.
const thinnest = 1.0 / 4

type brancher struct {
	prober     contract.Prober
	view       *contract.View
	candidates int
	notWidest  *int64

	halves contract.Children // two for each cut
	edges  []int             // of each cut
	order  []int             // a buffer
}

func (b *brancher) Branch(ctx context.Context, parents *contract.Boxes, children *contract.Children) error {
	b.listCuts(parents)
	outcomes, err := b.prober.Probe(ctx, &b.halves)
	if err != nil {
		return err
	}
	cut := 0
	for i, parent := range parents.Info {
		widest := cut
		best, bestScore := cut, math.Inf(-1)
		for ; cut < len(b.edges) && int(b.halves.Parent[2*cut]) == i; cut++ {
			low, high := outcomes.Info[2*cut], outcomes.Info[2*cut+1]
			if score := b.rise(parent, low) * b.rise(parent, high); score > bestScore {
				best, bestScore = cut, score
			}
		}
		if best != widest {
			*b.notWidest++
		}
		bisect(children, parents, i, b.edges[best])
	}
	return nil
}

// listCuts gives each parent its cuts, the widest edge first.
func (b *brancher) listCuts(parents *contract.Boxes) {
	b.halves.Dim = parents.Dim
	b.halves.Truncate(0)
	b.edges = b.edges[:0]
	for i := range parents.Len() {
		lo, hi := parents.Box(i)
		width := func(k int) float64 { return hi[k] - lo[k] }
		b.order = b.order[:0]
		for k := range lo {
			b.order = append(b.order, k)
		}
		slices.SortStableFunc(b.order, func(j, k int) int { return cmp.Compare(width(k), width(j)) })
		for _, edge := range b.order[:min(b.candidates, len(lo))] {
			if width(edge) >= thinnest*width(b.order[0]) {
				bisect(&b.halves, parents, i, edge)
				b.edges = append(b.edges, edge)
			}
		}
	}
}

func bisect(children *contract.Children, parents *contract.Boxes, i, edge int) {
	lo, hi := parents.Box(i)
	children.Split(parents, i, edge, (lo[edge]+hi[edge])/2)
}

// rise is how far a half's bound has come towards the cutoff. It is positive, so
// that one half that has not moved leaves the other something to say.
func (b *brancher) rise(parent, half contract.Info) float64 {
	const least = 1e-12
	if math.IsInf(parent.Lower, -1) { // the root, which has no bound
		return least
	}
	return max(min(half.Lower, b.view.Cutoff)-parent.Lower, least)
}
