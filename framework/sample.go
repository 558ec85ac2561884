package framework

import (
	"context"
	"math"
	"math/rand/v2"
)

// estimate sizes the tree below a task's boxes by stochastic enumeration. It
// goes down level by level, keeps a random sample of each, and lets every kept
// box stand for those that were passed over. The estimate is unbiased. If the
// context ends, it covers only the levels so far.
func (w *worker) estimate(ctx context.Context, t *task) error {
	dim := w.Dim()
	level, next := &sample{Boxes: Boxes{Dim: dim}}, &sample{Boxes: Boxes{Dim: dim}}
	waiting := 0 // the task's boxes are in order of depth
	var weights []float64
	for depth := int32(0); level.Len() > 0 || waiting < t.boxes.Len(); depth++ {
		for ; waiting < t.boxes.Len() && t.boxes.Info[waiting].Depth <= depth; waiting++ {
			level.add(&t.boxes, waiting, t.weights[waiting])
		}
		level.thin(int(t.budget), w.rng)
		for first := 0; first < level.Len(); first += w.batch {
			w.parents.Truncate(0)
			weights = level.weights[first:min(first+w.batch, level.Len())]
			for i := range weights {
				w.parents.appendFrom(&level.Boxes, first+i)
			}
			before := t.nodes
			if err := w.expand(ctx, t, math.MaxInt64); err != nil || ctx.Err() != nil {
				return err
			}
			t.size += sumAbs(weights) * float64(t.nodes-before) / float64(len(weights))
			for i, parent := range w.children.Parent {
				next.add(&w.children.Boxes, i, weights[parent])
			}
		}
		level, next = next, level
		next.Truncate(0)
		next.weights = next.weights[:0]
	}
	return nil
}

// A sample is boxes that each stand for a number of boxes.
type sample struct {
	Boxes
	weights []float64
}

func (s *sample) add(from *Boxes, i int, weight float64) {
	s.appendFrom(from, i)
	s.weights = append(s.weights, weight)
}

// thin keeps at most about size boxes, at even steps through the total weight
// from a random start. Neighbours in the list are neighbours in space, so the
// even steps also spread the sample out.
func (s *sample) thin(size int, rng *rand.Rand) {
	if s.Len() <= size {
		return
	}
	step := sumAbs(s.weights) / float64(size)
	position, kept := rng.Float64()*step, 0
	for i, weight := range s.weights {
		if weight < step {
			if position += weight; position < step {
				continue
			}
			position, weight = position-step, step
		}
		s.set(kept, &s.Boxes, i)
		s.weights[kept] = weight
		kept++
	}
	s.Truncate(kept)
	s.weights = s.weights[:kept]
}

// sampleOpen gives an estimate task about t.budget of the open boxes at each depth.
func (r *run) sampleOpen(t *task) {
	cutoff, rng := r.cutoff(r.best), rand.New(rand.NewPCG(t.seed, 1))
	var levels []*sample
	r.eachOpen(func(boxes *Boxes, i int) {
		info := boxes.Info[i]
		if info.Lower >= cutoff {
			return
		}
		for int(info.Depth) >= len(levels) {
			levels = append(levels, &sample{Boxes: Boxes{Dim: boxes.Dim}})
		}
		level := levels[info.Depth]
		if level.add(boxes, i, 1); level.Len() > 4*int(t.budget) {
			level.thin(2*int(t.budget), rng)
		}
	})
	for _, level := range levels {
		t.boxes.appendAll(&level.Boxes)
		t.weights = append(t.weights, level.weights...)
	}
}
