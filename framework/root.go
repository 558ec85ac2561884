package framework

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/kernel"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// evaluate makes a candidate, which keeps the pairing.
func (in *Instance) evaluate(pairing []int32, source string) *candidate {
	point := make([]float64, in.Dim())
	in.Point(pairing, point)
	return &candidate{pairing, point, in.Cost(point, pairing), source}
}

// interpret returns the best pairing that a start implies, or nil if it is empty.
func (r *run) interpret(ctx context.Context, start Start, source string) (*candidate, error) {
	t := &task{best: &candidate{residual: math.Inf(1)}}
	if start.Assignment != nil {
		pairing, err := r.pairing(start.Assignment)
		if err != nil {
			return nil, &InputError{fmt.Errorf("%s: %w", source, err)}
		}
		t.best = r.evaluate(pairing, source)
	}
	if start.Fits != nil {
		w, err := r.point(start.Fits)
		if err != nil {
			return nil, &InputError{fmt.Errorf("%s: %w", source, err)}
		}
		if !r.trivial() {
			_, _, err = r.idle[0].try(ctx, t, w, source)
			r.failIf(unlessStopped(ctx, err))
		}
	}
	if t.best.pairing == nil {
		return nil, nil
	}
	return t.best, nil
}

// trivial reports whether every pairing fits equally well.
func (r *reduction) trivial() bool { return r.Dim() == 0 || r.scale == 0 }

// rootBox returns the smallest box that holds every pairing's point. Each end
// of each coordinate is one sort, and that sort's pairing is a candidate. If
// the context ends, the remaining ends stay at ±1.
func (r *run) rootBox(ctx context.Context) *Boxes {
	// A coordinate is a sum of Rows products of two unit vectors.
	margin := 2*r.Slack + float64(r.Rows+2)*numeric.Unit
	root := &Boxes{Dim: r.Dim()}
	root.Add(slices.Repeat([]float64{-1}, r.Dim()), slices.Repeat([]float64{1}, r.Dim()))
	lo, hi := root.Box(0)
	direction := make([]float64, r.Rank)
	for k := range r.Responses {
		sorter := kernel.NewMatcher(kernel.Go, r.U, columnOf(r.Y, r.Responses, k), r.BlockStart)
		extreme := func(j int, sign float64) float64 {
			pairing := make([]int32, r.Rows)
			direction[j] = sign
			sorter.Match(direction, pairing)
			direction[j] = 0
			c := r.evaluate(pairing, "root")
			r.improve(c)
			return min(max(c.point[k*r.Rank+j]+sign*margin, -1), 1)
		}
		for j := 0; j < r.Rank && (ctx.Err() == nil || r.Dim() == 1); j++ {
			lo[k*r.Rank+j], hi[k*r.Rank+j] = extreme(j, -1), extreme(j, 1)
		}
	}
	return root
}

// plantRoot opens the root box, unless there is nothing to search: with one
// coordinate, the best pairing is at one of its ends.
func (r *run) plantRoot(ctx context.Context) {
	if !r.trivial() {
		root := r.rootBox(ctx)
		if r.Dim() > 1 || r.goal != nil {
			r.keepOpen(ctx, root)
			return
		}
	}
	rounding := float64(r.Rows*r.Responses+4) * numeric.Unit
	r.dropped.tiny = numeric.ShrinkSquare(math.Max(0, r.best.residual-rounding*rounding), rounding, 3*r.Slack)
}
