// Package smooth excludes and shrinks boxes with smooth test functions.
//
// If a point belongs to a pairing with a small residual, its predictions are
// close to the responses in some order. Then every smooth function g has nearly
// the same mean over both, whatever the order. For each box the bound picks a g
// that tells them apart, and proves that it does so all over the box.
// docs/method.md has the derivation.
package smooth

import (
	"context"
	"math"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/kernel"
)

// Plugin is bound-smooth.
var Plugin = framework.Plugin{
	Name: "smooth",
	Doc:  "excludes and shrinks large boxes with smooth test functions; put it before the envelope",
	Options: []framework.Option{
		{Name: "harmonics", Default: framework.Int(maxHarmonics), Min: 1, Max: maxHarmonics, Doc: "frequencies in the test function"},
		{Name: "frequency", Default: framework.Float(1), Min: 0.1, Max: 4, Doc: "the lowest of them, per root mean square of the response"},
		{Name: "passes", Default: framework.Int(2), Min: 1, Max: 8, Doc: "reweighted solves that choose the test function"},
		{Name: "sweeps", Default: framework.Int(3), Max: 20, Doc: "sweeps that optimise the diagonal shift of the final test"},
		{Name: "slab", Default: framework.Float(0.2), Max: 10, Doc: "weight of the term that keeps the test near the sphere"},
		{Name: "shrink", Default: framework.Bool(true), Doc: "cut off the parts of a box that the test excludes"},
		{Name: "always", Default: framework.Bool(false), Doc: "test every box, also where that is unlikely to pay"},
	},
	New: framework.NewBound(func(s *framework.Setup) (framework.Bound, error) {
		return newBound(s, recipe{
			passes: int(s.Options["passes"].Int()), sweeps: int(s.Options["sweeps"].Int()),
			shrink: s.Options["shrink"].Bool(), slab: s.Options["slab"].Float(),
		}), nil
	}),
}

// maxRank is the most coordinates for which the program's slots suffice.
const maxRank = 16

type bound struct {
	build   func() decider // nil if the bound does not apply
	decider decider
	gate    gate
	list    []int
}

func newBound(s *framework.Setup, r recipe) *bound {
	in := s.Instance
	b := &bound{gate: newGate(in, s.Kernel, s.Options["always"].Bool())}
	// The rounding margin has room for this much slack.
	if in.Responses == 1 && in.Rank <= maxRank && in.Slack < 1e-9 {
		b.build = func() decider {
			t := newTest(newFeatures(in, int(s.Options["harmonics"].Int()), s.Options["frequency"].Float()), r)
			return newDecider(t, s.Kernel)
		}
	}
	return b
}

func newDecider(t *test, isa kernel.ISA) decider {
	if t.allocate() > groupRows {
		panic("the program needs more slots than a group has")
	}
	if r := routinesFor[isa]; r != nil {
		return newMachine(t, newVector(t, r))
	}
	return newMachine(t, plain{t})
}

func (b *bound) Bound(ctx context.Context, boxes *framework.Boxes, cutoff float64) error {
	if b.build == nil || !(cutoff > 0 && cutoff < 1) {
		return nil
	}
	b.list = b.list[:0]
	for i, info := range boxes.Info {
		lo, hi := boxes.Box(i)
		squaredRadius, inside := 0.0, true
		for k, low := range lo {
			width := hi[k] - low
			squaredRadius += width * width / 4
			inside = inside && math.Abs(low) <= 1 && math.Abs(hi[k]) <= 1
		}
		if inside && b.gate.admits(squaredRadius, info.Guess, cutoff) {
			b.list = append(b.list, i)
		}
	}
	if !b.gate.worthAPass(len(b.list), boxes.Len()) {
		return nil
	}
	if b.decider == nil {
		b.decider = b.build()
	}
	for first := 0; first < len(b.list) && ctx.Err() == nil; first += capacity {
		b.decider.decide(boxes, b.list[first:min(first+capacity, len(b.list))], cutoff)
	}
	return ctx.Err()
}
