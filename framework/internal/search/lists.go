package search

import (
	"context"
	"slices"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/framework/internal/pairing"
	"github.com/ccvmin/ccvmin/framework/internal/search/schedule"
	"github.com/ccvmin/ccvmin/framework/internal/search/worker"
	"github.com/ccvmin/ccvmin/framework/internal/sifting"
)

// A pile is the sieve's share of what is open. Each pairing below the cutoff is in an open
// list, a home or an open box. There are homes only for as long as there are lists.
type pile struct {
	lists []contract.List // without those that tasks hold; the last is next
	homes *sifting.Homes  // nil without a sieve
	root  *contract.Boxes
}

// mostHomes is small, since every long list is compared with each.
const mostHomes = 16

// preparePile takes the root box, or finds it again if it is nil.
func (e *engine) preparePile(ctx context.Context, root *contract.Boxes) {
	if !e.params.HasSieve() || e.params.Reduction.Trivial() {
		return
	}
	if root == nil {
		root = e.params.Reduction.Rooted().Root(ctx, func(*pairing.Candidate) {})
	}
	e.pile.root = boxlist.Clone(root)
	e.pile.homes = sifting.NewHomes(e.pile.root, mostHomes)
}

// openLists returns those that wait, or are the input of an unmerged task.
func (e *engine) openLists() []contract.List {
	lists := slices.Clone(e.pile.lists)
	for held := range e.tasks.heldLists {
		lists = append(lists, held...)
	}
	return lists
}

func (e *engine) countLists() int {
	count := len(e.pile.lists)
	for held := range e.tasks.heldLists {
		count += len(held)
	}
	return count
}

// turnIfDue drops all that is open and begins the proof again, if the schedule has found a cheaper way.
func (e *engine) turnIfDue(ctx context.Context) {
	way, now := e.schedule.Turn(e.open.Len()+len(e.pile.lists) > 0)
	if !now {
		return
	}
	e.open.Each(e.tree.PublishAbandoned)
	e.open.Reset(uint64(e.params.Search.Seed))
	e.pile.lists = nil
	e.pile.homes.Kept.Truncate(0)
	if way == schedule.BySieve {
		e.pile.lists = sifting.Everything()
	} else {
		e.keepOpen(ctx, boxlist.Clone(e.pile.root))
	}
}

// showHomes gives a task the root, and the homes as they are now.
func (e *engine) showHomes(t *worker.Task) {
	if e.pile.homes != nil {
		t.Homes, t.Root = boxlist.Clone(&e.pile.homes.Kept), e.pile.root
	}
}

func (e *engine) giveLists(t *worker.Task) {
	const mostLists = 256
	count := int(t.Budget)
	if !t.Shallow {
		count = max(1, min(len(e.pile.lists)/e.sharers(), int(t.Budget/leastNodesEach), mostLists))
	}
	left := len(e.pile.lists) - count
	t.Lists = slices.Clone(e.pile.lists[left:])
	e.pile.lists = e.pile.lists[:left]
	e.showHomes(t)
}

// keepLists stores lists and homes. After the last list, the homes go to the tree.
func (e *engine) keepLists(ctx context.Context, lists []contract.List, homes *contract.Boxes) {
	own := e.pile.homes
	e.pile.lists = append(e.pile.lists, lists...)
	own.Cutoff = e.record.Cutoff()
	own.AddAll(homes)
	if e.countLists() == 0 {
		own.SpillAll()
		e.schedule.SieveEnded()
	}
	if own.Spilled.Len() > 0 {
		e.keepOpen(ctx, &own.Spilled)
		own.Spilled.Truncate(0)
	}
}

// listsByLength is openByDepth for lists.
func (e *engine) listsByLength() (levels [][]contract.List) {
	for _, list := range e.openLists() {
		for len(list) >= len(levels) {
			levels = append(levels, nil)
		}
		levels[len(list)] = append(levels[len(list)], list)
	}
	return levels
}
