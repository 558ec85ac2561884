package growth

import (
	"github.com/ccvmin/ccvmin/framework/kernel"
	"github.com/ccvmin/ccvmin/framework/near"
)

// fillUp makes the pairs that the links could not, greedily and without changing any other.
func (s *space) fillUp(count int) {
	// If the predictions lie close together, all want the same few responses, and a round makes few pairs.
	const nearRounds = 5
	for round := 0; len(s.Steps) < count; round++ {
		s.links, s.queue = s.links[:0], s.queue[:0]
		for b := range s.trees {
			s.linkFree(b, round < nearRounds)
		}
		if len(s.links) == 0 {
			return
		}
		for at, l := range s.links {
			s.queue.Push(near.Entry{Distance: l.cost, Index: int32(at)})
		}
		for len(s.queue) > 0 && len(s.Steps) < count {
			l := s.links[s.queue.Pop().Index]
			if s.Pairing[l.row] == kernel.Unpaired && s.responses[l.response].owner == none {
				s.Pairing[l.row], s.responses[l.response].owner = l.response, l.row
				s.addStep(l.response, l.cost)
			}
		}
	}
}

// linkFree links each free row of a block to its nearest free responses, or else to one of its own.
func (s *space) linkFree(b int, toNearest bool) {
	var free []int32
	var points []float64
	for j := s.responseStart[b]; j < s.responseStart[b+1]; j++ {
		if s.responses[j].owner == none {
			free = append(free, int32(j))
			points = append(points, s.y[j*s.width:][:s.width]...)
		}
	}
	tree := near.NewTree(points, s.width)
	var nearest [linksPerRow / 2]near.Entry
	for i := s.rowStart[b]; i < s.rowStart[b+1] && len(free) > 0; i++ {
		prediction := s.prediction[i*s.width:][:s.width]
		switch {
		case s.Pairing[i] != kernel.Unpaired:
		case toNearest:
			for _, found := range tree.Nearest(prediction, nearest[:]) {
				s.links = append(s.links, link{int32(i), free[found.Index], found.Distance})
			}
		default:
			cost := 0.0
			for k, y := range s.y[int(free[0])*s.width:][:s.width] {
				cost += (y - prediction[k]) * (y - prediction[k])
			}
			s.links = append(s.links, link{int32(i), free[0], cost})
			free = free[1:]
		}
	}
}
