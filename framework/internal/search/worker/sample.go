package worker

import (
	"math"
	"math/rand/v2"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// A Place says where a box is stored.
type Place struct {
	Batch *contract.Boxes
	Index int
}

// DrawSample gives a task that sizes the tree a sample of the open boxes at each depth, in order of depth.
func (t *Task) DrawSample(levels [][]Place) {
	const mostAtOneDepth = 1024 // or the sample would take as much memory as the search
	t.Budget = math.MaxInt64
	rng := rand.New(rand.NewPCG(t.Seed, 1))
	for _, level := range levels {
		kept := min(len(level), 2*t.SampleSize, mostAtOneDepth)
		weight := float64(len(level)) / float64(kept)
		// Even steps from a random start give each box the same chance.
		start := rng.IntN(max(len(level), 1))
		for step := range kept {
			box := level[(start+step*len(level))/kept]
			boxlist.Append(&t.Boxes, box.Batch, box.Index)
			t.Weights = append(t.Weights, weight)
		}
	}
}

// sampleTree sizes the tree below a task's boxes by stochastic enumeration. It
// goes down level by level, keeps a random sample of each, and lets every kept
// box stand for those that were passed over. The estimate is unbiased. If the
// context ends, it covers only the levels so far.
func (r *taskRun) sampleTree() {
	t := r.task
	level, next := newSample(t.Boxes.Dim), newSample(t.Boxes.Dim)
	joined := 0 // of the task's boxes
	for depth := int32(0); !r.stopped() && (level.boxes.Len() > 0 || joined < t.Boxes.Len()); depth++ {
		for ; joined < t.Boxes.Len() && t.Boxes.Info[joined].Depth <= depth; joined++ {
			level.add(&t.Boxes, joined, t.Weights[joined])
		}
		level.thin(t.SampleSize, r.rng)
		for first := 0; first < level.boxes.Len() && !r.stopped(); first += r.params.Batch {
			end := min(first+r.params.Batch, level.boxes.Len())
			r.sampleChildren(boxlist.View(&level.boxes, first, end), level.weights[first:end], next)
		}
		level, next = next, level
		next.truncate(0)
	}
}

// sampleChildren takes one step of the search from some weighted parents, and
// adds to next the children that stay open.
func (r *taskRun) sampleChildren(parents *contract.Boxes, weights []float64, next *sample) {
	children := r.branch(parents)
	r.bound(children)
	r.improve()
	r.closeLeaves(children)
	r.announce(parents, children)
	if r.stopped() {
		return
	}
	r.task.Nodes += r.bounded
	r.task.TreeSize += numeric.SumAbs(weights) * float64(r.bounded) / float64(len(weights))
	for i, parent := range children.Parent {
		next.add(&children.Boxes, i, weights[parent])
	}
}

// A sample is boxes that each stand for a number of boxes.
type sample struct {
	boxes   contract.Boxes
	weights []float64
}

func newSample(dim int) *sample { return &sample{boxes: contract.Boxes{Dim: dim}} }

func (s *sample) add(from *contract.Boxes, i int, weight float64) {
	boxlist.Append(&s.boxes, from, i)
	s.weights = append(s.weights, weight)
}

func (s *sample) truncate(n int) {
	s.boxes.Truncate(n)
	s.weights = s.weights[:n]
}

// thin keeps at most about size boxes, at even steps through the total weight
// from a random start. Neighbours in the list are neighbours in space, so the
// even steps also spread the sample out.
func (s *sample) thin(size int, rng *rand.Rand) {
	if s.boxes.Len() <= size {
		return
	}
	step := numeric.SumAbs(s.weights) / float64(size)
	position := rng.Float64() * step
	kept := 0
	for i, weight := range s.weights {
		if weight < step { // a heavier box is always kept
			position += weight
			if position < step {
				continue
			}
			position -= step
			weight = step
		}
		boxlist.Set(&s.boxes, kept, &s.boxes, i)
		s.weights[kept] = weight
		kept++
	}
	s.truncate(kept)
}
