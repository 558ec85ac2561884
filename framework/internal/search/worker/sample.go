package worker

import (
	"math"
	"math/rand/v2"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/framework/internal/search/schedule"
	"github.com/ccvmin/ccvmin/framework/internal/sifting"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// A Place says where a box is stored.
type Place struct {
	Batch *contract.Boxes
	Index int
}

// listsPerBox is how many more lists than boxes a sample keeps, for about the same work.
const listsPerBox = 6

// DrawSample gives a task that sizes the tree a sample of the open boxes at each depth, and
// of the open lists of each length. Both are in that order.
func (t *Task) DrawSample(boxes [][]Place, lists [][]contract.List) {
	t.Budget = math.MaxInt64
	rng := rand.New(rand.NewPCG(t.Seed, 1))
	draw(boxes, 2*t.SampleSize, rng, func(box Place, weight float64) {
		boxlist.Append(&t.Boxes, box.Batch, box.Index)
		t.Weights = append(t.Weights, weight)
	})
	draw(lists, listsPerBox*t.SampleSize, rng, func(list contract.List, weight float64) {
		t.Lists = append(t.Lists, list)
		t.ListWeights = append(t.ListWeights, weight)
	})
}

// draw takes at most so many nodes of each level.
func draw[Node Place | contract.List](levels [][]Node, most int, rng *rand.Rand, take func(Node, float64)) {
	const mostAtOneDepth = 1024 // or the sample would take as much memory as the search
	for _, level := range levels {
		kept := min(len(level), most, mostAtOneDepth)
		// Even steps from a random start give each node the same chance.
		start := rng.IntN(max(len(level), 1))
		for step := range kept {
			take(level[(start+step*len(level))/kept], float64(len(level))/float64(kept))
		}
	}
}

// A sizing is stochastic enumeration. It goes down level by level, keeps a random sample of
// each, and lets every kept node stand for those that were passed over. The estimate
// is unbiased. If the context ends, it covers only the levels so far.
type sizing struct {
	*taskRun
	schedule.Size
	mostWork float64 // beyond which the rest is of no interest
}

func (s *sizing) isOver() bool { return s.stopped() || s.task.Doubted(s.Size) > s.mostWork }

// sample sizes what is left of the search, and then each challenger until it is seen to be no better.
func (r *taskRun) sample() {
	t := r.task
	rest := sizing{taskRun: r, mostWork: math.Inf(1)}
	rest.addBoxes(rest.addLists(listSample{t.Lists, t.ListWeights}, t.Homes), &boxSample{t.Boxes, t.Weights})
	t.Rest = rest.Size
	none := newBoxSample(r.params.Dim)
	for way, isWanted := range t.Challengers {
		fresh := sizing{taskRun: r, mostWork: t.Rest.Work(t.NodeWork)}
		switch {
		case !isWanted:
		case schedule.Way(way) == schedule.ByBoxes:
			fresh.addBoxes(t.Root, none)
		default:
			fresh.addBoxes(fresh.addLists(listSample{sifting.Everything(), []float64{1}}, &none.boxes), none)
		}
		t.Fresh[way] = fresh.Size
	}
}

// addLists counts what lies below some lists, and returns the homes. Many lists share a home, so each counts once.
func (s *sizing) addLists(given listSample, known *contract.Boxes) *contract.Boxes {
	if len(given.lists) == 0 {
		return &contract.Boxes{}
	}
	homes := s.newHomes(known)
	homes.Add(s.likelyHome())
	const largest = 1 << 14
	size := min(listsPerBox*s.task.SampleSize, largest)
	var level, next listSample
	for length := 0; !s.isOver() && len(level.lists)+len(given.lists) > 0; length++ {
		for len(given.lists) > 0 && len(given.lists[0]) <= length {
			level.add(given.lists[0], given.weights[0])
			given = listSample{given.lists[1:], given.weights[1:]}
		}
		level.thin(size, s.rng)
		for i, weight := range level.weights {
			job := s.sift(level.lists[i:i+1], 1, homes)
			s.Size = s.Plus(weight, schedule.Size{Lists: 1, ListWork: job.Work})
			for _, child := range job.Lists {
				next.add(child, weight)
			}
			if len(next.lists) > 8*size { // a list can have as many children as there are rows
				next.thin(2*size, s.rng)
			}
		}
		level, next = next, listSample{level.lists[:0], level.weights[:0]}
	}
	homes.SpillAll()
	return &homes.Spilled
}

// likelyHome returns a box of the usual size around the incumbent. A sample seldom finds the few lists that lead there.
func (s *sizing) likelyHome() (lo, hi []float64) {
	const residualNorms = 2.5
	half := residualNorms * math.Sqrt(max(s.cutoff(), 0))
	for _, z := range s.task.Best.Point {
		lo, hi = append(lo, z-half), append(hi, z+half)
	}
	return lo, hi
}

// addBoxes counts what lies below some whole boxes that were never split, and below a sample of others.
func (s *sizing) addBoxes(roots *contract.Boxes, given *boxSample) {
	level, next := newBoxSample(s.params.Dim), newBoxSample(s.params.Dim)
	for i := range roots.Len() {
		level.add(roots, i, 1)
	}
	if s.params.Tracks {
		level.boxes.Nodes = make([]contract.Node, roots.Len())
	}
	joined := 0 // of the given boxes
	for depth := int32(0); !s.isOver() && (level.boxes.Len() > 0 || joined < given.boxes.Len()); depth++ {
		for ; joined < given.boxes.Len() && given.boxes.Info[joined].Depth <= depth; joined++ {
			level.add(&given.boxes, joined, given.weights[joined])
		}
		level.truncate(thin(level.weights, s.task.SampleSize, s.rng, func(to, from int) {
			boxlist.Set(&level.boxes, to, &level.boxes, from)
		}))
		for first := 0; first < level.boxes.Len() && !s.stopped(); first += s.params.Batch {
			end := min(first+s.params.Batch, level.boxes.Len())
			s.addChildren(boxlist.View(&level.boxes, first, end), level.weights[first:end], next)
		}
		level, next = next, level
		next.truncate(0)
	}
}

// addChildren takes one step of the search from some weighted parents, and
// adds to next the children that stay open.
func (s *sizing) addChildren(parents *contract.Boxes, weights []float64, next *boxSample) {
	children := s.branch(parents)
	s.bound(children)
	s.improve()
	s.closeLeaves(children)
	s.announce(parents, children)
	if s.stopped() {
		return
	}
	s.task.Nodes += s.bounded
	s.Boxes += numeric.SumAbs(weights) * float64(s.bounded) / float64(len(weights))
	for i, parent := range children.Parent {
		next.add(&children.Boxes, i, weights[parent])
	}
}

// In a boxSample or a listSample, each node stands for a number of nodes.
type (
	boxSample struct {
		boxes   contract.Boxes
		weights []float64
	}
	listSample struct {
		lists   []contract.List
		weights []float64
	}
)

func newBoxSample(dim int) *boxSample { return &boxSample{boxes: contract.Boxes{Dim: dim}} }

func (s *boxSample) add(from *contract.Boxes, i int, weight float64) {
	boxlist.Append(&s.boxes, from, i)
	s.weights = append(s.weights, weight)
}

func (s *boxSample) truncate(n int) {
	s.boxes.Truncate(n)
	s.weights = s.weights[:n]
}

func (s *listSample) add(list contract.List, weight float64) {
	s.lists = append(s.lists, list)
	s.weights = append(s.weights, weight)
}

func (s *listSample) thin(size int, rng *rand.Rand) {
	kept := thin(s.weights, size, rng, func(to, from int) { s.lists[to] = s.lists[from] })
	s.lists, s.weights = s.lists[:kept], s.weights[:kept]
}

// thin keeps at most about size nodes, at even steps through the total weight from a random
// start, and moves them to the front. Neighbours in a sample are alike, so the even steps also spread it out.
func thin(weights []float64, size int, rng *rand.Rand, move func(to, from int)) (kept int) {
	if len(weights) <= size {
		return len(weights)
	}
	step := numeric.SumAbs(weights) / float64(size)
	position := rng.Float64() * step
	for i, weight := range weights {
		if weight < step { // a heavier node is always kept
			position += weight
			if position < step {
				continue
			}
			position -= step
			weight = step
		}
		move(kept, i)
		weights[kept] = weight
		kept++
	}
	return kept
}
