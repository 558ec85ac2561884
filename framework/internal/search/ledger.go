package search

import (
	"math"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
)

// A ledger keeps every child of a batch, also those that the steps of the search
// remove, with what removed them. Only a run that tracks its boxes has any.
type ledger struct {
	contract.Outcomes
	slots []int // by child: the bound behind a FateBound
	// pending holds the children that are being bounded. Their Parent is their place in the ledger.
	pending contract.Children
}

func newLedger(dim int) *ledger {
	l := new(ledger)
	l.Dim, l.pending.Dim = dim, dim
	return l
}

func (l *ledger) clear() {
	l.Truncate(0)
	l.Fates = l.Fates[:0]
	l.slots = l.slots[:0]
	l.pending.Truncate(0)
}

// enter adds child i, as open, and returns its place.
func (l *ledger) enter(children *contract.Children, i int) int {
	boxlist.AppendChild(&l.Children, &children.Boxes, i, children.Parent[i])
	l.Fates = append(l.Fates, contract.FateOpen)
	l.slots = append(l.slots, 0)
	return l.Len() - 1
}

// await makes an entry pending.
func (l *ledger) await(place int) { boxlist.AppendChild(&l.pending, &l.Boxes, place, int32(place)) }

// expect takes down the pending children as they are now, with the fate that they
// will have met unless they outlast the next step. It does nothing without a ledger.
func (l *ledger) expect(fate contract.Fate, slot int) {
	if l == nil {
		return
	}
	for i, place := range l.pending.Parent {
		l.update(int(place), &l.pending.Boxes, i)
		l.Fates[place] = fate
		l.slots[place] = slot
		if fate == contract.FateShell {
			l.Info[place].Lower = math.Inf(1)
		}
	}
}

// update overwrites an entry with a box, but keeps its identity.
func (l *ledger) update(place int, from *contract.Boxes, i int) {
	own := l.Nodes[place]
	boxlist.Set(&l.Boxes, place, from, i)
	l.Nodes[place].ID, l.Nodes[place].Parent = own.ID, own.Parent
}

// copyOpen overwrites children with the entries that are open.
func (l *ledger) copyOpen(children *contract.Children) {
	children.Truncate(0)
	for place, fate := range l.Fates {
		if fate == contract.FateOpen {
			boxlist.AppendChild(children, &l.Boxes, place, l.Parent[place])
		}
	}
}
