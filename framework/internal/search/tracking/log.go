package tracking

import (
	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/internal/base/halves"
)

// A Log holds boxes whose fate is final, until they are published.
// Its methods do nothing on nil, which stands for a tree that nobody wants.
type Log struct {
	census  Census
	keeps   bool // the boxes themselves, and not just their census
	boxes   contract.Boxes
	entries []treeEntry
	cuts    []cut // by parent of the present batch
}

type treeEntry struct {
	fate   contract.Fate
	slot   int // of the bound behind a FateBound
	cutoff float64
	cut    cut
}

// A cut is where a box was split in two.
type cut struct {
	edge int
	at   float64
}

var noCut = cut{edge: -1}

func (l *Log) append(boxes *contract.Boxes, i int, entry treeEntry) {
	l.census.count(entry.fate, entry.slot, int(boxes.Info[i].Depth), 1)
	if l.keeps {
		boxlist.Append(&l.boxes, boxes, i)
		l.entries = append(l.entries, entry)
	}
}

// AddWaiting takes a box that will not be split: the cutoff excludes it by now, or the run is over.
func (l *Log) AddWaiting(boxes *contract.Boxes, i int, cutoff float64) {
	if l == nil {
		return
	}
	entry := treeEntry{fate: contract.FateOpen, cutoff: cutoff, cut: noCut}
	if max(boxes.Info[i].Lower, 0) >= cutoff {
		entry.fate = contract.FateCutoff
	}
	l.append(boxes, i, entry)
}

// NoteCuts looks at a batch's children before the bounds shrink them.
func (l *Log) NoteCuts(parents *contract.Boxes, children *contract.Children) {
	if l == nil || !l.keeps {
		return
	}
	l.cuts = l.cuts[:0]
	for first, parent := range children.Parent {
		if int(parent) < len(l.cuts) {
			continue
		}
		where := noCut
		if first+1 < children.Len() && children.Parent[first+1] == parent {
			low, high := boxlist.Ends(&children.Boxes, first), boxlist.Ends(&children.Boxes, first+1)
			if edge, isCut := halves.Cut(boxlist.Ends(parents, int(parent)), low, high); isCut {
				where = cut{edge, high[edge]}
			}
		}
		l.cuts = append(l.cuts, where)
	}
}

// AddBatch takes the parents of a batch, and those of their children that are closed.
func (l *Log) AddBatch(parents *contract.Boxes, children *Ledger, cutoff float64) {
	if l == nil {
		return
	}
	for i := range parents.Len() {
		entry := treeEntry{fate: contract.FateSplit, cutoff: cutoff}
		if l.keeps {
			entry.cut = l.cuts[i]
		}
		l.append(parents, i, entry)
	}
	for i, fate := range children.Fates {
		if fate != contract.FateOpen {
			l.append(&children.Boxes, i, treeEntry{fate: fate, slot: children.slots[i], cutoff: cutoff, cut: noCut})
		}
	}
}
