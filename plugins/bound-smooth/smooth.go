// Package smooth excludes and shrinks boxes with smooth test functions.
//
// If a point belongs to a pairing with a small residual, its predictions are
// close to the responses in some order. Then every smooth function g has nearly
// the same mean over both, whatever the order. For each box the bound picks a g
// that tells them apart, and proves that it does so all over the box.
// docs/smooth-bound.md has the derivation.
//
// The proof is in minorant.go and decide.go. The choices in choose.go, shift.go
// and gate.go affect only its strength. All that is written as a program
// (program.go), which a machine (machine.go) runs for many boxes at a time.
package smooth

import (
	"context"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/kernel"
)

// Plugin is bound-smooth.
var Plugin = contract.Plugin{
	Name: "smooth",
	Doc:  "excludes and shrinks large boxes with smooth test functions; put it before the envelope",
	Options: []contract.Option{
		{Name: "harmonics", Default: contract.Int(maxHarmonics), Min: 1, Max: maxHarmonics,
			Doc: "frequencies in the test function"},
		{Name: "frequency", Default: contract.Float(1), Min: 0.1, Max: 4,
			Doc: "the lowest of them, per root mean square of the response"},
		{Name: "passes", Default: contract.Int(2), Min: 1, Max: 8,
			Doc: "reweighted solves that choose the test function"},
		{Name: "sweeps", Default: contract.Int(3), Max: 20,
			Doc: "sweeps that optimise the diagonal shift of the final test"},
		{Name: "slab", Default: contract.Float(0.2), Max: 10,
			Doc: "weight of the term that keeps the test near the sphere"},
		{Name: "shrink", Default: contract.Bool(true),
			Doc: "cut off the parts of a box that the test excludes"},
		{Name: "always", Default: contract.Bool(false),
			Doc: "test every box, also where that is unlikely to pay"},
	},
	Models: []contract.Model{contract.ModelLimits, contract.ModelPenalty},
	Coarse: true,
	New: contract.NewBound(func(s *contract.Setup) (contract.Bound, error) {
		gate := newGate(s.Instance, s.Kernel, s.Options["always"].Bool())
		return &bound{setup: *s, gate: gate, widener: newWidener(s.Instance)}, nil
	}),
}

const (
	// maxRank is the most coordinates for which the program's slots suffice.
	maxRank = 16
	// maxSlack is the most of an instance's Slack that the rounding margins have room for.
	maxSlack = 1e-9
)

type bound struct {
	setup    contract.Setup
	gate     gate
	widener  widener
	decider  decider // built for the first box that needs it, since small problems have none
	admitted []int   // the boxes of the present batch that are to be tested
}

func (b *bound) Bound(ctx context.Context, boxes *contract.Boxes, cutoff float64) error {
	in := b.setup.Instance
	applies := in.Responses == 1 && in.Rank <= maxRank && in.Slack < maxSlack && cutoff > 0 && cutoff < 1
	if !applies || !b.widener.onSphere {
		return nil
	}
	b.admit(boxes, cutoff)
	if !b.gate.worthAPass(len(b.admitted), boxes.Len()) {
		return nil
	}
	if b.decider == nil {
		b.decider = newDecider(b.configuredTest(), b.setup.Kernel)
	}
	b.widener.widen(boxes, b.admitted, cutoff)
	defer b.widener.restore(boxes)
	for load := range slices.Chunk(b.admitted, capacity) {
		if ctx.Err() != nil {
			break
		}
		b.decider.decide(boxes, load, cutoff)
	}
	return ctx.Err()
}

func (b *bound) admit(boxes *contract.Boxes, cutoff float64) {
	b.admitted = b.admitted[:0]
	for i, info := range boxes.Info {
		lo, hi := boxes.Box(i)
		squaredRadius := 0.0
		inUnitCube := true // as the rounding margins assume
		for k, low := range lo {
			width := hi[k] - low
			squaredRadius += width * width / 4
			inUnitCube = inUnitCube && math.Abs(low) <= 1 && math.Abs(hi[k]) <= 1
		}
		if inUnitCube && b.gate.admits(squaredRadius, info.Guess, cutoff) {
			b.admitted = append(b.admitted, i)
		}
	}
}

func (b *bound) configuredTest() *boxTest {
	options := b.setup.Options
	features := newFeatures(b.setup.Instance, int(options["harmonics"].Int()), options["frequency"].Float())
	return newBoxTest(features, recipe{
		passes: int(options["passes"].Int()),
		sweeps: int(options["sweeps"].Int()),
		slab:   options["slab"].Float(),
		shrink: options["shrink"].Bool(),
	})
}

func newDecider(t *boxTest, isa kernel.ISA) decider {
	if t.allocate() > groupRows {
		panic("the program needs more slots than a group has")
	}
	if r := routinesFor[isa]; r != nil {
		return newMachine(t, newVector(t, r))
	}
	return newMachine(t, plain{t})
}
