package shuffle

import (
	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/framework/internal/boxlist"
	"github.com/ccvmin/ccvmin/framework/kernel"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

//go:generate go run -C ../../../../tools ./asmgen shuffle ../framework/internal/models/shuffle

type row = kernel.Row

// routines are the kernels of one instruction set; tools/asmgen describes each. They do not check lengths.
type routines struct {
	narrow func(rows []row, ends []float64)
	shrink func(rows []row, sizes *[4]row, dim int)
	widen  func(rows []row, ends []float64, dim int)
}

// A workspace is what one thread needs to tighten boxes.
type workspace struct {
	routines *routines
	rows     []row
	sizes    [4]row
	chosen   boxlist.Chosen
}

// newWorkspace returns one that works in lanes, if the kernel set has any.
func newWorkspace(isa kernel.ISA) *workspace { return &workspace{routines: routinesFor[isa]} }

// leastLaneShell is the thickness below which a shell is lost in float32's rounding.
const leastLaneShell = 1e-5

// shrinkAll shrinks each box as Shell.Shrink does, and removes those that miss the shell.
//
// In lanes, the margin is of float32's roundings, and has room for those of the
// ends. It counts twice in shrinking, so no edge of a box that stays turns over.
func (w *workspace) shrinkAll(boxes *contract.Children, s Shell) {
	count, dim := boxes.Len(), boxes.Dim
	if w.routines == nil || s.outer-s.inner < leastLaneShell {
		boxlist.Keep(boxes, func(i int) bool { return s.Shrink(boxes.Box(i)) })
		return
	}
	if len(w.rows) != 2*dim {
		w.rows = make([]row, 2*dim)
	}
	w.sizes[0] = kernel.EveryLane(s.inner)
	w.sizes[1] = kernel.EveryLane(s.outer)
	w.sizes[2] = kernel.EveryLane(float64(dim+16) * numeric.Unit32)
	boxlist.Grow(&boxes.Boxes, kernel.Lanes) // the last pass runs over the end
	w.chosen.Reset(count)
	for first := 0; first < count; first += kernel.Lanes {
		ends := boxes.Ends[2*dim*first : 2*dim*(first+kernel.Lanes)]
		w.routines.narrow(w.rows, ends)
		w.routines.shrink(w.rows, &w.sizes, dim)
		w.routines.widen(w.rows, ends, dim)
		for lane, least := range w.sizes[3][:min(kernel.Lanes, count-first)] {
			w.chosen.AddUnless(first+lane, least < 0)
		}
	}
	boxlist.KeepOnly(boxes, w.chosen.List())
}
