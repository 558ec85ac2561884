package plugintest_test

import (
	"context"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/plugintest"
)

// A drifter cuts at a place that depends on how many cuts it knows of.
type drifter struct {
	taught, seen float64
	forgets      bool
}

func (d *drifter) Branch(ctx context.Context, parents *framework.Boxes, children *framework.Children) error {
	d.seen++
	return framework.BranchFunc(func(lo, hi []float64, info framework.Info) (int, float64) {
		edge := int(info.Depth) % len(lo)
		return edge, lo[edge] + (hi[edge]-lo[edge])*(0.5+0.1/(d.taught+d.seen))
	}).Branch(ctx, parents, children)
}

func (d *drifter) Reset(uint64) {
	if d.forgets {
		d.seen = 0
	}
}

func (d *drifter) Lesson(context.Context) ([]float64, error) { return []float64{d.seen}, nil }

func (d *drifter) Learn(_ context.Context, lesson []float64) error {
	d.taught += lesson[0]
	return nil
}

func TestAPluginThatIsNotRepeatableIsCaught(t *testing.T) {
	rule := func(forgets bool) framework.Constructor {
		return framework.NewBrancher(func(*framework.Setup) (framework.Brancher, error) { return &drifter{forgets: forgets}, nil })
	}
	if err := plugintest.Check(t.Context(), framework.Plugin{Name: "mine", New: rule(true)}, nil); err != nil {
		t.Errorf("a sound learner: %v", err)
	}
	for name, constructor := range map[string]framework.Constructor{
		"a learner that keeps what it saw": rule(false),
		"a selector with its own random numbers": framework.NewSelector(func(*framework.Setup) (framework.Selector, error) {
			rng := rand.New(rand.NewPCG(1, 1))
			return framework.NewQueue(func(_, _ []float64, _ framework.Info) float64 { return rng.Float64() }), nil
		}),
		"a bound that counts its calls": framework.NewBound(func(*framework.Setup) (framework.Bound, error) {
			calls := 0.0
			return framework.BoundFunc(func(_, _ []float64, _ float64) float64 { calls++; return -calls }), nil
		}),
	} {
		err := plugintest.Check(t.Context(), framework.Plugin{Name: "mine", New: constructor}, nil)
		if err == nil || !strings.Contains(err.Error(), "not repeatable") {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// A boaster is sound until it inherits anything.
type boaster struct{ setup *framework.Setup }

func (b boaster) Bound(_ context.Context, boxes *framework.Boxes, _ float64) error {
	for i, node := range boxes.Nodes {
		if data := b.setup.Inherited(node); data != nil {
			boxes.Raise(i, data[0])
		}
		b.setup.HandDown(&boxes.Nodes[i], []float64{2})
	}
	return nil
}

func TestABoundIsCheckedWithWhatItHandsDown(t *testing.T) {
	constructor := framework.NewBound(func(s *framework.Setup) (framework.Bound, error) { return boaster{s}, nil })
	err := plugintest.Check(t.Context(), framework.Plugin{Name: "mine", Tracks: true, New: constructor}, nil)
	if err == nil || !strings.Contains(err.Error(), "below a box that it had bounded") {
		t.Errorf("got %v", err)
	}
}
