// Package tracking follows each box to its fate, for the plugins that ask for that
// and for the tree file. The other runs pay nothing for it.
package tracking

import (
	"math"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/model"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// A Tree publishes the fates of one case's boxes. Its methods do nothing on nil, which is a tree that nobody wants.
type Tree struct {
	Census Census

	tell  func(*model.TreeBox) // nil if the census is enough
	names []string             // by slot
	rss   func(residual float64) float64
	own   *Log // for the boxes that no task has closed
	spare []*Log
}

// NewTree takes the full name of each slot's plugin, and the conversion to the data's units.
func NewTree(dim int, tell func(*model.TreeBox), names []string, rss func(float64) float64) *Tree {
	return &Tree{tell: tell, names: names, rss: rss, own: &Log{keeps: tell != nil, boxes: contract.Boxes{Dim: dim}}}
}

// Own returns the log for the boxes that no task closes.
func (t *Tree) Own() *Log {
	if t == nil {
		return nil
	}
	return t.own
}

// Lend returns a log for a task that starts. Logs are large, so those that only wait have none.
func (t *Tree) Lend() *Log {
	if t == nil {
		return nil
	}
	if log, found := numeric.TakeLast(&t.spare); found {
		return log
	}
	return &Log{keeps: t.own.keeps, boxes: contract.Boxes{Dim: t.own.boxes.Dim}}
}

// Publish empties a log, which may be nil, into the census and to whoever is told. It takes a lent one back.
func (t *Tree) Publish(l *Log) {
	if l == nil {
		return
	}
	t.Census.Add(l.census)
	var box model.TreeBox
	for i, entry := range l.entries {
		node, info := l.boxes.Nodes[i], l.boxes.Info[i]
		box = model.TreeBox{
			ID:     node.ID,
			Parent: node.Parent,
			Fate:   entry.fate,
			By:     excludedBy(t.names, entry.fate, entry.slot),
			Lower:  t.rss(max(min(info.Lower, entry.cutoff), 0)),
			Info:   info,
			Edge:   entry.cut.edge,
			At:     entry.cut.at,
		}
		box.Lo, box.Hi = l.boxes.Box(i)
		t.tell(&box)
	}
	for _, met := range l.census {
		clear(met.byDepth)
	}
	l.boxes.Truncate(0)
	l.entries = l.entries[:0]
	if l != t.own {
		t.spare = append(t.spare, l)
	}
}

// PublishWaiting takes a box that will not be split.
func (t *Tree) PublishWaiting(boxes *contract.Boxes, i int, cutoff float64) {
	t.Own().AddWaiting(boxes, i, cutoff)
	t.Publish(t.Own())
}

// PublishAbandoned takes a box that is dropped, since the proof begins again.
func (t *Tree) PublishAbandoned(boxes *contract.Boxes, i int) {
	if t != nil {
		t.own.append(boxes, i, treeEntry{fate: contract.FateAbandoned, cutoff: math.Inf(1), cut: noCut})
		t.Publish(t.own)
	}
}

// IDs numbers the boxes of all cases. It holds the last ID that was given or reserved.
type IDs int64

// Reserve returns the first of so many IDs.
func (last *IDs) Reserve(count int64) (first int64) {
	*last += IDs(count)
	return int64(*last) - count + 1
}

// Number gives IDs to the boxes that no task has numbered.
func (last *IDs) Number(boxes *contract.Boxes) {
	if len(boxes.Nodes) == 0 {
		boxes.Nodes = make([]contract.Node, boxes.Len())
	}
	for i := range boxes.Nodes {
		if boxes.Nodes[i].ID <= 0 {
			boxes.Nodes[i].ID = last.Reserve(1)
		}
	}
}

// Heir returns a child of a node, with its data and without an ID.
func Heir(parent contract.Node) contract.Node {
	child := parent
	child.ID, child.Parent = 0, parent.ID
	return child
}
