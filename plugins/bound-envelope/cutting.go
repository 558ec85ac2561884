package envelope

import (
	"context"
	"math"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
)

// cutting is the envelope where an assignment costs far more than a node. It
// keeps each assignment as a cut, and tries the cuts on every box first. A box
// that they leave gets an assignment only if that would tell something new.
// Otherwise it is split, which is cheap, and its parts are tried again.
type cutting struct {
	instance *contract.Instance
	assigner contract.Assigner
	costs    int // in an assignment problem

	// The first learnt of the cuts come from earlier tasks, and the rest from this one.
	cuts   []cut
	learnt int

	near           []cut // those that reach the present batch
	batch          contract.Assignments
	centre, lo, hi []float64
}

// These were tuned on generated problems. They decide how many assignments are
// made, never whether a bound is valid.
const (
	// No assignment is made for a box whose squared radius is above this multiple of the usual Guess.
	largeBox = 2
	// Nor for one whose centre is in a cut's ball, while its squared radius is above this share of the ball's.
	coveredBox = 0.08
	// That takes about fifty nodes to save one assignment. So it stops when trying
	// the cuts on a box takes more numbers than this share of an assignment's costs.
	patientShare = 0.7
	// There is a cut for so many of those costs, within these numbers.
	costsPerCut, fewestCuts, mostCuts = 8, 64, 4096
)

func newCutting(s *contract.Setup) *cutting {
	dim, costs := s.Instance.Dim(), 0
	for b, end := range s.Instance.BlockStart[1:] {
		rows := end - s.Instance.BlockStart[b]
		costs += rows * rows
	}
	return &cutting{
		instance: s.Instance,
		assigner: s.Assigner,
		costs:    costs,
		centre:   make([]float64, dim),
		lo:       make([]float64, dim),
		hi:       make([]float64, dim),
	}
}

func (b *cutting) Reset(uint64) { b.cuts = b.cuts[:b.learnt] }

func (b *cutting) Lesson(context.Context) (numbers []float64, _ error) {
	for _, c := range b.cuts[b.learnt:] {
		numbers = append(append(numbers, c.point...), c.depth, c.guess)
	}
	return numbers, nil
}

// Learn forgets the oldest cuts once there are many, as the search has left their part of the space.
func (b *cutting) Learn(_ context.Context, lesson []float64) error {
	b.Reset(0)
	for numbers := range slices.Chunk(slices.Clone(lesson), len(b.centre)+numbersBesidePoint) {
		b.cuts = append(b.cuts, readCut(numbers))
	}
	kept := min(max(b.costs/costsPerCut, fewestCuts), mostCuts)
	b.cuts = b.cuts[max(0, len(b.cuts)-kept):]
	b.learnt = len(b.cuts)
	return nil
}

func (b *cutting) Bound(ctx context.Context, boxes *contract.Boxes, cutoff float64) error {
	covering(boxes, b.lo, b.hi)
	b.near = b.near[:0]
	for i := range b.cuts {
		if b.cuts[i].reaches(b.lo, b.hi, cutoff) {
			b.near = append(b.near, b.cuts[i])
		}
	}
	for i := 0; i < boxes.Len() && ctx.Err() == nil; i++ {
		covered := b.applyCuts(boxes, i, b.near, cutoff)
		if boxes.Info[i].Lower >= cutoff {
			continue
		}
		squaredRadius := boxes.Centre(i, b.centre)
		if b.ratherSplits(covered, squaredRadius, cutoff) {
			continue
		}
		if err := b.assign(ctx, boxes, i); err != nil {
			return err
		}
		b.applyCuts(boxes, i, b.near[len(b.near)-1:], cutoff)
	}
	return ctx.Err()
}

// ratherSplits reports whether a box that the cuts leave is better split than given an assignment.
func (b *cutting) ratherSplits(covered bool, squaredRadius, cutoff float64) bool {
	patient := float64(len(b.cuts)*len(b.centre)) < patientShare*float64(b.costs)
	return covered && patient || squaredRadius > largeBox*b.usualGuess(cutoff)
}

// usualGuess is the mean of the latest cuts', or +Inf before the first.
func (b *cutting) usualGuess(cutoff float64) float64 {
	const latest = 16
	if len(b.cuts) == 0 {
		return math.Inf(1)
	}
	sum := 0.0
	last := b.cuts[max(0, len(b.cuts)-latest):]
	for _, c := range last {
		sum += c.guess
	}
	return max(sum/float64(len(last)), cutoff)
}

// applyCuts raises and shrinks box i. It reports whether they cover so much of it that it needs no assignment.
func (b *cutting) applyCuts(boxes *contract.Boxes, i int, cuts []cut, cutoff float64) (covered bool) {
	lo, hi := boxes.Box(i)
	squaredRadius := boxes.Centre(i, b.centre)
	for j := len(cuts) - 1; j >= 0 && boxes.Info[i].Lower < cutoff; j-- {
		c := &cuts[j]
		if !c.reaches(lo, hi, cutoff) {
			continue
		}
		lower, toCentre := c.bound(lo, hi)
		if b.instance.Has(contract.Projected) && !c.shrink(lo, hi, cutoff) {
			lower = math.Inf(1)
		}
		boxes.Raise(i, lower)
		ball := c.depth - cutoff
		covered = covered || toCentre < ball && squaredRadius > coveredBox*ball
	}
	return covered
}

// assign makes a cut at b.centre, which is that of box i.
func (b *cutting) assign(ctx context.Context, boxes *contract.Boxes, i int) error {
	b.batch.Resize(1, boxes.Dim)
	copy(b.batch.Points, b.centre)
	if err := b.assigner.Assign(ctx, &b.batch); err != nil {
		return err
	}
	depth := b.instance.EnvelopeBound(b.batch.Lower[0], b.centre, 0)
	guess := b.instance.Guess(b.batch.Cost[0], b.centre)
	boxes.Info[i].Guess = guess
	c := readCut(slices.Concat(b.centre, []float64{depth, guess}))
	b.cuts = append(b.cuts, c)
	b.near = append(b.near, c)
	return nil
}
