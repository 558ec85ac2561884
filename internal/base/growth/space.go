package growth

import (
	"slices"

	"github.com/ccvmin/ccvmin/framework/kernel"
	"github.com/ccvmin/ccvmin/framework/near"
)

// A space grows pairs for several responses, by shortest augmenting paths along the links from
// each row to its nearest responses.
//
// The paths grow from all free rows at once, as a level rises. Each of those rows is the root of a
// forest's tree. The duals in a tree rise with the level, and the others stand still. A tree that
// reaches a free response makes a pair, which costs the level, and falls apart.
type space struct {
	*Grower
	trees []*near.Tree // by block

	links       []link
	linkStart   []int32 // by row
	inward      []int32 // the links again, by their responses
	inwardStart []int32

	rows, responses []vertex
	level           float64
	queue           near.Queue // the links that leave a tree, by the level at which each becomes tight
}

type link struct {
	row, response int32
	cost          float64
}

// A vertex is a row or a response. A link is tight if it costs its row's dual less its response's.
type vertex struct {
	dual   float64 // less the level, while it is in a tree
	inTree bool
	// These are of a row in a tree. The rows of a tree form a list from its root.
	root, next int32
	// These are of a response: the row that has it, and the row before it in its tree.
	owner, parent int32
}

const (
	linksPerRow = 8
	// Near a good fit a tree has a row or two. Elsewhere the trees are large, and the best pairing is of little use.
	visitsPerRow, leastVisits = 6, 4096
)

func newSpace(g *Grower) *space {
	s := &space{Grower: g, rows: make([]vertex, len(g.Pairing)), responses: make([]vertex, len(g.y)/g.width)}
	for b, end := range g.responseStart[1:] {
		s.trees = append(s.trees, near.NewTree(g.y[g.responseStart[b]*g.width:end*g.width], g.width))
	}
	s.inwardStart = make([]int32, len(s.responses)+1)
	return s
}

// link finds each row's nearest responses.
func (s *space) link() {
	var nearest [linksPerRow]near.Entry
	s.links, s.linkStart = s.links[:0], append(s.linkStart[:0], 0)
	clear(s.inwardStart)
	for b, tree := range s.trees {
		for i := s.rowStart[b]; i < s.rowStart[b+1]; i++ {
			for _, found := range tree.Nearest(s.prediction[i*s.width:], nearest[:]) {
				j := int32(s.responseStart[b]) + found.Index
				s.links = append(s.links, link{int32(i), j, found.Distance})
				s.inwardStart[j]++
			}
			s.linkStart = append(s.linkStart, int32(len(s.links)))
		}
	}
	for j := range s.responses {
		s.inwardStart[j+1] += s.inwardStart[j]
	}
	s.inward = slices.Grow(s.inward[:0], len(s.links))[:len(s.links)]
	for at, l := range s.links {
		s.inwardStart[l.response]--
		s.inward[s.inwardStart[l.response]] = int32(at)
	}
}

// mostAreWanted reports whether far more responses are the nearest of some row than chance would make so.
func (s *space) mostAreWanted() bool {
	const leastShare = 0.75
	wanted := map[int32]bool{}
	for _, first := range s.linkStart[:len(s.rows)] {
		wanted[s.links[first].response] = true
	}
	return float64(len(wanted)) >= leastShare*float64(len(s.responses))
}

// grow reports whether it has made so many pairs, and no other links could make them cheaper.
func (s *space) grow(count int) (isBest bool) {
	s.level, s.queue = 0, s.queue[:0]
	for j := range s.responses {
		s.responses[j] = vertex{owner: none}
	}
	for i := range s.rows {
		s.rows[i] = vertex{inTree: true, root: int32(i), next: none}
		s.offerFrom(int32(i))
	}
	for visits := visitsPerRow*len(s.rows) + leastVisits; len(s.Steps) < count; {
		if len(s.queue) == 0 || visits == 0 {
			return false
		}
		next := s.queue.Pop()
		l := s.links[next.Index]
		if !s.leavesTree(l) || s.tightAt(l) > next.Distance { // it is out of date
			continue
		}
		visits--
		s.level = max(s.level, next.Distance)
		s.responses[l.response].parent = l.row
		if s.responses[l.response].owner == none {
			s.augment(l)
		} else {
			s.extend(l)
		}
	}
	return s.linksSuffice()
}

func (s *space) leavesTree(l link) bool {
	return s.rows[l.row].inTree && !s.responses[l.response].inTree
}

func (s *space) tightAt(l link) float64 {
	return l.cost + s.responses[l.response].dual - s.rows[l.row].dual
}

func (s *space) offer(at int32) {
	if l := s.links[at]; s.leavesTree(l) {
		s.queue.Push(near.Entry{Distance: s.tightAt(l), Index: at})
	}
}

func (s *space) offerFrom(row int32) {
	for at := s.linkStart[row]; at < s.linkStart[row+1]; at++ {
		s.offer(at)
	}
}

func (v *vertex) enterTree(level float64) { v.inTree, v.dual = true, v.dual-level }
func (v *vertex) leaveTree(level float64) { v.inTree, v.dual = false, v.dual+level }

// extend adds a link's response to the tree, with the row that has it.
func (s *space) extend(l link) {
	response, root := &s.responses[l.response], s.rows[l.row].root
	owner := &s.rows[response.owner]
	response.enterTree(s.level)
	owner.enterTree(s.level)
	owner.root, owner.next = root, s.rows[root].next
	s.rows[root].next = response.owner
	s.offerFrom(response.owner)
}

// augment takes a tree apart, and shifts the rows on the path from its root to a free response.
func (s *space) augment(l link) {
	root := s.rows[l.row].root
	for i := root; i != none; i = s.rows[i].next {
		s.rows[i].leaveTree(s.level)
	}
	for i := s.rows[root].next; i != none; i = s.rows[i].next {
		j := s.Pairing[i]
		s.responses[j].leaveTree(s.level)
		for _, at := range s.inward[s.inwardStart[j]:s.inwardStart[j+1]] {
			s.offer(at)
		}
	}
	for j := l.response; j != kernel.Unpaired; {
		row := s.responses[j].parent
		s.responses[j].owner = row
		j, s.Pairing[row] = s.Pairing[row], j
	}
	s.addStep(l.response, s.level)
}

// linksSuffice reports whether no row's dual has passed its dearest link. The responses beyond cost more still.
func (s *space) linksSuffice() bool {
	for i, row := range s.rows {
		if row.inTree {
			row.leaveTree(s.level)
		}
		own := s.links[s.linkStart[i]:s.linkStart[i+1]]
		if len(own) == linksPerRow && row.dual > own[linksPerRow-1].cost {
			return false
		}
	}
	return true
}
