package search

import (
	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/halves"
)

// A treeLog holds boxes whose fate is final, until they are published.
// Its methods do nothing on nil, which stands for a tree that nobody wants.
type treeLog struct {
	census  census
	keeps   bool // the boxes themselves, and not just their census
	boxes   contract.Boxes
	entries []treeEntry
	cuts    []cut // by parent of the present batch
}

func newTreeLog(p *searchParams) *treeLog {
	return &treeLog{keeps: p.tree != nil, boxes: contract.Boxes{Dim: p.dim()}}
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

func (l *treeLog) append(boxes *contract.Boxes, i int, entry treeEntry) {
	l.census.count(entry.fate, entry.slot, int(boxes.Info[i].Depth), 1)
	if l.keeps {
		boxlist.Append(&l.boxes, boxes, i)
		l.entries = append(l.entries, entry)
	}
}

// addWaiting takes a box that will not be split: the cutoff excludes it by now, or the run is over.
func (l *treeLog) addWaiting(boxes *contract.Boxes, i int, cutoff float64) {
	if l == nil {
		return
	}
	entry := treeEntry{fate: contract.FateOpen, cutoff: cutoff, cut: noCut}
	if max(boxes.Info[i].Lower, 0) >= cutoff {
		entry.fate = contract.FateCutoff
	}
	l.append(boxes, i, entry)
}

// noteCuts looks at a batch's children before the bounds shrink them.
func (l *treeLog) noteCuts(parents *contract.Boxes, children *contract.Children) {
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

// addBatch takes the parents of a batch, and those of their children that are closed.
func (l *treeLog) addBatch(parents *contract.Boxes, children *ledger, cutoff float64) {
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

// publish empties a log into the run's census, and Options.Tree.
func (s *state) publish(l *treeLog) {
	if l == nil {
		return
	}
	p := s.params
	s.census.add(l.census)
	var box model.TreeBox
	for i, entry := range l.entries {
		node, info := l.boxes.Nodes[i], l.boxes.Info[i]
		box = model.TreeBox{
			ID:     node.ID,
			Parent: node.Parent,
			Fate:   entry.fate,
			By:     p.excludedBy(entry.fate, entry.slot),
			Lower:  p.reduction.RSS(max(min(info.Lower, entry.cutoff), 0)),
			Info:   info,
			Edge:   entry.cut.edge,
			At:     entry.cut.at,
		}
		box.Lo, box.Hi = l.boxes.Box(i)
		p.tree(&box)
	}
	l.clear()
}

func (l *treeLog) clear() {
	for _, met := range l.census {
		clear(met.byDepth)
	}
	l.boxes.Truncate(0)
	l.entries = l.entries[:0]
}

// publishWaiting gives the tree a box that will not be split.
func (s *state) publishWaiting(boxes *contract.Boxes, i int) {
	s.tree.addWaiting(boxes, i, s.cutoff())
	s.publish(s.tree)
}
