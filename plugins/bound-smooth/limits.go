package smooth

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ccvmin/ccvmin/framework/contract"
)

// A widener lets the test serve boxes that meet limits.
//
// The test is about the point z that a pairing has without limits. Within them
// its point is w, and its residual is greater by ‖w − z‖². So below the cutoff,
// the two are less than √cutoff apart. The test runs on a box that is wider by
// that much, and what it leaves of that box is widened again.
type widener struct {
	instance *contract.Instance
	// onSphere is false if the limits have made presolve shorten Y. The test needs its norm to be 1.
	onSphere bool

	widened []int          // the boxes of the present batch
	before  contract.Boxes // as they were
	margin  float64
	centre  []float64
}

func newWidener(in *contract.Instance) widener {
	const tolerance = 1e-13 // far within maxSlack
	return widener{
		instance: in,
		onSphere: len(in.Limits) == 0 || floats.Norm(in.Y, 2) > 1-tolerance,
		before:   contract.Boxes{Dim: in.Dim()},
		centre:   make([]float64, in.Dim()),
	}
}

// widen widens those of some boxes that meet limits. It keeps them in the unit cube, where z is.
func (w *widener) widen(boxes *contract.Boxes, chosen []int, cutoff float64) {
	w.widened = w.widened[:0]
	w.before.Truncate(0)
	if len(w.instance.Limits) == 0 {
		return
	}
	w.margin = math.Sqrt(cutoff) + 4*w.instance.Slack
	for _, i := range chosen {
		if !w.instance.MeetsLimit(w.centre, boxes.Centre(i, w.centre)) {
			continue
		}
		lo, hi := boxes.Box(i)
		w.widened = append(w.widened, i)
		w.before.Add(lo, hi)
		for k := range lo {
			lo[k], hi[k] = max(lo[k]-w.margin, -1), min(hi[k]+w.margin, 1)
		}
	}
}

// restore turns the widened boxes back into ones for the points within the limits.
func (w *widener) restore(boxes *contract.Boxes) {
	for n, i := range w.widened {
		lo, hi := boxes.Box(i)
		firstLo, firstHi := w.before.Box(n)
		for k := range lo {
			lo[k] = min(max(lo[k]-w.margin, firstLo[k]), firstHi[k])
			hi[k] = max(min(hi[k]+w.margin, firstHi[k]), lo[k])
		}
	}
}
