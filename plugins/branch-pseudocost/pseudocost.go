// Package pseudocost learns how far a cut across each edge tends to raise the
// bound, and cuts where it expects the most.
//
// The envelope loses a box's squared radius, so a rise is measured per squared
// width of the edge that was cut. An edge's pseudo-cost is its mean rise in that unit.
package pseudocost

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework/contract"
)

// Plugin is branch-pseudocost.
var Plugin = contract.Plugin{
	Name: "pseudocost",
	Doc:  "cuts the edge whose earlier cuts have raised the bound most, for its width",
	Options: []contract.Option{
		{Name: "prior", Default: contract.Float(20), Min: 1, Max: 1e9,
			Doc: "children with the mean rise of all edges that each edge is taken to have had at the start"},
	},
	Counters: []contract.Counter{{Name: "not_widest", Doc: "cuts across another edge than the widest"}},
	Models:   []contract.Model{contract.ModelPairs, contract.ModelLimits},
	Tracks:   true,
	New: contract.NewBrancher(func(s *contract.Setup) (contract.Brancher, error) {
		dim := s.Instance.Dim()
		return &brancher{
			view:      s.View,
			prior:     s.Options["prior"].Float(),
			notWidest: s.Counter("not_widest"),
			taught:    make(record, 2*dim),
			seen:      make(record, 2*dim),
			costs:     make([]float64, dim),
		}, nil
	}),
}

// thinnest is the share of the widest edge below which no edge is cut, so that every edge shrinks.
const thinnest = 1.0 / 4

// A record holds each edge's sum of rises, and then each edge's number of children.
type record []float64

func (r record) rises() []float64    { return r[:len(r)/2] }
func (r record) children() []float64 { return r[len(r)/2:] }

type brancher struct {
	view      *contract.View
	prior     float64
	notWidest *int64

	taught record // by earlier tasks
	seen   record // in this one

	costs []float64 // by edge
	edges []int     // where each parent of the last batch was cut
}

func (b *brancher) Reset(uint64) { clear(b.seen) }

func (b *brancher) Lesson(context.Context) ([]float64, error) {
	if slices.Max(b.seen.children()) == 0 {
		return nil, nil
	}
	return b.seen, nil
}

func (b *brancher) Learn(_ context.Context, lesson []float64) error {
	floats.Add(b.taught, lesson)
	return nil
}

func (b *brancher) Branch(_ context.Context, parents *contract.Boxes, children *contract.Children) error {
	b.updateCosts()
	b.edges = b.edges[:0]
	for i := range parents.Len() {
		lo, hi := parents.Box(i)
		edge := b.choose(lo, hi)
		children.Split(parents, i, edge, (lo[edge]+hi[edge])/2)
		b.edges = append(b.edges, edge)
	}
	return nil
}

func (b *brancher) updateCosts() {
	allRises := floats.Sum(b.taught.rises()) + floats.Sum(b.seen.rises())
	allChildren := floats.Sum(b.taught.children()) + floats.Sum(b.seen.children())
	mean := allRises / max(allChildren, 1)
	for k := range b.costs {
		rises := b.taught.rises()[k] + b.seen.rises()[k]
		children := b.taught.children()[k] + b.seen.children()[k]
		b.costs[k] = (rises + b.prior*mean) / (children + b.prior)
	}
}

// choose takes the widest edge unless another promises more.
func (b *brancher) choose(lo, hi []float64) int {
	width := func(k int) float64 { return hi[k] - lo[k] }
	promise := func(k int) float64 { return b.costs[k] * width(k) * width(k) }
	widest := 0
	for k := range lo {
		if width(k) > width(widest) {
			widest = k
		}
	}
	best := widest
	for k := range lo {
		if width(k) >= thinnest*width(widest) && promise(k) > promise(best) {
			best = k
		}
	}
	if best != widest {
		*b.notWidest++
	}
	return best
}

func (b *brancher) Hear(_ context.Context, parents *contract.Boxes, outcomes *contract.Outcomes) error {
	for child, parent := range outcomes.Parent {
		before := parents.Info[parent].Lower
		if math.IsInf(before, -1) { // the root, which has no bound
			continue
		}
		edge := b.edges[parent]
		lo, hi := parents.Box(int(parent))
		width := hi[edge] - lo[edge]
		rise := max(min(outcomes.Info[child].Lower, b.view.Cutoff)-before, 0)
		b.seen.rises()[edge] += rise / (width * width)
		b.seen.children()[edge]++
	}
	return nil
}
