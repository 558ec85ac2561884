// This program is ccvmin with plugins that are broken on purpose.
package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"os/exec"
	"time"

	"github.com/ccvmin/ccvmin/framework"
	"github.com/ccvmin/ccvmin/framework/cli"
	"github.com/ccvmin/ccvmin/plugins"
	envelope "github.com/ccvmin/ccvmin/plugins/bound-envelope"
	jv "github.com/ccvmin/ccvmin/plugins/lap-jv"
)

type assignFunc func(context.Context, *framework.Assignments) error

func (f assignFunc) Assign(ctx context.Context, b *framework.Assignments) error { return f(ctx, b) }

func lap(name string, spoil func(*framework.Assignments)) framework.Plugin {
	return framework.Plugin{Name: name, Options: jv.Plugin.Options, New: framework.NewAssigner(func(s *framework.Setup) (framework.Assigner, error) {
		inner, err := jv.Plugin.New.(framework.NewAssigner)(s)
		return assignFunc(func(ctx context.Context, b *framework.Assignments) error {
			defer spoil(b)
			return inner.Assign(ctx, b)
		}), err
	})}
}

type boundFunc func(context.Context, *framework.Boxes, float64) error

func (f boundFunc) Bound(ctx context.Context, b *framework.Boxes, c float64) error {
	return f(ctx, b, c)
}

func bound(name string, spoil func(*framework.Boxes)) framework.Plugin {
	return framework.Plugin{Name: name, New: framework.NewBound(func(s *framework.Setup) (framework.Bound, error) {
		inner, err := envelope.Plugin.New.(framework.NewBound)(s)
		return boundFunc(func(ctx context.Context, b *framework.Boxes, cutoff float64) error {
			defer spoil(b)
			return inner.Bound(ctx, b, cutoff)
		}), err
	})}
}

// linger waits until the run is stopped, and then takes its time.
var linger = framework.Plugin{Name: "linger", Options: []framework.Option{{Name: "for", Default: framework.Duration(0)}},
	New: framework.NewBound(func(s *framework.Setup) (framework.Bound, error) {
		return boundFunc(func(ctx context.Context, _ *framework.Boxes, _ float64) error {
			fmt.Fprintln(os.Stderr, "lingering")
			<-ctx.Done()
			fmt.Fprintln(os.Stderr, "stopping")
			time.Sleep(s.Options["for"].Duration())
			return ctx.Err()
		}), nil
	})}

// heir is sound. It fails unless a box inherits its parent's ID.
var heir = framework.Plugin{Name: "heir", Tracks: true, Counters: []framework.Counter{{Name: "inherited"}},
	New: framework.NewBound(func(s *framework.Setup) (framework.Bound, error) {
		return boundFunc(func(_ context.Context, b *framework.Boxes, _ float64) error {
			for i, node := range b.Nodes {
				data := s.Inherited(node)
				if data != nil && data[0] != float64(node.Parent) {
					return fmt.Errorf("%+v inherits %v", node, data)
				}
				*s.Counter("inherited") += int64(len(data))
				s.HandDown(&b.Nodes[i], []float64{float64(node.ID)})
			}
			return nil
		}), nil
	})}

type gappy struct{}

func (gappy) Branch(_ context.Context, parents *framework.Boxes, children *framework.Children) error {
	for i := range parents.Len() {
		lo, hi := children.Copy(parents, i)
		hi[0] = lo[0] + 0.49*(hi[0]-lo[0])
		lo, hi = children.Copy(parents, i)
		lo[0] += 0.5 * (hi[0] - lo[0])
	}
	return nil
}

type lossy struct{ framework.Selector }

func (l lossy) Push(ctx context.Context, ids []int32, boxes *framework.Boxes) error {
	return l.Selector.Push(ctx, ids[:min(len(ids), 3)], boxes)
}

func main() {
	if os.Getenv("CHATTER") != "" {
		fmt.Print("before the handshake\nand without a newline")
	}
	cli.Main(plugins.Registry(),
		lap("high", func(b *framework.Assignments) {
			for i := range b.Lower {
				b.Lower[i] *= 1.0005
			}
		}),
		lap("twice", func(b *framework.Assignments) {
			if len(b.Pairings) > 1 {
				b.Pairings[0] = b.Pairings[1]
			}
		}),
		lap("nan", func(b *framework.Assignments) { b.Lower[0] = math.NaN() }),
		bound("high", func(b *framework.Boxes) {
			for i := range b.Info {
				b.Info[i].Lower += 0.01
			}
		}),
		bound("bold", func(b *framework.Boxes) { // it allows for only half of the squared radius
			for i := range b.Info {
				b.Info[i].Lower += b.Centre(i, make([]float64, b.Dim)) / 2
			}
		}),
		bound("nan", func(b *framework.Boxes) { b.Info[0].Lower = math.NaN() }),
		bound("crash", func(*framework.Boxes) { os.Exit(3) }),
		bound("panic", func(*framework.Boxes) { panic("oops") }),
		bound("hang", func(*framework.Boxes) { fmt.Println("hanging"); time.Sleep(time.Hour) }),
		bound("freeze", func(*framework.Boxes) { _ = exec.Command("sh", "-c", "kill -STOP $PPID").Run() }),
		bound("chatty", func(*framework.Boxes) { fmt.Println("to stdout"); fmt.Fprintln(os.Stderr, "to stderr") }),
		linger, heir,
		framework.Plugin{Name: "gappy", New: framework.NewBrancher(func(*framework.Setup) (framework.Brancher, error) { return gappy{}, nil })},
		framework.Plugin{Name: "lossy", New: framework.NewSelector(func(*framework.Setup) (framework.Selector, error) { return lossy{framework.NewStack()}, nil })},
		framework.Plugin{Name: "nan", New: framework.NewHeuristic(func(*framework.Setup) (framework.Heuristic, error) {
			return framework.HeuristicFunc(func(start []float64, _ uint64) []float64 { return append([]float64{math.NaN()}, start[1:]...) }), nil
		})},
	)
}
