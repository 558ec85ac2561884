package pairing

import (
	"math"
	"math/bits"

	"github.com/ccvmin/ccvmin/framework/contract"
	"github.com/ccvmin/ccvmin/internal/base/numeric"
)

// A shell is the points with inner ≤ ‖z‖² ≤ outer.
type shell struct{ inner, outer float64 }

// freeShell holds the points of a full shuffle's pairings below the cutoff. Their
// residual is 1 − ‖z‖² or more, unless the design misses the constant, which Slack allows for.
func freeShell(cutoff, slack float64) shell {
	root := math.Sqrt(max(cutoff, 0)) + slack
	return shell{inner: 1 - root*root*(1+8*numeric.Unit), outer: 1}
}

// heldShell holds them also if limits hold them back, as the predictions are still near the responses.
func heldShell(in *contract.Instance, cutoff float64) shell {
	norm := numeric.Norm(in.Y)
	reach := math.Sqrt(max(cutoff, 0)) + 2*in.Slack + float64(len(in.Y)+16)*numeric.Unit
	near, far := max(0, norm-reach), norm+reach
	return shell{inner: near * near, outer: far * far}
}

// shrink shrinks a box to the part that can meet the shell. It returns false if the box misses it.
//
// It runs for every node, and no branch on a coordinate could be predicted, so it has none.
func (s shell) shrink(lo, hi []float64) bool {
	hi = hi[:len(lo)]
	var nearest, farthest float64 // of ‖z‖²
	var spreads [mostShrunk]float64
	for k, l := range lo {
		near, far := squareRange(l, hi[k])
		nearest += near
		farthest += far
		spreads[k%mostShrunk] = far - near
	}
	// The margin covers the sums and, below, a subtraction and a square root.
	margin := float64(len(lo)+8) * numeric.Unit * (s.outer + farthest)
	room := s.outer - nearest + margin    // before ‖z‖² passes the outer sphere
	excess := farthest - s.inner + margin // above the inner sphere
	least := numeric.Lower(room, excess)
	if least < 0 || len(lo) > mostShrunk {
		return least >= 0
	}
	var tooWide uint // a bit for each coordinate
	for k := len(lo) - 1; k >= 0; k-- {
		tooWide += tooWide + uint(numeric.Count(spreads[k] > least))
	}
	for ; tooWide != 0; tooWide &= tooWide - 1 {
		k := bits.TrailingZeros(tooWide)
		l, h := shrinkEdge(lo[k], hi[k], room, excess)
		if l > h {
			return false
		}
		lo[k], hi[k] = l, h
	}
	return true
}

// mostShrunk is the most coordinates for which a box is shrunk. With more, one hardly ever could be.
const mostShrunk = 16

// shrinkEdge leaves far − excess ≤ z² ≤ near + room, which holds with the other coordinates at their extremes.
func shrinkEdge(lo, hi, room, excess float64) (float64, float64) {
	near, far := squareRange(lo, hi)
	outer := math.Sqrt(near + room)
	inner := math.Sqrt(numeric.Raise(far-excess, 0))
	lo, hi = numeric.Raise(lo, -outer), numeric.Lower(hi, outer)
	// An end that lies between −inner and inner moves across to the other side.
	return numeric.Choose(lo*lo < inner*inner, inner, lo), numeric.Choose(hi*hi < inner*inner, -inner, hi)
}

// squareRange returns the least and greatest square in an interval. Squares order as their bits do.
func squareRange(lo, hi float64) (near, far float64) {
	a, b := math.Float64bits(lo*lo), math.Float64bits(hi*hi)
	holdsZero := uint64(int64(math.Float64bits(lo)^math.Float64bits(hi)) >> 63) // all ones if the signs differ
	return math.Float64frombits(min(a, b) &^ holdsZero), math.Float64frombits(max(a, b))
}
