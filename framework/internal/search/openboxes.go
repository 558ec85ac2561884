package search

import (
	"context"
	"math"

	"github.com/ccvmin/ccvmin/framework/contract"
)

// openBoxes holds the boxes that wait to be split. Once memory is short, new
// ones go on a stack that is served first: the search dives, which needs no more.
type openBoxes struct {
	selected frontier // in the configured selector's order
	dived    frontier // the newest first
}

// newOpenBoxes leaves it to the caller to replace selected, once there is a selector.
func newOpenBoxes(dim int) openBoxes { return openBoxes{newBoxStack(dim), newBoxStack(dim)} }

// maxOpen is the number of open boxes that fit the memory limit, with the room
// that growing buffers and the garbage collector need.
func (s *state) maxOpen() int {
	const perCoordinate, overhead, perNode, perValue, room = 16, 64, 24, 8, 3
	limit := s.params.config.Search.MemoryLimitMB
	if limit == 0 {
		return math.MaxInt32
	}
	bytes := perCoordinate*s.params.dim() + overhead
	if s.params.tracks {
		bytes += perNode + perValue*s.mostData
	}
	return min(limit<<20/(room*bytes*s.params.cases), math.MaxInt32)
}

func (o *openBoxes) len() int { return o.selected.len() + o.dived.len() }

func (o *openBoxes) reset(seed uint64) {
	o.selected.reset(seed)
	o.dived.reset(seed)
}

// push stores boxes. The selector gets them only while it holds no more than room.
func (o *openBoxes) push(ctx context.Context, boxes *contract.Boxes, room int) error {
	if o.dived.len() > 0 || o.selected.len()+boxes.Len() > room {
		return o.dived.push(ctx, boxes)
	}
	return o.selected.push(ctx, boxes)
}

// next returns the frontier to pop from.
func (o *openBoxes) next() frontier {
	if o.dived.len() > 0 {
		return o.dived
	}
	return o.selected
}

func (o *openBoxes) each(visit func(boxes *contract.Boxes, i int)) {
	o.selected.each(visit)
	o.dived.each(visit)
}

func (o *openBoxes) copyTo(out *contract.Boxes) {
	o.selected.copyTo(out)
	o.dived.copyTo(out)
}
