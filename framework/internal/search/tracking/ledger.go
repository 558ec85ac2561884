package tracking

import (
	"math"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
)

// A Ledger keeps every child of a batch, also those that the steps of the search
// remove, with what removed them. Only a run that tracks its boxes has any.
type Ledger struct {
	contract.Outcomes
	slots []int // by child: the bound behind a FateBound
	// Pending holds the children that are being bounded. Their Parent is their place in the ledger.
	Pending contract.Children
}

func NewLedger(dim int) *Ledger {
	l := new(Ledger)
	l.Dim, l.Pending.Dim = dim, dim
	return l
}

func (l *Ledger) clear() {
	l.Truncate(0)
	l.Fates = l.Fates[:0]
	l.slots = l.slots[:0]
	l.Pending.Truncate(0)
}

// Enter adds child i, as open, and returns its place.
func (l *Ledger) Enter(children *contract.Children, i int) int {
	boxlist.AppendChild(&l.Children, &children.Boxes, i, children.Parent[i])
	l.Fates = append(l.Fates, contract.FateOpen)
	l.slots = append(l.slots, 0)
	return l.Len() - 1
}

// await makes an entry pending.
func (l *Ledger) await(place int) { boxlist.AppendChild(&l.Pending, &l.Boxes, place, int32(place)) }

// Expect takes down the pending children as they are now, with the fate that they
// will have met unless they outlast the next step. It does nothing without a ledger.
func (l *Ledger) Expect(fate contract.Fate, slot int) {
	if l == nil {
		return
	}
	for i, place := range l.Pending.Parent {
		l.update(int(place), &l.Pending.Boxes, i)
		l.Fates[place] = fate
		l.slots[place] = slot
		if fate == contract.FateShell {
			l.Info[place].Lower = math.Inf(1)
		}
	}
}

// update overwrites an entry with a box, but keeps its identity.
func (l *Ledger) update(place int, from *contract.Boxes, i int) {
	own := l.Nodes[place]
	boxlist.Set(&l.Boxes, place, from, i)
	l.Nodes[place].ID, l.Nodes[place].Parent = own.ID, own.Parent
}

// CopyOpen overwrites children with the entries that are open.
func (l *Ledger) CopyOpen(children *contract.Children) {
	children.Truncate(0)
	for place, fate := range l.Fates {
		if fate == contract.FateOpen {
			boxlist.AppendChild(children, &l.Boxes, place, l.Parent[place])
		}
	}
}
